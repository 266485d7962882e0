"""Check a text's "with no loop" or "without calling", by watching the function run.

Watching needs no source, sees through aliases and helpers, and can tell a loop over
many paths from one over two polarisations. The last rule is of another kind: it tries
the function on integers.
"""

import sys
from collections import Counter
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

from .messages import is_readers, line_of
from .results import as_numbers, run

Function = Callable[..., Any]
Rule = Callable[[Function], str]


def no_loop(wording: str, arguments: tuple, most_turns: int) -> Rule:
    """On these arguments, none of the reader's code may run more than so many times."""

    def rule(answer: Function) -> str:
        turns: Counter = Counter()

        def count(frame: FrameType, event: str) -> None:
            if event == "line" and is_readers(frame, answer):
                turns[frame.f_code, frame.f_lineno, frame.f_lasti] += 1

        _watch(answer, arguments, count)
        for (code, line, _), times in turns.items():
            if times > most_turns:
                return _complaint(wording, line_of(code, line))
        return ""

    return rule


def no_call(wording: str, arguments: tuple, *banned: str) -> Rule:
    """On these arguments, no library function with one of these names may run."""

    def rule(answer: Function) -> str:
        lines, culprits = [], []

        def note(frame: FrameType, event: str) -> None:
            if is_readers(frame, answer):
                lines.append((frame.f_code, frame.f_lineno))
            elif event == "call" and frame.f_code.co_name in banned:
                culprits.extend(lines[-1:])

        _watch(answer, arguments, note)
        return _complaint(wording, line_of(*culprits[0])) if culprits else ""

    return rule


def _complaint(wording: str, line: str) -> str:
    return f"the values are right, but the exercise asks for {wording}.\n    See {line}"


def _watch(
    answer: Function, arguments: tuple, note: Callable[[FrameType, str], None]
) -> None:
    def trace(frame: FrameType, event: str, value: Any) -> Any:
        note(frame, event)
        return trace

    before = sys.gettrace()  # a debugger's, perhaps
    sys.settrace(trace)
    try:
        run(answer, arguments)
    finally:
        sys.settrace(before)


def no_truncation(arguments: tuple) -> Callable[[Function], str]:
    """A rule that an array of integers gives what the same array of floats does.

    An answer that works in place may raise an error on integers. That is allowed,
    since it gives no wrong number.
    """
    floats = tuple(1.0 * argument for argument in arguments)

    def rule(answer: Function) -> str:
        given = as_numbers(run(answer, arguments))
        if given is None or np.allclose(given, run(answer, floats)):
            return ""
        return (
            "the values are right for an array of floats, but an array of integers "
            "loses its decimals. Keep your results in an array of floats."
        )

    return rule
