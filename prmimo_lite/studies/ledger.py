"""A study in progress: which draws each design has finished, and what they gave."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._validate import RealArray
from .budget import budget_warning, over_budget
from .doubts import MIXED_SCORES, Doubts
from .results import MonteCarloResult, from_record
from .storage import Record, Rows
from .trials import Batch, check_same_shape


class Ledger:
    """Gathers batches, in any order, into arrays with a row for every draw."""

    def __init__(self, names: Iterable, snrs: RealArray, origin: dict) -> None:
        self.snrs = snrs
        self.origin = origin
        self.trials = origin["trials"]
        self.rows = {name: self._blank() for name in names}
        self.done = {name: np.zeros(self.trials, dtype=bool) for name in self.rows}
        self.doubts = Doubts()
        self.overspent: set = set()

    def _blank(self) -> Rows:
        draws = np.arange(self.trials, dtype=np.int64)
        return Rows(draws, np.empty((self.trials, len(self.snrs))))

    def count_missing(self) -> int:
        """The number of draws that some design has yet to finish."""
        return self.trials - int(self._done_by_all().sum())

    def count_scores(self) -> int:
        """The number of finished draws, added up over the designs."""
        return sum(int(done.sum()) for done in self.done.values())

    def _done_by_all(self) -> np.ndarray:
        return np.all(list(self.done.values()), axis=0)

    def missing(self, size: int) -> Iterator[dict[int, list]]:
        """Yield batches of `size` draws, each draw with the designs that lack it."""
        draws = np.flatnonzero(~self._done_by_all())
        for start in range(0, len(draws), size):
            yield {
                draw: [name for name, done in self.done.items() if not done[draw]]
                for draw in draws[start : start + size].tolist()
            }

    def add(self, batch: Batch) -> None:
        """Take in a batch, whole or cut short."""
        self.doubts.add(batch.doubts)
        self.overspent |= batch.overspent
        if batch.digest:
            self.origin.setdefault("digest", batch.digest)
        for name in batch.scores:
            self.enter(name, batch.rows(name))

    def enter(self, name: Any, new: Rows) -> None:
        """Copy in one design's rows."""
        kept = self.rows[name]
        if not self.done[name].any():  # the first rows show which arrays it needs
            if new.budget is not None:
                kept.budget = np.empty(self.trials)
            if new.measured is not None:
                kept.measured = np.empty((self.trials, *new.measured.shape[1:]))
        if kept.measured is not None and new.measured is not None:
            check_same_shape(name, new.draws[0], kept.measured[0], new.measured[0])
            kept.measured[new.draws] = new.measured
        if kept.budget is not None and new.budget is not None:
            kept.budget[new.draws] = new.budget
        else:  # on some draw it returned no pattern
            kept.budget = None
        kept.capacity[new.draws] = new.capacity
        self.done[name][new.draws] = True  # last, in case Ctrl+C comes in between

    def record(self) -> Record:
        """All that is finished, also by some designs only."""
        designs = {}
        for name, done in self.done.items():
            if done.any():
                rows = self.rows[name]
                designs[name] = rows if done.all() else rows.select(done)
        overspent = [name for name in designs if name in self.overspent]
        return Record(self.snrs, designs, self.origin | {"overspent": overspent})

    def result(self) -> MonteCarloResult:
        """The draws that every design has finished, of which there must be one."""
        return from_record(self.record())

    def warnings(self, check_budget: bool) -> list[str]:
        """The warnings that the finished draws call for."""
        found = list(self.doubts.warnings())
        designs = self.record().designs
        shares = {k: x.budget for k, x in designs.items() if x.budget is not None}
        if 0 < len(shares) < len(designs):
            found.append(MIXED_SCORES)
        for name, used in shares.items():
            if check_budget and name in self.overspent and over_budget(used):
                found.append(budget_warning(name, used))
        return sorted(found)
