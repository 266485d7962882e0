"""The best patterns that we can find for P1 and P2. Not in the paper."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from .._validate import RealArray
from ..link import Link, live_paths
from ..paper.cfpa import cfpa, scale_to_budget
from ..paper.designs import design_sof_cfpa
from ..rates import equal_power_rate
from .ascent import ascend
from .cone import corner_pattern, orthogonal_patterns, spread_pattern
from .gradient import Objective

# The cone constructions are tried while n_tx * n_rx^2 * L is at most this.
MAX_CONE_WORK = 2**27
SEED_SHARE = 0.2  # in amplitude


def design_optimal(link: Link, snr_db: float = 10) -> RealArray:
    r"""Solve P1: exactly where the cones allow, and otherwise by gradient ascent.

    With enough paths, non-negative gains can build a channel of equal singular
    values, which attains :func:`capacity_bound` at every SNR. The design first
    tries a target that takes small gains, though not provably the smallest. Failing
    that, it builds any orthogonal columns that it can, which takes larger gains.

    If there are too few columns, it climbs from a mix of them and
    :func:`design_sof_cfpa`, and again from :func:`design_single_pattern`. The result is
    never worse than any of the three, but is a local maximum at best: aiming at another
    SNR may happen to find a higher one.
    A phase that all paths share changes nothing but rounding.

    P1 limits the channel and not the antenna, so the gains can still be far beyond
    what any antenna has. A pattern whose paths would have to cancel by more than
    120 dB counts as a failure, since rounding would spoil its budget.

    Parameters
    ----------
    link : Link
        At most 4096 paths and 256 antennas a side. A path of zero gain gets a column
        of zeros. Past :math:`N_t N_r^2 L = 2^{27}` only the ascent is used, and the
        largest links get as few as 10 iterations of it.
    snr_db : float
        The SNR at which the ascent maximises (8); within 100 dB of zero.

    Returns
    -------
    real array of shape (n_tx, L)
        A non-negative pattern whose channel has :math:`\|H\|_F^2 = N_t N_r`.

    Examples
    --------
    >>> from prmimo_lite import ClusteredModel, capacity
    >>> link = ClusteredModel(10, "ill").draw(0)
    >>> print(capacity(link.channel(design_optimal(link))).round(2))
    42.86
    """
    search = _Search(link, snr_db)
    near_misses = []
    for amplitudes in search.on_budget(_constructions(search)):
        if _is_ideal(search.unit.channel(amplitudes)):
            return search.pattern(amplitudes)
        near_misses.append(amplitudes)
    rivals = [design_sof_cfpa(search.link), design_single_pattern(link, snr_db)]
    paper, single = map(search.amplitudes, rivals)
    built = max(near_misses, key=search.rate, default=paper)
    # An empty mode has no slope, so a little of the paper's pattern must seed it.
    starts = [built + SEED_SHARE * paper, single]
    climbed = [ascend(search.unit, start, snr_db) for start in starts]
    return search.best([*near_misses, *climbed], rivals)


def design_single_pattern(link: Link, snr_db: float = 10) -> RealArray:
    r"""Solve P2 locally: one pattern, shared by all the elements.

    The result is the better of two gradient ascents, one from the physical channel
    and one from :func:`cfpa` alone. P2 is not convex, so a better pattern may exist.
    The arguments are those of :func:`design_optimal`.

    Returns
    -------
    real array of shape (n_tx, L)
        Equal non-negative rows, whose channel has :math:`\|H\|_F^2 = N_t N_r`.

    Examples
    --------
    >>> link = Link([1, 4], aoa=[0, np.pi / 2], aod=[0, np.pi / 2], n_tx=2, n_rx=2)
    >>> design_single_pattern(link).round(3)
    array([[1.414, 0.354],
           [1.414, 0.354]])
    """
    search = _Search(link, snr_db)
    ones = np.ones((link.n_tx, link.n_paths))
    allocated = ones * cfpa(search.link, ones)
    starts = list(search.on_budget(map(search.amplitudes, [allocated, ones])))
    climbed = [ones[:, :1] * ascend(search.unit, x[:1], snr_db) for x in starts]
    return search.best([*starts, *climbed], [allocated])


class _Search:
    """A link seen through the amplitudes M |alpha| of its live paths.

    The channel depends on M and on the sizes of the gains only through that product.
    Searching over it, on a link of `unit` gains, keeps weak paths from stalling us.
    """

    def __init__(self, link: Link, snr_db: float) -> None:
        self.snr_db, self.live = snr_db, live_paths(link)
        self.link = _without_shared_phase(link)
        gains = self.link.gains[self.live]
        tx, rx = link.steering_tx[:, self.live], link.steering_rx[:, self.live]
        self.sizes = np.abs(gains)
        self.unit = Link.from_responses(gains / self.sizes, tx, rx)
        Objective(self.unit, snr_db)  # refuses a bad SNR, even if no ascent follows

    def amplitudes(self, pattern: RealArray) -> RealArray:
        return pattern[:, self.live] * self.sizes

    def pattern(self, amplitudes: RealArray) -> RealArray:
        pattern = np.zeros((self.link.n_tx, self.link.n_paths))
        pattern[:, self.live] = amplitudes / self.sizes
        return pattern

    def rate(self, amplitudes: RealArray) -> float:
        return float(equal_power_rate(self.unit.channel(amplitudes), self.snr_db))

    def on_budget(self, candidates: Iterable[RealArray]) -> Iterator[RealArray]:
        """Scale each to the budget, skipping any whose paths cancel to rounding."""
        for amplitudes in candidates:
            try:
                yield scale_to_budget(self.unit, amplitudes)
            except ValueError:
                continue

    def best(self, candidates: list[RealArray], rivals: list[RealArray]) -> RealArray:
        """Turn the candidates into patterns, and pick the best of them and `rivals`."""
        patterns = [*rivals, *map(self.pattern, self.on_budget(candidates))]
        channels = np.array([self.link.channel(pattern) for pattern in patterns])
        return patterns[equal_power_rate(channels, self.snr_db).argmax()]


def _without_shared_phase(link: Link) -> Link:
    """Turn all paths until the first has phase zero. No pattern's rate changes."""
    first = link.gains[link.gains != 0][0]
    cosine, sine = first.real / abs(first), first.imag / abs(first)
    # Written out, so that gains times -1 or 1j come to the very same digits.
    return replace(link, gains=cosine * link.gains - 1j * (sine * link.gains))


def _constructions(search: _Search) -> Iterator[RealArray]:
    """Yield amplitudes that may give an ideal channel, smallest gains first."""
    unit, sizes = search.unit, search.sizes / search.sizes.max()
    work = unit.n_tx * unit.n_rx**2 * unit.n_paths
    if work <= MAX_CONE_WORK:
        yield spread_pattern(replace(unit, gains=unit.gains * sizes)) * sizes
        yield spread_pattern(unit)  # for cones that need their very weakest paths
        if work * unit.n_rx <= MAX_CONE_WORK:  # each element tries for each column
            yield from reversed(orthogonal_patterns(unit))
        yield corner_pattern(unit)


def _is_ideal(channel: np.ndarray) -> bool:
    """Are the singular values so even that (8) is at its bound to about 1e-10?"""
    singular_values = np.linalg.svd(channel, compute_uv=False)
    return bool(singular_values[-1] > (1 - 3e-6) * singular_values[0])
