"""Antennas with imperfect parts and knowledge, competing at one site: Chapter 17."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, lcm
from typing import Any

import numpy as np

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from .._warn import warn
from ..antennas.band import (
    Band,
    best_match,
    checked_band,
    tones_of,
    with_resistance,
)
from ..antennas.coupled import shifter_matrix
from ..antennas.loads import Loads
from ..antennas.stack import Arrays, checked_shape, grouped
from ..antennas.users import Users, chosen_rate
from ..link import Link
from ..rates import linear_snr
from .monte_carlo import monte_carlo
from .site_designs import Fixed, Planner, Shifted, Tuned
from .site_doubts import training_doubts
from .site_training import with_pilots, with_span
from .threads import one_blas_thread
from .trials import Design
from .verdict import Verdict

FEW_LINKS = 192  # with fewer training links than this, each is used on several tones
LINKS_PER_TONE = 8  # and likewise if a tone would otherwise get fewer than this
ROUGH_STEPS = 25  # of the climb before there is a match, and again before it is final
FINE_STEPS = 40
MAX_BITS = 12
MAX_PILOTS = 1024
SNR_STEPS = np.arange(-20, 13, 4)  # a contest's SNRs, in dB from the site's


class Site:
    """The place where a transmitter stands. It makes designs for :func:`monte_carlo`.

    Each antenna is *installed* once: its match and its fixed loads are chosen for the
    training links. Whatever is tunable is then set for each link, from wrong angles and
    no phases, with one setting for the band. The power counted is that on offer.

    An *antenna* is a list of :class:`CoupledArray`, one for each tone, or a single one.
    A design moves each link to those tones, and is scored by its mean over them. See
    docs/own-site.md.

    Parameters
    ----------
    training : list of Link, or of Users
        A few hundred links like those to be served. Score on other links than these.
    carrier_hz : float
        The frequency at which the links hold, in hertz. Only a band needs it.
    angle_error_deg : float
        The standard deviation of the error in each path's angles, in degrees.
    snr_db : float
        The SNR that the designs are made for. If the links keep their path loss, add
        it here as in :func:`monte_carlo`.
    rate : {"capacity", "zero_forcing"}
        What the designs raise for :class:`Users`.
    seed : int
        With a link's own paths, this decides its errors. They are the same for every
        design, and in every process.

    Warns
    -----
    UserWarning
        If there are under 20 training links, or `snr_db` does not suit their path loss.

    Examples
    --------
    >>> import prmimo_lite as pr
    >>> model = pr.ClusteredModel(1, n_rx=1)
    >>> site = pr.Site([model.draw(seed) for seed in range(20)])
    >>> triple = pr.dipole_array([(0, 0), (0.2, 0), (-0.2, 0)], n_feeds=1)
    >>> designs = {"fixed": site.fixed(triple), "tuned": site.tuned(triple)}
    >>> result = pr.monte_carlo(model, designs, range(21), 20, progress=False)
    >>> print(result.saved_db("fixed")["tuned"].mean() > 1)
    True
    """

    def __init__(
        self,
        training: Sequence[Link | Users],
        carrier_hz: float | None = None,
        angle_error_deg: float = 1,
        *,
        snr_db: float = 10,
        rate: str = "capacity",
        seed: int = 0,
    ) -> None:
        self._training = _checked_training(training)
        linear_snr(snr_db)  # checks it
        chosen_rate(rate, separate=isinstance(self._training[0], Users))
        if not 0 <= validate.number("angle_error_deg", angle_error_deg) <= 45:
            raise ValueError(f"angle_error_deg is {angle_error_deg}: give 0 to 45")
        self._planner = Planner(
            carrier_hz=_checked_carrier(carrier_hz),
            angle_error=np.radians(angle_error_deg),
            snr_db=snr_db,
            rate=rate,
            seed=validate.count("seed", seed, least=0),
        )
        self._installed: dict[tuple, tuple[ComplexArray, RealArray]] = {}
        for doubt in training_doubts(self._training, snr_db):
            warn(doubt)

    def fixed(self, antenna: Arrays, n_chains: int | None = None) -> Fixed:
        """A design with nothing tunable: one setting of the loads serves every link.

        Parameters
        ----------
        antenna : CoupledArray or list of them
        n_chains : int, optional
            By default every feed has a chain. With fewer, neighbouring feeds share one
            through lossless cables, whose lengths are chosen for the training links.
        """
        band = self._checked(antenna, n_chains)
        match, loads = self._install(band)
        band = _fitted(band, match)
        if n_chains is not None:
            shifted = Shifted(self._planner, band, match, [loads], n_chains, bits=None)
            with one_blas_thread():
                _, phases = shifted.choose(*self._on_tones(band, self._training))
            band = tuple(array.with_shifters(phases, n_chains) for array in band)
        return Fixed(self._planner, band, match, loads)

    def tuned(
        self,
        antenna: Arrays,
        bits: int | None = 4,
        ohms: float = 2,
        *,
        span_ohms: float | None = None,
        pilots: int | None = None,
        prior: str = "link",
    ) -> Tuned:
        """A design that sets the loads for each link.

        Parameters
        ----------
        antenna : CoupledArray or list of them
        bits : int or None
            A load has ``2**bits`` values, or with None any value. They are spaced
            evenly in the phase of its port's current, so they follow that port's own
            impedance.
        ohms : float
            The resistance that makes a load tunable, in series with it.
        span_ohms : float, optional
            The greatest reactance of the tunable part, less its least. Each load then
            gets a fixed part in series, chosen for the training links, which places
            that range. By default the range has no limit.
        pilots : int, optional
            Tell the design no angles, and let it learn from this many pilots in each
            of 24 blocks. It must be a multiple of the number of feeds.
        prior : {"link", "site"}
            What the estimate from pilots assumes: the power in each direction that is
            fitted to this link's pilots, or the covariance of the training links.
        """
        band = self._checked(antenna)
        _check_parts(bits, "ohms", ohms)
        if not band[0].n_loads:
            raise ValueError(f"{band[0]} has no loads to tune: is n_feeds right?")
        _check_pilots(pilots, prior, band[0].n_feeds)
        if span_ohms is not None and validate.number("span_ohms", span_ohms) < 0.01:
            raise ValueError(f"span_ohms is {span_ohms}: give at least 0.01, or None")
        match, loads = self._install(band)
        design = Tuned(self._planner, _fitted(band, match, ohms), match, bits)
        with one_blas_thread():
            if span_ohms is not None:
                design = with_span(design, self._training, loads, span_ohms)
            if pilots is not None:
                design = with_pilots(design, self._training, loads, pilots, prior)
        return design

    def shifted(
        self,
        antenna: Arrays,
        n_chains: int,
        bits: int | None = 4,
        *,
        switch_ohms: float | None = None,
    ) -> Shifted:
        """A design that sets a lossless phase shifter at each feed, for each link.

        A shifter's loss in dB comes straight off the power that it saves.

        Parameters
        ----------
        antenna : CoupledArray or list of them
        n_chains : int
            Neighbouring feeds share a chain in equal groups.
        bits : int or None
            A shifter has ``2**bits`` evenly spaced phases, or with None any phase.
        switch_ohms : float, optional
            By default the loads are fixed. Given this resistance, each has a switch
            between two values, so that a chain's feeds can face the front or the back.
        """
        band = self._checked(antenna, validate.count("n_chains", n_chains))
        _check_parts(bits, "switch_ohms", switch_ohms or 0)
        if switch_ohms is None:
            match, loads = self._install(band)
            choices = [loads]
        else:
            match, choices = self._install_switches(band, n_chains)
        band = _fitted(band, match, switch_ohms or 0)
        return Shifted(self._planner, band, match, choices, n_chains, bits)

    def contest(
        self,
        links: Any,
        designs: Mapping[Any, Design],
        rivals: Sequence[Arrays | Fixed],
        **options: Any,
    ) -> Verdict:
        """Score designs against fixed antennas: the power saved, and the worth.

        Parameters
        ----------
        links : list of Link or of Users, or a model
            The links to score on, which must not be the training links.
        designs : dict
            Names and designs, as for :func:`monte_carlo`.
        rivals : list of antennas, or of designs from :meth:`fixed`
            Each has another number of chains. The one with the fewest is the baseline.
        **options
            Passed to :func:`monte_carlo`, such as `n_jobs` or `checkpoint`. By default
            its `snr_db` runs from 20 dB below the site's to 12 dB above.

        Returns
        -------
        Verdict
        """
        if not isinstance(designs, Mapping):
            raise ValueError("designs must be a dict of names and functions")
        seen = set(map(id, self._training))
        if isinstance(links, Sequence) and not seen.isdisjoint(map(id, links)):
            warn(
                "some of these links are training links, which flatters the fixed "
                "antennas. Score on links that no training has seen"
            )
        entries = self._entered(rivals)
        if taken := [name for name in designs if name in entries]:
            raise ValueError(f"the name {taken[0]} is a rival's: rename that design")
        snr_db = self._planner.snr_db
        options.setdefault("snr_db", snr_db + SNR_STEPS)
        options.setdefault("rate", self._planner.rate)
        return Verdict(monte_carlo(links, entries | dict(designs), **options), snr_db)

    def _entered(self, rivals: Sequence[Arrays | Fixed]) -> dict[Any, Design]:
        """The rivals' designs, named by their numbers of chains."""
        if not isinstance(rivals, Sequence) or not rivals:
            raise ValueError("rivals must be a list of fixed antennas, and not empty")
        entries: dict[Any, Design] = {}
        for rival in rivals:
            if isinstance(rival, Tuned | Shifted):
                raise ValueError("a rival must be fixed: enter this one as a design")
            design = rival if isinstance(rival, Fixed) else self.fixed(rival)
            n_chains = design.band[0].n_feeds
            if ("fixed", n_chains) in entries:
                raise ValueError(
                    f"two rivals have {n_chains} chains: enter one of them as a "
                    "design. If they are one antenna's tones, pass rivals=[antenna]"
                )
            entries["fixed", n_chains] = design
        return entries

    def _checked(self, antenna: Arrays, n_chains: int | None = None) -> Band:
        """Check an antenna against its chains and the others at this site."""
        band = checked_band(antenna)
        if n_chains is not None:
            shifter_matrix(np.zeros(band[0].n_feeds), n_chains)  # checks them
        for other, _ in self._installed:
            if tones_of(other) != tones_of(band):
                raise ValueError(
                    f"this antenna's tones are {tones_of(band)}, but the site's are "
                    f"{tones_of(other)}. A fair contest needs the same tones for all"
                )
        return band

    def _on_tones(self, band: Band, links: Sequence[Link | Users]) -> tuple[list, list]:
        """Deal training links out to the tones, if there is memory to train on them."""
        wanted = max(FEW_LINKS, LINKS_PER_TONE * len(band))
        rounds = min(ceil(wanted / len(links)), len(band))
        arrays = [band[tone] for tone in _deal(len(links), len(band), rounds)]
        links = list(links) * rounds
        checked_shape(grouped(arrays, links))
        return arrays, self._planner.moved(arrays, links)

    def _install(self, band: Band, side: int = 0) -> tuple[ComplexArray, RealArray]:
        """The match and the fixed loads. A `side` of 1 or -1 is for `_folded` links."""
        if (band, side) not in self._installed:
            links = [_folded(x, side) if side else x for x in self._training]
            with one_blas_thread():
                problem = self._planner.loads(*self._on_tones(band, links))
                self._installed[band, side] = _match_and_loads(problem)
        return self._installed[band, side]

    def _install_switches(
        self, band: Band, n_chains: int
    ) -> tuple[ComplexArray, list[RealArray]]:
        """One match, and the loads with none, some or all of the chains facing back."""
        n_feeds = band[0].n_feeds
        if not band[0].n_loads:
            raise ValueError(f"{band[0]} has no loads to switch: omit switch_ohms")
        front_match, front = self._install(band, side=1)
        back_match, back = self._install(band, side=-1)
        nearest_feeds = np.abs(band[0].impedance[n_feeds:, :n_feeds]).argmax(axis=1)
        chains = nearest_feeds // (n_feeds // n_chains)  # the one that each load serves
        choices = [np.where(x[chains], back, front) for x in _facing_back(n_chains)]
        return (front_match + back_match) / 2, choices

    def __repr__(self) -> str:
        return f"Site({len(self._training)} training links)"


def _deal(n_links: int, n_tones: int, rounds: int) -> np.ndarray:
    """The tone of each link, round after round, so that the tones get equal shares.

    The tones are taken in turn. Whenever the links and the tones would both start
    again, one tone is skipped, so that no link meets a tone twice.
    """
    turns = np.arange(n_links * rounds)
    skipped = turns // lcm(n_links, n_tones)
    return (turns + skipped) % n_tones


def _match_and_loads(problem: Loads) -> tuple[ComplexArray, RealArray]:
    """Each depends on the other, so choose the loads and the match in turn."""
    band = tuple(problem.arrays)
    if not len(problem.first_start):
        return best_match(band, np.empty(0)), np.empty(0)
    problem.check_power()
    angles = problem.climb(problem.first_start, ROUGH_STEPS, 1e-4).x
    for steps in (ROUGH_STEPS, FINE_STEPS):
        match = best_match(band, problem.setting(angles)[0])
        problem.port_power = np.array([x.port_power for x in _fitted(band, match)])
        angles = problem.climb(angles, steps, 1e-5).x
    return match, problem.setting(angles)[0]


def _facing_back(n_chains: int) -> np.ndarray:
    """Rows that mark none, a quarter, half, three quarters or all of the chains.

    The marked chains stand side by side, or are spread along the array.
    """
    chains = np.arange(n_chains)
    side_by_side = [4 * chains < quarters * n_chains for quarters in range(5)]
    spread = [chains % 4 < 1, chains % 2 < 1, chains % 4 < 3]
    return np.unique(side_by_side + spread, axis=0)


def _fitted(band: Band, match: ComplexArray, ohms: float = 0) -> Band:
    """The antenna with its match, and with this resistance in every load."""
    return tuple(with_resistance(array, ohms).driven_by(match) for array in band)


def _folded(link: Link | Users, side: int) -> Link | Users:
    """Mirror paths in the array's axis, so that all leave in front (1) or behind."""
    if isinstance(link, Users):
        return Users(_folded(user, side) for user in link.links)  # type: ignore[misc]
    aod = np.arctan2(np.sin(link.aod), side * np.abs(np.cos(link.aod)))
    return replace(link, aod=aod)


def _checked_training(training: object) -> list[Link | Users]:
    links = [training] if isinstance(training, Link | Users) else training
    if not isinstance(links, Sequence) or not links:
        raise ValueError(
            f"training must be a list of links, and not empty, but is {links!r:.60}. "
            "From a model, use [model.draw(seed) for seed in range(400)]"
        )
    for k, link in enumerate(links):
        if not isinstance(link, Link | Users):
            kind = type(link).__name__
            raise ValueError(f"training[{k}] must be a Link or Users, not {kind}")
    if len({isinstance(link, Users) for link in links}) > 1:
        raise ValueError("training mixes Users and single links: pass one kind")
    return list(links)


def _checked_carrier(carrier_hz: float | None) -> float | None:
    if carrier_hz is not None and validate.positive("carrier_hz", carrier_hz) < 1e6:
        unit = "GHz" if carrier_hz < 300 else "MHz"
        raise ValueError(
            f"carrier_hz is {carrier_hz:g}, which looks like {unit}: give it in hertz, "
            "as in 3.5e9"
        )
    return carrier_hz


def _check_pilots(pilots: int | None, prior: str, n_feeds: int) -> None:
    if prior not in ("link", "site"):
        raise ValueError(f"prior must be 'link' or 'site', not {prior!r}")
    if pilots is None and prior == "site":
        raise ValueError("prior is for a design that learns from pilots: give pilots")
    if pilots is not None and validate.count("pilots", pilots, MAX_PILOTS) % n_feeds:
        raise ValueError(
            f"pilots is {pilots}, but each setting of the loads takes one for each "
            f"feed: give a multiple of {n_feeds}"
        )


def _check_parts(bits: int | None, name: str, ohms: float) -> None:
    if bits is not None:
        validate.count("bits", bits, MAX_BITS)
    if validate.number(name, ohms) < 0:
        raise ValueError(f"{name} is {ohms}, but a resistance cannot be negative")
