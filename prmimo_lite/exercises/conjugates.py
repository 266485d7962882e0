"""Find out whether a conjugate is all that a reader's function lacks.

A wrong number cannot tell a missing conjugate from any other slip. So we run copies of
the function, each with another of its complex values conjugated, and speak of a
conjugate only if a copy is right. That needs the source, which a notebook keeps.
"""

import ast
import inspect
import io
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from itertools import combinations, islice
from textwrap import dedent
from types import FunctionType
from typing import Any

import numpy as np

Function = Callable[..., Any]

MOST_COPIES = 300  # so that a search which finds nothing is soon over
MOST_SECONDS = 5  # for the whole search, since a copy may be slow or loop for ever
# A function that uses one of these would draw, ask or write once for every copy.
NOT_TO_REPEAT = {"breakpoint", "display", "input", "open", "plots", "plt"}
VALUES = ast.Attribute, ast.BinOp, ast.Call, ast.Constant, ast.Name, ast.Subscript
HOOK = "_value_at_place"


def conjugate_hint(answer: Function, is_right: Callable[[Function], bool]) -> str:
    """Which conjugates would make `answer` right, or "" if we find none that do."""
    try:
        trial = _Trial(answer, is_right)
    except Exception:  # no source, or none that is safe to run again
        return ""
    with redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if trial.passes(()):  # the source has changed since `answer` was defined
            return ""
        for places in islice(trial.candidates(), MOST_COPIES):
            if trial.out_of_time():
                break
            if trial.passes(places):
                return _hint(places, any(p.is_conjugate for p in trial.places))
    return ""


class _Place:
    """An expression in the reader's source."""

    def __init__(self, node: ast.expr, source: str) -> None:
        self.node = node
        self.text = ast.unparse(node)
        self.line = source.splitlines()[node.lineno - 1].strip()
        self.is_conjugate = _is_conjugate(node)
        self.is_inside_conjugate = False
        self.is_constant = isinstance(node, ast.Constant)
        self.is_plain_transpose = _is_transpose(node) and "conj" not in self.text
        self.size = len(list(ast.walk(node)))


class _Marker(ast.NodeTransformer):
    """Turns each expression `x` into `HOOK(number, x)`, and lists the places."""

    def __init__(self, source: str, places: list[_Place]) -> None:
        self.source = source
        self.places = places

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            return node
        if not isinstance(node, VALUES):
            return self.generic_visit(node)
        if isinstance(node, ast.Constant) and not isinstance(node.value, complex):
            return node
        number = ast.Constant(len(self.places))
        self.places.append(_Place(node, self.source))
        first_inside = len(self.places)
        covered = _conjugated_by(node)
        self.generic_visit(node)
        for place in self.places[first_inside:]:
            if place.node in covered:
                place.is_inside_conjugate = True
                place.is_plain_transpose = False  # as in `H.T.conj()`
        return ast.Call(ast.Name(HOOK, ast.Load()), [number, node], [])


class _Trial:
    """A copy of the reader's function, in which any values can be conjugated."""

    def __init__(self, answer: Function, is_right: Callable[[Function], bool]) -> None:
        self.is_right = is_right
        self.deadline = time.monotonic() + MOST_SECONDS
        self.places: list[_Place] = []
        self.complex_places: set[_Place] = set()
        self.conjugated: tuple[_Place, ...] = ()
        functions, names = _with_helpers(answer)
        names[HOOK] = self.value_at
        for function in functions:
            source = dedent(inspect.getsource(function))
            tree = _Marker(source, self.places).visit(ast.parse(source))
            module: Any = ast.fix_missing_locations(tree)
            exec(compile(module, "<copy>", "exec"), names)
        self.copy = names[answer.__code__.co_name]

    def value_at(self, number: int, value: Any) -> Any:
        if self.out_of_time():
            raise TimeoutError
        if not isinstance(value, np.ndarray | np.number | complex):
            return value
        if not np.iscomplexobj(value):
            return value
        place = self.places[number]
        self.complex_places.add(place)
        return value.conjugate() if place in self.conjugated else value

    def out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def passes(self, conjugated: tuple[_Place, ...]) -> bool:
        self.conjugated = conjugated
        with suppress(Exception):
            return self.is_right(self.copy)
        return False

    def candidates(self) -> Iterator[tuple[_Place, ...]]:
        """Each place alone, then every plain transpose at once, then each pair."""
        places = [place for place in self.places if place in self.complex_places]
        places.sort(key=lambda p: (not p.is_constant, not p.is_conjugate, p.size))
        yield from combinations(places, 1)
        yield tuple(place for place in places if place.is_plain_transpose)
        yield from combinations(places, 2)


def _with_helpers(answer: Function) -> tuple[list[Function], dict[str, Any]]:
    """`answer` and the reader's own functions that it calls, and the names they see."""
    functions = [answer]
    names = dict(answer.__globals__)
    for function in functions:  # the list grows as helpers are found
        names |= inspect.getclosurevars(function).nonlocals
        tree = ast.parse(dedent(inspect.getsource(function)))
        (statement,) = tree.body
        # The source of a lambda is the whole statement round it, which must not rerun.
        if not isinstance(statement, ast.FunctionDef) or statement.decorator_list:
            raise ValueError("the function is not a plain `def`")
        used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        if used & NOT_TO_REPEAT:
            raise ValueError("the function has effects beyond its result")
        for name in sorted(used):
            helper = names.get(name)
            if not isinstance(helper, FunctionType) or helper in functions:
                continue
            is_the_readers = helper.__globals__ is answer.__globals__
            if is_the_readers and helper.__code__.co_name == name:
                functions.append(helper)
    return functions, names


def _is_conjugate(node: ast.AST) -> bool:
    if not isinstance(node, ast.Call):
        return False
    return ast.unparse(node.func).rpartition(".")[2] in ("conj", "conjugate")


def _conjugated_by(node: ast.AST) -> set[ast.AST]:
    """Every expression inside the one that this call conjugates, if it does."""
    if not isinstance(node, ast.Call):
        return set()
    if _is_conjugate(node):
        return set(ast.walk(node))
    if ast.unparse(node.func).rpartition(".")[2] == "vdot" and node.args:
        return set(ast.walk(node.args[0]))
    return set()


def _is_transpose(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and node.attr in ("T", "mT")


def _hint(places: tuple[_Place, ...], has_conjugates: bool) -> str:
    """What is wrong, and under it each change that is needed."""
    if all(place.is_constant for place in places):
        problem = "a phase has the wrong sign"
    elif all(place.is_conjugate or place.is_inside_conjugate for place in places):
        problem = "there is a conjugate too many"
    elif has_conjugates:
        problem = "a conjugate is missing or in the wrong place"
    else:
        problem = "a conjugate is missing"
    lines = [f"{problem}. The function passes every test if you"]
    for place in places:
        if place.is_constant:
            change = "reverse the sign of"
        elif place.is_conjugate:
            change = "drop the conjugate from"
        elif place.is_inside_conjugate:
            change = "stop conjugating"
        else:
            change = "conjugate"
        lines.append(f"    {change} `{place.text}` in: {place.line}")
    return "\n".join(lines)
