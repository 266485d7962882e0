"""Say in words how a result is wrong, and on which arguments."""

import inspect
import linecache
from collections.abc import Callable
from textwrap import shorten
from traceback import walk_tb
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ..link import Link
from .results import Trial, as_numbers

Function = Callable[..., Any]

MOST_SHOWN = 16  # entries; a larger array is shown by its shape and its first few


def is_readers(frame: FrameType, answer: Function) -> bool:
    """Is this frame in the reader's own code, and not in a library that it called?"""
    return frame.f_globals is getattr(inspect.unwrap(answer), "__globals__", None)


def line_of(code: CodeType, number: int) -> str:
    """Where a line is, and its text if the source is at hand."""
    text = linecache.getline(code.co_filename, number).strip()
    return f"line {number}: {text}" if text else f"line {number}, in {code.co_name}"


def error(raised: Exception, answer: Function, n_arguments: int) -> str:
    """An error in the reader's function, with the last line of theirs that ran."""
    problem = f"{type(raised).__name__}: {raised}"
    frames = list(walk_tb(raised.__traceback__))
    if theirs := [(f.f_code, line) for f, line in frames if is_readers(f, answer)]:
        return f"{problem}\n    at {line_of(*theirs[-1])}"
    if len(frames) == 1 and isinstance(raised, TypeError):  # the call itself failed
        return f"the function must take the starter's arguments, {n_arguments} in all."
    return problem


def wrong_form(
    result: Any, shape: tuple[int, ...], is_right: Callable[[Any], bool]
) -> str:
    """A result that is not an array of numbers of this shape."""
    needed = f"shape {shape}" if shape else "a single number"
    if result is None:
        return "the function returned nothing. Add a `return`."
    array = as_numbers(result)
    if array is not None:
        shapes = f"has shape {array.shape}, where {needed} is needed."
        if is_right(array.T):
            return f"the values are right, but transposed. The result {shapes}"
        if array.size == np.prod(shape) and is_right(array.reshape(shape)):
            return f"the values are right, but the result {shapes}"
    if isinstance(result, tuple):
        for k, item in enumerate(result):
            if is_right(item):
                return f"the result is a tuple. Its item [{k}] is right: return that."
    if array is None:
        kind = type(result).__name__
        return f"the result is of type {kind}, where {needed} is needed."
    return f"the result {shapes}"


def wrong_scale(failed: list[Trial]) -> str:
    """If every wrong result is a multiple of the answer, say so. If not, return ""."""
    factors = np.array([_factor(trial) for trial in failed])
    if not np.isfinite(factors).all():
        return ""
    # Any one number is a multiple of any other, so that alone shows nothing.
    in_proportion = any(len(np.unique(x.right[x.right != 0])) > 1 for x in failed)
    constant = len(failed) > 2 and np.allclose(factors, factors[0], rtol=1e-5, atol=0)
    if not (in_proportion or constant):
        return ""
    factor, _ = _told_apart(factors[0], 1, digits=4)
    suspect = "scaling"
    if np.isclose(factors[0], -1):
        suspect = "sign"
    elif number(factors[0]).endswith("j") and np.isclose(abs(factors[0]), 1):
        suspect = "phase"
    return f"the result is {factor} times the answer. Check the {suspect}."


def _factor(trial: Trial) -> complex:
    """The result over the answer, or NaN if that is zero or not one number."""
    given, right = as_numbers(trial.given), trial.right
    if given is None or given.shape != right.shape:
        return np.nan
    with np.errstate(all="ignore"):
        factor = np.vdot(right, given) / np.vdot(right, right)
        misfit = np.linalg.norm(given - factor * right) / np.linalg.norm(given)
    return complex(factor) if misfit < 1e-9 else np.nan


def worst_entry(given: np.ndarray, right: np.ndarray, what: str = "") -> str:
    """The number that is furthest from right."""
    with np.errstate(invalid="ignore"):
        worst = np.where(given == right, 0, np.abs(given - right)).argmax()
    index = ", ".join(map(str, np.unravel_index(worst, right.shape)))
    what = what or (f"entry [{index}] of the result" if index else "the result")
    one, other = _told_apart(given.flat[worst], right.flat[worst])
    return f"{what} is {one} where {other} is expected."


def _told_apart(one: complex, other: complex, digits: int = 5) -> tuple[str, str]:
    """Two numbers as text, with more digits if they need them to differ."""
    while digits < 17 and number(one, digits) == number(other, digits):
        digits += 1
    return number(one, digits), number(other, digits)


def number(value: Any, digits: int = 5) -> str:
    """A number to so many digits, without a part that is only rounding error."""
    z = complex(value)
    real, imag = (0 if abs(x) < 1e-12 * abs(z) else x + 0 for x in (z.real, z.imag))
    return f"{complex(real, imag) if imag else real:.{digits}g}"


def case(arguments: tuple, answer: Function, solution: Function) -> str:
    """The arguments, under the names that the reader gave them."""
    count = len(arguments)
    names = _names(answer, count) or _names(solution, count)
    names = names or [f"argument {k + 1}" for k in range(count)]
    return "\n".join(map(_shown, names, arguments))


def _names(function: Function, count: int) -> list[str]:
    """The names of a function's first `count` arguments, or none if it has too few."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # some compiled functions do not say
        return []
    names = [p.name for p in parameters if p.kind < p.VAR_POSITIONAL]
    return names[:count] if len(names) >= count else []


def _shown(name: str, value: Any) -> str:
    """One argument, as a few lines of text."""
    start = f"    {name} = "
    if isinstance(value, Link):
        parts = ["gains", "aoa", "aod"]
        parts += [x for x in ("spacing_tx", "spacing_rx") if getattr(value, x) != 0.5]
        rows = [_shown(f"{name}.{part}", getattr(value, part)) for part in parts]
        return "\n".join([f"{start}{value!r}", *rows])
    if inspect.isfunction(value):
        summary = (inspect.getdoc(value) or "").partition("\n")[0]
        return f"{start}a function" + (f": {summary}" if summary else "")
    array = as_numbers(value)
    if array is None or isinstance(value, bool):
        return start + shorten(repr(value), 70)
    if array.size > MOST_SHOWN:
        first = ", ".join(map(number, array.flat[:3]))
        return f"{start}an array of shape {array.shape}, starting {first}"
    if array.size == 0:
        return f"{start}an empty array of shape {array.shape}"
    text = np.array2string(
        array, 80, separator=", ", prefix=start, formatter={"all": number}
    )
    return start + text
