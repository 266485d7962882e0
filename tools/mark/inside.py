"""What runs inside an entry's kernel: `begin` first, and `try_design` between cells.

The kernel is sent links, never the seed, and sends back lobe weights as plain JSON.
The marker checks and scores those itself, so an entry cannot report its own score.
This file is loaded by its path, since an entry may have a `tools` module of its own.
"""

import json
import pickle
import sys
from contextlib import ExitStack
from difflib import get_close_matches
from inspect import isfunction
from pathlib import Path
from typing import Any

import numpy as np

from prmimo_lite import Link
from prmimo_lite._validate import RealArray
from prmimo_lite.exercises.assignment import rivals
from prmimo_lite.exercises.assignment.banned import banned_calls
from prmimo_lite.exercises.assignment.feasibility import Entry, Infeasible, weights_on

RIVALS = "rivals.pickle"
LINKS = "links.pickle"
ANSWER = "answer.json"
OWN = "marker_links"
PUBLIC = "public_links"
SAMPLE = slice(None, None, 10)  # one link of each setting

_watch = ExitStack()
_called_by_cells: list[set[str]] = []
_accepted: dict[str, RealArray] = {}  # the weights from the latest try


def begin(exchange: str) -> None:
    """Take the rivals' capacities on the public links, and watch the cells' calls."""
    rivals.known.update(pickle.loads(Path(exchange, RIVALS).read_bytes()))
    _watch_cells()


def try_design(exchange: str, name: str, changed: bool) -> None:
    """Run the function `name`, as it now stands, and write down what it did.

    Unless the code since the last try seems to have `changed` it, a few links are
    tried first. If they give the same weights again, the answer says only that.
    """
    _watch.close()
    names = vars(sys.modules["__main__"])
    links = pickle.loads(Path(exchange, LINKS).read_bytes())
    answer: dict[str, Any] = {"by_cells": sorted(set().union(*_called_by_cells))}
    with banned_calls() as called:
        if missing := _missing(name, names):
            answer["missing"] = missing
        elif not changed and _is_as_before(names[name], links[OWN]):
            answer["same"] = True
        else:
            answer |= _weights(names[name], links)
    answer["by_design"] = sorted(called)
    if isinstance(rules := names.get("RULES"), dict):
        answer["rules"] = {str(key): value for key, value in rules.items()}
    Path(exchange, ANSWER).write_text(json.dumps(answer, default=_plain), "utf-8")
    _watch_cells()


def _watch_cells() -> None:
    _called_by_cells.append(_watch.enter_context(banned_calls()))


def _missing(name: str, names: dict[str, Any]) -> str:
    if name not in names:
        own = [n for n, f in names.items() if isfunction(f) and f.__globals__ is names]
        near = get_close_matches(name, own, n=1, cutoff=0.4)
        hint = f": rename {near[0]}, if that is the design" if near else ""
        return f"the notebook defines no {name}{hint}"
    if not callable(names[name]):
        return f"{name} must be a function, not {type(names[name]).__name__}"
    return ""


def _is_as_before(design: Entry, links: list[Link]) -> bool:
    if OWN not in _accepted:
        return False
    try:
        now = weights_on(links[SAMPLE], design, OWN)
        if np.array_equal(now, _accepted[OWN][SAMPLE]):
            return True
        # A design that draws random numbers differs even from itself.
        return not np.array_equal(now, weights_on(links[SAMPLE], design, OWN))
    except ValueError:
        return False


def _weights(design: Entry, links: dict[str, list[Link]]) -> dict[str, Any]:
    _accepted.clear()
    refusals = {}
    infeasible = False
    for name, some_links in links.items():
        try:
            _accepted[name] = weights_on(some_links, design, name)
        except ValueError as error:
            refusals[name] = str(error)
            infeasible = name == PUBLIC and isinstance(error, Infeasible)
    return {"weights": _accepted, "refusals": refusals, "infeasible": infeasible}


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
