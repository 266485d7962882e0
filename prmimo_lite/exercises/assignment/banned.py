"""Notice calls of the package's optimisers and gradients, which an entry may not make.

A function is known by the module whose code runs, so no way of importing or renaming
it hides the call. A pasted copy of its source, or a call in another process, is unseen.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType
from typing import Any

# Folders, modules and single functions, each with everything inside it.
BANNED = (
    "optimum",
    "antennas.bounded",
    "antennas.climb",
    "antennas.loads",
    "antennas.lobe_design",
    "antennas.shifters",
    "antennas.slopes",
    "antennas.switched.design_switched",
    "antennas.switched.select_states",
)
# The exceptions. The assignment recommends code in Chapters 11 and 13 that calls
# `Objective` and `capacity_slopes`. The others give no slope and no optimum.
ALLOWED = (
    "antennas.lobe_design.fit_lobes",
    "antennas.power.capacity_slopes",
    "antennas.slopes.adjoint",
    "antennas.users",
    "optimum.gradient",
)
SCORER = "prmimo_lite.exercises.assignment.rivals.rival_capacities"


@cache
def is_banned(module: str, name: str) -> bool:
    """Is this function or class, of this module, an optimiser or a gradient?

    >>> is_banned("prmimo_lite.antennas.lobe_design", "radiated_rate")
    True
    >>> is_banned("prmimo_lite.optimum.gradient", "Objective")
    False
    """
    return _within(module, name, BANNED) and not _within(module, name, ALLOWED)


@contextmanager
def banned_calls() -> Iterator[set[str]]:
    """Collect the banned functions that the block calls, or a thread that it starts."""
    found: set[str] = set()

    def notice(frame: FrameType, event: str, arg: object) -> None:
        if event == "call":
            module = frame.f_globals.get("__name__")
            if isinstance(module, str) and module.startswith("prmimo_lite."):
                name = frame.f_code.co_qualname
                if is_banned(module, name) and (called := _outermost(frame)):
                    found.add(called)

    # Python has one hook for debuggers and one for profilers. Take one that is free.
    before: Any
    threads_before: Any
    hook: Callable[[Any], None]
    for_threads: Callable[[Any], None]
    if sys.gettrace() is None:
        hook, for_threads, before = sys.settrace, threading.settrace, None
        threads_before = threading.gettrace()
    else:
        hook, for_threads = sys.setprofile, threading.setprofile
        before, threads_before = sys.getprofile(), threading.getprofile()
    for_threads(notice)
    hook(notice)
    try:
        yield found
    finally:
        hook(before if callable(before) else None)
        for_threads(threads_before)


def _outermost(frame: FrameType | None) -> str | None:
    """The banned function that the entry itself called, if the entry is the cause."""
    called = None
    while frame is not None:
        module, name = str(frame.f_globals.get("__name__")), frame.f_code.co_qualname
        if module.startswith("prmimo_lite."):
            importing, rival = name == "<module>", f"{module}.{name}" == SCORER
            if importing or rival or _within(module, name, ALLOWED):
                return None
            if is_banned(module, name):
                called = name.partition(".")[0]
        frame = frame.f_back
    return called


@cache
def _within(module: str, name: str, places: tuple[str, ...]) -> bool:
    return f"{module}.{name}.".startswith(tuple(f"prmimo_lite.{p}." for p in places))
