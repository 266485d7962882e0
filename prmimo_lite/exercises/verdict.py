"""What a check found, and how it reaches the reader exactly once.

A verdict that is printed, or that ends a cell, is shown by its `repr`. Any other shows
itself, as soon as it is thrown away or else when the cell or the script ends.
"""

import sys
import weakref
from dataclasses import dataclass, field
from typing import Any

_unseen: dict[int, str] = {}  # messages by the id of their verdict, oldest first


@dataclass(frozen=True)
class Verdict:
    """What `check` found. True only for a right answer.

    `case` holds the arguments of a test that failed, if one did.
    """

    correct: bool
    message: str
    case: tuple | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        _take_turn(id(self))
        return self.message


def show_once(verdict: Verdict) -> Verdict:
    """Return the verdict, and show it later unless the caller does."""
    _unseen[id(verdict)] = verdict.message
    weakref.finalize(verdict, _show_if_unseen, id(verdict))
    shell = _shell()
    if shell and _show_the_rest not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _show_the_rest)
    return verdict


def _take_turn(key: int) -> str | None:
    """Take an unseen message off the queue, after showing those that came before it."""
    if key not in _unseen:
        return None
    keys = list(_unseen)
    for earlier in keys[: keys.index(key)]:
        _show_if_unseen(earlier)
    return _unseen.pop(key, None)


def _show_if_unseen(key: int) -> None:
    message = _take_turn(key)
    if message is None:
        return
    if shell := _shell():
        shell.display_pub.publish({"text/plain": message}, metadata={})
    else:
        print(message)


def _show_the_rest(cell_result: Any) -> None:
    for key in list(_unseen):
        _show_if_unseen(key)


def _shell() -> Any:
    """The notebook's shell, or None in a script, which need not have IPython."""
    ipython = sys.modules.get("IPython")
    return ipython and ipython.get_ipython()
