"""Compare a student's function with the right answer and with the usual mistakes."""

import copy
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Integral
from pathlib import Path
from pkgutil import iter_modules
from textwrap import shorten
from typing import Any

import numpy as np

from ..link import Link
from .conjugates import conjugate_hint
from .verdict import Verdict, show_once

MOST_SHOWN = 16  # entries; a larger array is shown by its shape and its first few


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
        Returns a list of argument tuples to try. Make one small enough to work by
        hand, since the reader is shown the smallest that fails.
    mistakes : dict
        A hint for each usual mistake, and a function that makes it.
    observe : function
        ``observe(returned, *arguments)`` gives the numbers to compare. For problems
        with many right answers, it keeps what they share.
    tolerance : float
        The error allowed, relative to the largest expected number.
    """

    solution: Callable[..., Any]
    cases: Callable[[], Sequence[tuple]]
    mistakes: dict[str, Callable[..., Any]] = field(default_factory=dict)
    observe: Callable[..., Any] = _unchanged
    tolerance: float = 1e-6

    def judge(self, answer: Callable[..., Any]) -> Verdict:
        """Run `answer` on every case, and say what is wrong with it, if anything.

        A usual mistake gets its hint, and so does any function that a conjugate would
        put right. Any other failure is described, with the smallest case that shows it.
        """
        cases = sorted(self.cases(), key=_size)
        given = []
        for arguments in cases:
            try:
                given.append(self._output(answer, arguments))
            except NotImplementedError:
                return Verdict(
                    False, "Not attempted yet: write the function and run again."
                )
            except Exception as error:
                if hint := self._conjugate_hint(answer, cases):
                    return Verdict(False, f"Not yet: {hint}")
                problem = f"{type(error).__name__}: {error}"
                return self._failure(problem, answer, arguments)
        expected = [self._output(self.solution, arguments) for arguments in cases]
        if self._agree(given, expected):
            return Verdict(True, "Correct.")
        for hint, mistake in self.mistakes.items():
            if self._agree(given, [self._output(mistake, x) for x in cases]):
                return Verdict(False, f"Not yet: {hint}")
        # A conjugate would also mend the sign of an imaginary part, but is no cure.
        negated = self._agree([-x for x in given], expected)
        if not negated and (hint := self._conjugate_hint(answer, cases)):
            return Verdict(False, f"Not yet: {hint}")
        first = list(map(self._close, given, expected)).index(False)
        if self._agree([x.conj() for x in given], expected):
            problem = (
                "this is the complex conjugate of the answer. Check signs and conj()."
            )
        else:
            problem = self._describe(given[first], expected[first])
        return self._failure(problem, answer, cases[first])

    def _conjugate_hint(self, answer: Callable[..., Any], cases: list[tuple]) -> str:
        expected = [self._output(self.solution, arguments) for arguments in cases]

        def is_right(function: Callable[..., Any]) -> bool:
            given = (self._output(function, arguments) for arguments in cases)
            return all(map(self._close, given, expected))

        return conjugate_hint(answer, is_right)

    def _output(self, function: Callable[..., Any], arguments: tuple) -> np.ndarray:
        with np.errstate(all="ignore"):  # NaN is reported later, in plain words
            returned = function(*copy.deepcopy(arguments))
            if returned is None:
                raise ValueError("the function returned nothing. Add a `return`.")
            return np.array(self.observe(returned, *arguments), complex)

    def _agree(self, given: list[np.ndarray], expected: list[np.ndarray]) -> bool:
        return all(map(self._close, given, expected))

    def _close(self, given: np.ndarray, expected: np.ndarray) -> bool:
        scale = np.abs(expected[np.isfinite(expected)]).max(initial=0) or 1
        return given.shape == expected.shape and np.allclose(
            given, expected, rtol=0, atol=self.tolerance * scale, equal_nan=True
        )

    def _describe(self, yours: np.ndarray, right: np.ndarray) -> str:
        if yours.shape != right.shape:
            return f"the result has shape {yours.shape}, where {right.shape} is needed."
        if not np.isfinite(yours).all():
            return "the result holds NaN or infinity. Look for 0/0 or the log of zero."
        worst = np.abs(yours - right).argmax()
        one, other = yours.flat[worst], right.flat[worst]
        if right.size > 1 and one * other and self._close(yours * other / one, right):
            factor = np.real_if_close(one / other, tol=1e6)
            return f"the result is {factor:.4g} times the answer. Check the scaling."
        what = "the result"
        if self.observe is not _unchanged:
            what = "a number that the check computes from the result"
        elif right.ndim:
            index = ", ".join(map(str, np.unravel_index(worst, right.shape)))
            what = f"entry [{index}] of the result"
        digits = next((n for n in range(5, 17) if _text(one, n) != _text(other, n)), 17)
        return (
            f"{what} is {_text(one, digits)} where {_text(other, digits)} is expected."
        )

    def _failure(
        self, problem: str, answer: Callable[..., Any], arguments: tuple
    ) -> Verdict:
        """The problem, and the arguments under the names that the reader gave them."""
        names = _names(answer, len(arguments)) or _names(self.solution, len(arguments))
        names = names or [f"argument {k + 1}" for k in range(len(arguments))]
        lines = [f"Not yet: {problem}", "The smallest test that fails this way has"]
        for name, value in zip(names, arguments, strict=True):
            lines += _shown(name, value)
        return Verdict(False, "\n".join(lines))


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


def _names(function: Callable[..., Any], count: int) -> list[str]:
    """The names of a function's first `count` arguments, or none if it has too few."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # some compiled functions do not say
        return []
    names = [p.name for p in parameters if p.kind < p.VAR_POSITIONAL]
    return names[:count] if len(names) >= count else []


def _shown(name: str, value: Any) -> list[str]:
    """One argument, as a few lines of text."""
    start = f"    {name} = "
    if isinstance(value, Link):
        paths = [f"{name}.{part}" for part in ("gains", "aoa", "aod")]
        rows = map(_shown, paths, (value.gains, value.aoa, value.aod))
        return [f"{start}{value!r}", *(line for row in rows for line in row)]
    if inspect.isfunction(value):
        return [f"{start}a function"]
    try:
        array = np.asarray(value)
    except ValueError:  # a sequence of unlike things
        array = np.asarray(None)
    if not np.issubdtype(array.dtype, np.number):
        return [start + shorten(repr(value), 70)]
    if array.size > MOST_SHOWN:
        first = ", ".join(map(_text, array.flat[:3]))
        return [f"{start}an array of shape {array.shape}, starting {first}"]
    text = np.array2string(
        array, 80, separator=", ", prefix=start, formatter={"all": _text}
    )
    return [start + text]


def _text(number: Any, digits: int = 5) -> str:
    """A number to so many digits, without a part that is only rounding error."""
    z = complex(number)
    real, imag = (0 if abs(x) < 1e-12 * abs(z) else x + 0 for x in (z.real, z.imag))
    return f"{complex(real, imag) if imag else real:.{digits}g}"


class Checker:
    """A chapter's exercises, by function name. Call it on your function."""

    def __init__(self, **exercises: Exercise) -> None:
        self.exercises = exercises

    def __call__(self, answer: Callable[..., Any]) -> Verdict:
        name = getattr(answer, "__name__", None)
        exercise = self.exercises.get(str(name)) or _elsewhere(str(name))
        if exercise is None:
            raise ValueError(
                "check takes the function itself, under its exercise's name: "
                f"one of {', '.join(self.exercises)}"
            )
        return show_once(exercise.judge(answer))


def _elsewhere(name: str) -> Exercise | None:
    """An exercise that has changed chapter or retired, so that old worksheets check."""
    for module in iter_modules([str(Path(__file__).parent)]):
        check = getattr(import_module(f"{__package__}.{module.name}"), "check", None)
        if isinstance(check, Checker) and name in check.exercises:
            return check.exercises[name]
    return None
