"""The outcome of a Monte Carlo study, and its statistics."""

from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from .. import _validate as validate
from .._validate import RealArray
from .._warn import warn
from .savings import filled_in, rate_at, snr_for
from .spreadsheet import write_csv
from .storage import FilePath, Record, Rows, read_record, write_record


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
    draws : array of shape (trials,)
        The number of each row's draw. A study that was cut short may have gaps.
    origin : dict
        The ``model``, ``seed``, ``trials`` and ``rate`` of the study, the versions of
        ``prmimo_lite`` and ``numpy``, and what a checkpoint needs to go on from here.
    """

    snr_db: RealArray
    capacity: dict[str, RealArray]
    measured: dict[str, RealArray] = field(default_factory=dict)
    baseline: str = ""
    budget: dict[str, RealArray] = field(default_factory=dict)
    draws: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    origin: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        trials = len(next(iter(self.capacity.values()), []))
        if len(self.draws) != trials:  # made by hand, so the rows count from 0
            vars(self)["draws"] = np.arange(trials, dtype=np.int64)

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
        of 10. Each link's curve of capacity is taken as straight across steps of up to
        2 dB, and as a smooth curve through four or more SNRs that are up to 5 dB apart.
        Either is right to about 0.1 dB. A saving that falls in a wider step, or beyond
        the SNRs studied, is refused.

        Examples
        --------
        >>> curves = {"old": np.array([[1, 2, 3]]), "new": np.array([[2, 4, 6]])}
        >>> MonteCarloResult(np.array([6, 8, 10]), curves).saved_db("old")
        {'old': array([0.]), 'new': array([3.])}
        """
        if self.baseline != "":
            raise ValueError("these are added capacities: call saved_db without over()")
        snrs, order = np.unique(self.snr_db, return_index=True)
        snr_db = validate.number("snr_db", snr_db)
        if len(snrs) < 2 or not snrs[0] <= snr_db <= snrs[-1]:
            raise ValueError(
                f"a saving needs SNRs on both sides of {snr_db:g} dB, but these are "
                f"{snrs.tolist()}: pass monte_carlo a range, such as range(-6, 19, 2)"
            )
        for name, curves in self.capacity.items():
            flat = (np.diff(curves[:, order]) <= 0).any(axis=1)
            if flat.any():
                raise ValueError(
                    f"design {name!r} on draw {self.draws[flat.argmax()]} carries no "
                    "more at a higher SNR: is its channel zero?"
                )

        fine, curves = filled_in(snrs, self._rates(baseline)[:, order])
        targets = [rate_at(snr_db, fine, curve) for curve in curves]
        saved = {name: np.empty(len(targets)) for name in self.capacity}
        for name, rates in self.capacity.items():
            fine, curves = filled_in(snrs, rates[:, order])
            for row, curve in enumerate(curves):
                who = f"design {name!r} on draw {self.draws[row]}"
                saved[name][row] = snr_db - snr_for(targets[row], fine, curve, who)
        return saved

    def save(self, path: FilePath) -> None:
        """Write everything to one ``.npz`` file, which NumPy alone can open.

        A file of that name is replaced only once the new one is whole.
        """
        write_record(path, self._record())

    @staticmethod
    def load(path: FilePath) -> "MonteCarloResult":
        """Read a saved result, or the draws that a checkpoint's designs all finished.

        A file that is damaged, or in a newer format, is refused with a ValueError.
        """
        record = read_record(path)
        result = from_record(record)
        counts = {name: len(rows.draws) for name, rows in record.designs.items()}
        if max(counts.values()) > len(result.draws):
            warn(
                f"the designs in {path} have finished different draws, {counts}, so "
                f"only the {len(result.draws)} that they share are loaded. For more, "
                "pass the file to monte_carlo as its checkpoint"
            )
        return result

    def to_csv(self, path: FilePath) -> None:
        """Write a table with a row for each design, draw and SNR.

        Its columns are ``design``, ``draw``, ``snr_db``, ``capacity`` (after
        :meth:`over`, ``added_capacity``), ``budget``, and then any measure, flattened,
        as ``measured_0`` and so on. A name that a spreadsheet could take for a formula,
        a number or a date gets an apostrophe in front.
        """
        write_csv(path, self._record())

    def _record(self) -> Record:
        designs = {}
        for name, rates in self.capacity.items():
            budget, measured = self.budget.get(name), self.measured.get(name)
            designs[name] = Rows(self.draws, np.asarray(rates), budget, measured)
        return Record(np.asarray(self.snr_db), designs, self.origin, self.baseline)

    def _rates(self, name: str) -> RealArray:
        if name not in self.capacity:
            raise ValueError(f"{name!r} is not one of {list(self.capacity)}")
        return self.capacity[name]

    def __repr__(self) -> str:
        width = max(len(str(name)) for name in self.capacity)
        trials = len(next(iter(self.capacity.values())))
        what = "capacity"
        if self.baseline != "":  # a design may be named 0
            what = f"added capacity over {self.baseline}"
        lines = [
            f"Mean {what} in bit/s/Hz, with 95% intervals, over {trials} draws",
            " " * width + "".join(f"{snr:>13g} dB" for snr in self.snr_db),
        ]
        for name, (low, high) in self.interval.items():
            pairs = zip(self.mean[name], (high - low) / 2, strict=True)
            cells = (f"{mean:.2f} ± {error:.2f}".rjust(16) for mean, error in pairs)
            lines.append(str(name).ljust(width) + "".join(cells))
        return "\n".join(lines)


def from_record(record: Record) -> MonteCarloResult:
    """The result of the draws that every design in `record` has finished."""
    shared = reduce(np.intersect1d, (rows.draws for rows in record.designs.values()))
    if len(shared) == 0:
        raise ValueError(
            "no draw has been finished by every design: pass the file to monte_carlo "
            "as its checkpoint"
        )
    capacity, budget, measured = {}, {}, {}
    for name, rows in record.designs.items():
        if len(rows.draws) > len(shared):
            rows = rows.select(np.isin(rows.draws, shared))
        capacity[name] = rows.capacity
        if rows.budget is not None:
            budget[name] = rows.budget
        if rows.measured is not None:
            measured[name] = rows.measured
    return MonteCarloResult(
        record.snr_db,
        capacity,
        measured,
        record.baseline,
        budget,
        shared,
        record.origin,
    )
