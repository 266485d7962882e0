"""The outcome of a Monte Carlo study, and its statistics."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import _validate as validate
from .._validate import RealArray


def confidence_interval(samples: ArrayLike, level: float = 0.95) -> RealArray:
    """Student's t interval for the mean over the first axis.

    Returns
    -------
    array of shape (2, ...)
        The lower ends, then the upper ends. One sample says nothing of the spread,
        and gives minus and plus infinity.

    Examples
    --------
    >>> confidence_interval([1, 2, 3]).round(2)
    array([-0.48,  4.48])
    """
    values = np.atleast_1d(validate.real_array("samples", samples))
    n = validate.count("the number of samples", len(values))
    if not 0 < validate.number("level", level) < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}")
    half_width = np.inf
    if n > 1:
        standard_error = values.std(axis=0, ddof=1) / np.sqrt(n)
        half_width = stdtrit(n - 1, (1 + level) / 2) * standard_error
    mean = values.mean(axis=0)
    return np.array([mean - half_width, mean + half_width])


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarloResult:
    """What :func:`monte_carlo` returns. Printing it gives a table of means.

    Attributes
    ----------
    snr_db : array of shape (S,)
        The SNRs, in dB.
    capacity : dict of arrays of shape (trials, S)
        Each design's capacity. Row k is the same link for every design, so the
        difference of two arrays is a paired sample.
    measured : dict of arrays of shape (trials, ...)
        What `measure` returned for each design; empty if there was none.
    baseline : str
        The design whose capacity :meth:`over` has subtracted, if any.
    budget : dict of arrays of shape (trials,)
        The share of the paper's power budget that each design used on each draw: 1 is
        all of it. Only designs that return patterns have an entry.
    """

    snr_db: RealArray
    capacity: dict[str, RealArray]
    measured: dict[str, RealArray] = field(default_factory=dict)
    baseline: str = ""
    budget: dict[str, RealArray] = field(default_factory=dict)

    def __setstate__(self, state: dict) -> None:
        # An older pickle lacks the newer fields, which then take their defaults.
        vars(self).update(vars(MonteCarloResult(**state)))

    @property
    def mean(self) -> dict[str, RealArray]:
        """Each design's mean capacity, shaped (S,)."""
        return {name: rates.mean(axis=0) for name, rates in self.capacity.items()}

    @property
    def interval(self) -> dict[str, RealArray]:
        """Each mean's 95% confidence interval, shaped (2, S), low ends first."""
        return {name: confidence_interval(c) for name, c in self.capacity.items()}

    def over(self, baseline: str) -> "MonteCarloResult":
        """The capacity that each design adds to one of them, paired link by link."""
        added = {k: c - self._rates(baseline) for k, c in self.capacity.items()}
        return replace(self, capacity=added, baseline=baseline)

    def saved_db(self, baseline: str, snr_db: float = 10) -> dict[str, RealArray]:
        """The power that each design saves on each link, in dB, shaped (trials,).

        A design saves 2 dB if it carries at 8 dB what `baseline` carries at an `snr_db`
        of 10. Each link's curve of capacity is taken as straight between the SNRs that
        were studied, for which steps of 2 dB are fine. A saving beyond them is refused.

        Examples
        --------
        >>> curves = {"old": np.array([[1, 2, 3]]), "new": np.array([[2, 4, 6]])}
        >>> MonteCarloResult(np.array([0, 5, 10]), curves).saved_db("old")
        {'old': array([0.]), 'new': array([7.5])}
        """
        if self.baseline:
            raise ValueError("these are added capacities: call saved_db without over()")
        snrs, order = np.unique(self.snr_db, return_index=True)
        snr_db = validate.number("snr_db", snr_db)
        if len(snrs) < 2 or not snrs[0] <= snr_db <= snrs[-1]:
            raise ValueError(
                f"a saving needs SNRs on both sides of {snr_db:g} dB, but these are "
                f"{snrs.tolist()}: pass monte_carlo a range, such as range(-6, 19, 2)"
            )
        targets = [np.interp(snr_db, snrs, x[order]) for x in self._rates(baseline)]
        saved = {name: np.empty(len(targets)) for name in self.capacity}
        for name, curves in self.capacity.items():
            for trial, curve in enumerate(curves[:, order]):
                who = f"design {name!r} on draw {trial}"
                saved[name][trial] = snr_db - _snr_for(targets[trial], curve, snrs, who)
        return saved

    def _rates(self, name: str) -> RealArray:
        if name not in self.capacity:
            raise ValueError(f"{name!r} is not one of {list(self.capacity)}")
        return self.capacity[name]

    def __repr__(self) -> str:
        width = max(len(str(name)) for name in self.capacity)
        trials = len(next(iter(self.capacity.values())))
        what = f"added capacity over {self.baseline}" if self.baseline else "capacity"
        lines = [
            f"Mean {what} in bit/s/Hz, with 95% intervals, over {trials} draws",
            " " * width + "".join(f"{snr:>13g} dB" for snr in self.snr_db),
        ]
        for name, (low, high) in self.interval.items():
            pairs = zip(self.mean[name], (high - low) / 2, strict=True)
            cells = (f"{mean:.2f} ± {error:.2f}".rjust(16) for mean, error in pairs)
            lines.append(str(name).ljust(width) + "".join(cells))
        return "\n".join(lines)


def _snr_for(rate: float, curve: RealArray, snrs: RealArray, who: str) -> float:
    """Read a curve of capacity backwards, from a rate to its SNR."""
    if (np.diff(curve) <= 0).any():
        raise ValueError(f"{who} carries no more at a higher SNR: is its channel zero?")
    if not curve[0] <= rate <= curve[-1]:
        side = f"below {snrs[0]:g}" if rate < curve[0] else f"above {snrs[-1]:g}"
        raise ValueError(
            f"{who} carries the baseline's rate only {side} dB, beyond the SNRs "
            "studied: pass monte_carlo a wider range in snr_db"
        )
    return float(np.interp(rate, curve, snrs))
