"""Compare a student's function with the right answer and with the usual mistakes."""

import copy
import io
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field, replace
from importlib import import_module
from numbers import Integral
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import numpy as np

from ..link import Link
from . import messages
from .conjugates import conjugate_hint
from .results import Trial, as_numbers, run
from .verdict import Verdict, show_once

Function = Callable[..., Any]

# A mistake's hint is given if it accounts for this share of the wrong results. Two ways
# of making one mistake may differ on an edge, or where rounding decides.
LIKENESS = 0.75


def _unchanged(returned: Any, *arguments: Any) -> Any:
    return returned


@dataclass(frozen=True)
class Exercise:
    """One coding exercise.

    Attributes
    ----------
    solution : function
        The right answer.
    cases : function
        Returns a list of argument tuples to try. The first is small enough to work by
        hand. The reader is shown that one if it fails, or else the smallest that does.
    mistakes : dict
        A hint for each usual mistake, and a function that makes it.
    observe : function
        ``observe(returned, *arguments)`` gives the numbers to compare. For problems
        with many right answers, it keeps what they share. It is given only arrays of
        the right shape.
    tolerance : float
        The error allowed, relative to the largest expected number.
    floor : float
        An answer smaller than this is allowed the same error as one of this size. Set
        it if an answer may be zero but for rounding, as one in decibels may.
    explain : function
        ``explain(returned, *arguments)`` says what is wrong with a result that
        `observe` has refused.
    rules : tuple of functions
        What else the text asks. ``rule(answer)`` is run once the values are right, and
        returns a complaint or "".
    """

    solution: Function
    cases: Callable[[], Sequence[tuple]]
    mistakes: dict[str, Function] = field(default_factory=dict)
    observe: Function = _unchanged
    tolerance: float = 1e-6
    floor: float = 0
    explain: Callable[..., str] | None = None
    rules: tuple[Callable[[Function], str], ...] = ()

    def judge(self, answer: Function) -> Verdict:
        """Run `answer` on every case, and say what is wrong with it, if anything.

        What it prints is shown for the first case only.
        """
        by_hand, *others = self.cases()
        first = run(answer, by_hand)
        if isinstance(first, NotImplementedError):
            return Verdict(
                False, "Not attempted yet: write the function and run again."
            )
        with redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trials = [self._trial(by_hand, first)]
            trials += [
                self._trial(x, run(answer, x)) for x in sorted(others, key=_size)
            ]
            if failed := [trial for trial in trials if not trial.passed]:
                problem = self._diagnosis(answer, trials, failed)
                return Verdict(False, f"Not yet: {problem}", failed[0].arguments)
            for rule in self.rules:
                if complaint := rule(answer):
                    return Verdict(False, f"Not yet: {complaint}")
        return Verdict(True, "Correct.")

    def _trial(self, arguments: tuple, given: Any) -> Trial:
        right = np.asarray(self.solution(*copy.deepcopy(arguments)))
        return Trial(arguments, given, right, self._same(given, right, arguments))

    def _same(self, result: Any, other: Any, arguments: tuple) -> bool:
        """Are both results numbers, and alike in all that matters?"""
        one, two = as_numbers(result), as_numbers(other)
        if one is None or two is None or one.shape != two.shape:
            return False
        with np.errstate(all="ignore"):
            one, two = (np.asarray(self.observe(x, *arguments)) for x in (one, two))
            scale = np.abs(two[np.isfinite(two)]).max(initial=self.floor) or 1
            allowed = self.tolerance * scale
            return np.allclose(one, two, rtol=0, atol=allowed, equal_nan=True)

    def _is_right(self, result: Any, trial: Trial) -> bool:
        return self._same(result, trial.right, trial.arguments)

    def _diagnosis(
        self, answer: Function, trials: list[Trial], failed: list[Trial]
    ) -> str:
        """A hint if one fits. If not, what went wrong and with which arguments."""
        hint = self._usual_mistake(trials, failed)
        if hint := hint or self._conjugate_hint(answer, trials, failed):
            return hint
        problem = self._problem(answer, failed)
        passed = len(trials) - len(failed)
        case = messages.case(failed[0].arguments, answer, self.solution)
        return (
            f"{problem}\nIt passes {passed} of {len(trials)} tests. "
            f"The simplest that fails has\n{case}"
        )

    def _usual_mistake(self, trials: list[Trial], failed: list[Trial]) -> str:
        likeness = {
            hint: self._likeness(mistake, trials)
            for hint, mistake in self.mistakes.items()
            if self._likeness(mistake, failed[:3])  # which soon rules most of them out
        }
        best = max(likeness, key=lambda hint: likeness[hint], default="")
        return best if best and likeness[best] >= LIKENESS else ""

    def _likeness(self, mistake: Function, trials: list[Trial]) -> float:
        """Of the cases that the reader or `mistake` gets wrong, the share alike."""
        alike = []
        for trial in trials:
            made = run(mistake, trial.arguments)
            if isinstance(made, Exception) and isinstance(trial.given, Exception):
                continue
            if not (trial.passed and self._is_right(made, trial)):
                alike.append(self._same(trial.given, made, trial.arguments))
        return sum(alike) / max(len(alike), 1)

    def _conjugate_hint(
        self, answer: Function, trials: list[Trial], failed: list[Trial]
    ) -> str:
        # A conjugate would also mend the sign of an imaginary part, but is no cure.
        if all(self._same(x.given, -x.right, x.arguments) for x in failed):
            return ""
        hardest_first = sorted(trials, key=lambda trial: trial.passed)

        def is_right(function: Function) -> bool:
            return all(
                self._is_right(run(function, x.arguments), x) for x in hardest_first
            )

        return conjugate_hint(answer, is_right)

    def _problem(self, answer: Function, failed: list[Trial]) -> str:
        """What is wrong in the first of the failed trials."""
        trial = failed[0]
        given = as_numbers(trial.given)

        def is_right(result: Any) -> bool:
            return self._is_right(result, trial)

        if isinstance(trial.given, Exception):
            return messages.error(trial.given, answer, len(trial.arguments))
        if given is None or given.shape != trial.right.shape:
            return messages.wrong_form(trial.given, trial.right.shape, is_right)
        # One number may be infinite on purpose, and is simply quoted below.
        if np.isnan(given).any() or (given.ndim and np.isinf(given).any()):
            return "the result holds NaN or infinity. Look for 0/0 or the log of zero."
        if self.explain:
            return self.explain(given, *trial.arguments)
        if self.observe is not _unchanged:
            yours = np.asarray(self.observe(given, *trial.arguments))
            ours = np.asarray(self.observe(trial.right, *trial.arguments))
            what = "a number that the check computes from the result"
            return messages.worst_entry(yours, ours, what)
        if all(self._same(x.given, x.right.conj(), x.arguments) for x in failed):
            return (
                "this is the complex conjugate of the answer. Check signs and conj()."
            )
        return messages.wrong_scale(failed) or messages.worst_entry(given, trial.right)


def _size(arguments: tuple) -> tuple[int, int]:
    """How many numbers a case holds; then, for ties, how large its counts are."""
    counts = [abs(int(x)) for x in arguments if isinstance(x, Integral)]
    return _numbers(arguments), sum(counts)


def _numbers(value: Any) -> int:
    if isinstance(value, Link):
        return value.n_paths * (value.n_tx + value.n_rx)
    if isinstance(value, list | tuple):
        return sum(map(_numbers, value))
    return value.size if isinstance(value, np.ndarray) else 1


class Checker:
    """A chapter's exercises, by function name. Call it on your function."""

    def __init__(self, **exercises: Exercise) -> None:
        self.exercises = exercises
        self._case: tuple | None = None

    def __call__(self, answer: Function) -> Verdict:
        name = getattr(answer, "__name__", None)
        exercise = self.exercises.get(str(name)) or _elsewhere(str(name))
        if exercise is None:
            raise ValueError(
                "check takes the function itself, under its exercise's name: "
                f"one of {', '.join(self.exercises)}"
            )
        verdict = exercise.judge(answer)
        if verdict.case is not None:
            self._case = verdict.case
            rerun = f"To run the failing test yourself: {name}(*check.case)"
            verdict = replace(verdict, message=f"{verdict.message}\n{rerun}")
        return show_once(verdict)

    @property
    def case(self) -> tuple:
        """A fresh copy of the arguments of the last test that failed."""
        if self._case is None:
            raise AttributeError("no test has failed yet, so there is no case to run")
        return copy.deepcopy(self._case)


def _elsewhere(name: str) -> Exercise | None:
    """An exercise that has changed chapter or retired, so that old worksheets check."""
    for module in iter_modules([str(Path(__file__).parent)]):
        check = getattr(import_module(f"{__package__}.{module.name}"), "check", None)
        if isinstance(check, Checker) and name in check.exercises:
            return check.exercises[name]
    return None
