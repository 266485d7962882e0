"""Notice a random generator that outlives a draw, and so cannot be shared out.

Each batch that goes to a worker takes a copy of such a generator, and a resumed study
starts it again. Either way the same "random" numbers come round many times.
"""

import gc
import pickle
import random
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

GENERATORS = (
    np.random.Generator,
    np.random.RandomState,
    np.random.BitGenerator,
    np.random.SeedSequence,
)
MOST_OBJECTS = 2000  # the search goes nearest first, and must stay cheap
MOST_ITEMS = 200  # of one list or dictionary


@contextmanager
def watching_generators(users: dict[str, Any], doubts: set[str]) -> Iterator[None]:
    """Add a warning to `doubts` for each of `users` whose generator moves meanwhile."""
    held = {who: _generators_of(user) for who, user in users.items()}
    before = {who: pickle.dumps(generators) for who, generators in held.items()}
    yield
    for who, generators in held.items():
        if pickle.dumps(generators) == before[who]:
            continue
        cure = "Make one inside it: np.random.default_rng(link.gains.view(np.uint32))"
        if who == "the model":
            cure = "Use only the rng that its draw method is given"
        doubts.add(
            f"{who} uses a random generator made outside it. Workers copy that "
            "generator and a resumed study restarts it, so draws may repeat its "
            f"numbers, and they differ from run to run. {cure}"
        )


def _generators_of(user: Any) -> list:
    """The generators that a function or an object can reach."""
    found = []
    seen = {id(user)}
    waiting = deque([user])
    while waiting:
        item = waiting.popleft()
        if issubclass(type(item), GENERATORS) or type(item) is random.Random:
            found.append(item)
        elif len(seen) < MOST_OBJECTS:
            for other in _referred_to(item)[:MOST_ITEMS]:
                if id(other) not in seen:
                    seen.add(id(other))
                    waiting.append(other)
    return found


def _referred_to(item: Any) -> list:
    if issubclass(type(item), ModuleType):  # only what a function names in it counts
        return []
    if type(item) is not FunctionType:
        return gc.get_referents(item)
    found = [item.__closure__, item.__defaults__, item.__kwdefaults__, vars(item)]
    if item.__globals__.get("__name__", "").startswith("prmimo_lite."):
        return found  # the package keeps no generator in a global
    names = sorted(_names_in(item.__code__))
    scopes = [item.__globals__]
    for scope in scopes:  # this grows by each module that is named, as in np.random
        for value in (scope[name] for name in names if name in scope):
            if not issubclass(type(value), ModuleType):
                found.append(value)
            elif not any(vars(value) is known for known in scopes):
                scopes.append(vars(value))
    return found


def _names_in(code: CodeType) -> set[str]:
    """The globals and attributes that the code names, also in functions within it."""
    inner = (_names_in(x) for x in code.co_consts if isinstance(x, CodeType))
    return set(code.co_names).union(*inner)
