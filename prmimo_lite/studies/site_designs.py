"""The designs that a `Site` makes, and what they are told about a link."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from .._validate import ComplexArray, RealArray
from ..antennas.band import Band, dealt
from ..antennas.bounded import BoundedLoads
from ..antennas.coupled import CoupledArray, MeasuredChannel
from ..antennas.loads import Loads
from ..antennas.power import Transmitter
from ..antennas.shifters import Phases
from ..antennas.users import Users
from ..link import Link, checked_link
from ..rates import UsersChannel
from .pilots import FittedPrior, SitePrior

GUESSES = 24  # copies of a link, each with its own random phases
NOISE_STREAM = 1  # keeps the pilots' noise apart from the phases
LOAD_STEPS = 60
PHASE_STARTS = 2
COARSE_STARTS = 8
SEARCHED_BITS = 2  # so few values that rounding is not enough


@dataclass(frozen=True)
class Planner:
    """What every design at a site shares. It holds no links, so it is light to send."""

    carrier_hz: float | None
    angle_error: float
    snr_db: float
    rate: str
    seed: int

    def guesses(self, link: Link | Users, count: int) -> list:
        """Copies of a link that share one set of wrong angles, with random phases."""
        if isinstance(link, Users):
            by_user = [self.guesses(user, count) for user in link.links]
            return [Users(group) for group in zip(*by_user, strict=True)]
        rng = np.random.default_rng([self.seed, *_fingerprint(checked_link(link))])
        wrong = rng.normal([link.aoa, link.aod], self.angle_error)
        aoa, aod = np.angle(np.exp(1j * wrong))
        turns = np.exp(2j * np.pi * rng.random((count, link.n_paths)))
        return [replace(link, gains=link.gains * x, aoa=aoa, aod=aod) for x in turns]

    def known(self, band: Band, link: Link | Users) -> tuple[list, list]:
        """All that a design knows of a link: guesses, each with its tone's array."""
        count = ceil(GUESSES / len(band)) * len(band)
        arrays, guesses = dealt(band, self.guesses(link, count))
        return arrays, self.moved(arrays, guesses)

    def moved(self, arrays: Sequence[CoupledArray], links: Sequence) -> list:
        """Each link, at the tone of its array."""
        if all(array.frequency == 1 for array in arrays):
            return list(links)
        if self.carrier_hz is None:
            raise ValueError("an antenna with a band needs Site(..., carrier_hz=...)")
        return [
            link.at_frequency(array.frequency, self.carrier_hz)
            for array, link in zip(arrays, links, strict=True)
        ]

    def sounded(
        self, band: Band, link: Link | Users, prior: SitePrior | FittedPrior
    ) -> tuple[list, list]:
        """Estimates from pilots in place of guesses. Every block has new phases."""
        arrays, blocks = replace(self, angle_error=0).known(band, link)
        ports = [x.port_channel(y) for x, y in zip(arrays, blocks, strict=True)]
        shape = np.shape(ports[0])
        heard = np.reshape(ports, (-1, len(band), *shape)) @ prior.currents
        first = link.links[0] if isinstance(link, Users) else link
        rng = np.random.default_rng([self.seed, NOISE_STREAM, *_fingerprint(first)])
        noise = rng.standard_normal((*heard.shape, 2)) @ [1, 1j] / np.sqrt(2)
        estimates = prior.estimates(heard + noise).reshape(-1, *shape)
        if isinstance(link, Users):
            estimates = estimates.view(UsersChannel)
        return arrays, [MeasuredChannel(estimate) for estimate in estimates]

    def loads(
        self,
        arrays: Sequence[CoupledArray],
        links: Sequence,
        ends: RealArray | None = None,
    ) -> Loads:
        if ends is None:
            return Loads(arrays, links, self.snr_db, self.rate)
        return BoundedLoads(arrays, links, self.snr_db, self.rate, ends)

    def transmitters(
        self, band: Band, link: Link | Users, loads: RealArray
    ) -> list[Transmitter]:
        """The antenna with these loads on the true link, tone by tone."""
        links = self.moved(band, [link] * len(band))
        return [x.transmitter(y, loads) for x, y in zip(band, links, strict=True)]


@dataclass(frozen=True, eq=False, repr=False)
class Fixed:
    """The same loads for every link."""

    planner: Planner
    band: Band
    match: ComplexArray
    loads: RealArray

    def __call__(self, link: Link | Users) -> list[Transmitter]:
        links = self.planner.moved(self.band, [link] * len(self.band))
        transmitters = []
        for moved, (array, currents, power) in zip(links, self._loaded, strict=True):
            transmitters.append(
                Transmitter(array.port_channel(moved) @ currents, power)
            )
        return transmitters

    @cached_property
    def _loaded(self) -> list[tuple[CoupledArray, ComplexArray, ComplexArray]]:
        """Each tone's array with its T and R, which no link changes."""
        loaded = []
        for array in self.band:
            currents = array.currents(self.loads)
            power_matrix = currents.conj().T @ array.port_power @ currents
            loaded.append((array, currents, power_matrix))
        return loaded


@dataclass(frozen=True, eq=False, repr=False)
class Tuned:
    """Slow loads for each link, between `ends`. With a `prior`, they follow pilots."""

    planner: Planner
    band: Band
    match: ComplexArray
    bits: int | None
    ends: RealArray | None = None
    prior: SitePrior | FittedPrior | None = None

    def __call__(self, link: Link | Users) -> list[Transmitter]:
        return self.planner.transmitters(self.band, link, self.setting(link))

    def setting(self, link: Link | Users) -> RealArray:
        """The reactances for this link, in ohms at the carrier."""
        if self.prior is not None:
            return self.choose(*self.planner.sounded(self.band, link, self.prior))
        return self.choose(*self.planner.known(self.band, link))

    def choose(self, arrays: Sequence[CoupledArray], links: Sequence) -> RealArray:
        """The reactances that are best on average over these links."""
        problem = self.planner.loads(arrays, links, self.ends)
        angles = problem.climb(problem.first_start, LOAD_STEPS, 1e-6).x
        if self.bits is None:
            return problem.setting(angles)[0]
        values = problem.even_values(self.bits)
        loads = problem.nearest(angles, values)
        return problem.switch(loads, values) if self.bits <= SEARCHED_BITS else loads


@dataclass(frozen=True, eq=False, repr=False)
class Shifted:
    """Slow phases for each link, and the best of a few `choices` of loads."""

    planner: Planner
    band: Band
    match: ComplexArray
    choices: list[RealArray]
    n_chains: int
    bits: int | None

    def __call__(self, link: Link | Users) -> list[Transmitter]:
        loads, phases = self.setting(link)
        band = tuple(array.with_shifters(phases, self.n_chains) for array in self.band)
        return self.planner.transmitters(band, link, loads)

    def setting(self, link: Link | Users) -> tuple[RealArray, RealArray]:
        """The reactances for this link in ohms, and the phases in radians."""
        return self.choose(*self.planner.known(self.band, link))

    def choose(
        self, arrays: Sequence[CoupledArray], links: Sequence
    ) -> tuple[RealArray, RealArray]:
        """The reactances and phases that are best on average over these links."""
        aims = self.planner.snr_db, self.planner.rate
        problem = Phases(arrays, links, *aims, self.n_chains, self.choices[0])

        def shortfall(loads: RealArray) -> float:
            problem.load(loads)
            return problem.trials(starts=1)[0].fun

        loads = self.choices[0]
        if len(self.choices) > 1:
            loads = min(self.choices, key=shortfall)
            problem.load(loads)
        phases = problem.solve(PHASE_STARTS, None)
        if self.bits is None:
            return loads, np.angle(np.exp(1j * phases))
        values = 2 * np.pi * np.arange(2**self.bits) / 2**self.bits
        if self.bits <= SEARCHED_BITS:
            return loads, problem.coarse(phases, values, COARSE_STARTS)
        return loads, problem.rounded(phases, values)


def _fingerprint(link: Link) -> list[int]:
    """Whole numbers that tell links apart, and that rounding errors do not change."""
    angles = np.concatenate([link.aoa, link.aod, np.angle(link.gains)])
    return (np.round(1e4 * angles).astype(np.int64) % 2**31).tolist()
