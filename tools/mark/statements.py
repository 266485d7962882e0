"""Split a notebook into statements, and work out which of them the design needs.

The marker runs a statement at a time, so a line that fails takes no other with it.
What a statement reads and changes is judged from its text, and may be incomplete.
"""

import ast
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from IPython.core.inputtransformer2 import TransformerManager

from . import DESIGN

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
# Magics that only time or silence the Python in them.
WRAPPER = re.compile(r"\A\s*%%(?:time|capture)\b.*|(?<![^\n])( *)%time +")
# Code that may define any name at all, and code that prepares the ground for others.
OPAQUE = re.compile(r"import \*|\bexec\(|\bglobals\(\)|_magic\('(?:run|store)'")
GROUNDWORK = re.compile(
    r"\bseed\(|\bsys\.path\b|\bchdir\(|\bpip\b|_magic\('(?:cd|writefile|file|env)'"
)
SCORES = re.compile(r"\b(?:score|check_entry)\(")
# The marker makes the checks itself, and must not be made to quit.
NOT_RUN = re.compile(r"(?:print\()?check_entry\(|(?:exit|quit)(?:\(\d*\))?$")


@dataclass(eq=False)
class Statement:
    """One statement at the top level of a cell, or a whole cell that is not Python.

    Attributes
    ----------
    reads, binds
        The notebook's names that it uses, and those to which it gives a new value.
    changes
        Those that it binds or may alter, as ``settings["power"] = 0`` does.
    """

    cell: int
    code: str
    node: ast.stmt | None = None
    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)

    @property
    def is_definition(self) -> bool:
        return isinstance(self.node, DEFINITIONS + IMPORTS)

    @property
    def is_opaque(self) -> bool:
        return bool(OPAQUE.search(self.code))

    @property
    def is_loop(self) -> bool:
        return isinstance(self.node, ast.For | ast.While)

    @property
    def uses_design(self) -> bool:
        """A cell that cannot be parsed here may have run in the student's Python."""
        return DESIGN in (self.code if self.node is None else self.reads)

    @property
    def is_groundwork(self) -> bool:
        prepares = bool(GROUNDWORK.search(self.code)) and not self.is_loop
        return prepares or self.is_definition or self.is_opaque

    @property
    def is_run(self) -> bool:
        return not NOT_RUN.match(self.code)


def statements_of(cells: Mapping[int, str]) -> list[Statement]:
    """The cells' statements, in order."""
    found = [s for number, source in cells.items() for s in _split(number, source)]
    imported = {n for s in found if isinstance(s.node, IMPORTS) for n in s.binds}
    functions = {s.node.name: s.node for s in found if isinstance(s.node, DEFINITIONS)}
    for statement in found:
        statement.changes |= statement.binds
        if statement.node is not None:
            statement.changes |= _altered(statement.node, imported, functions)
    return found


def needed_names(statements: Iterable[Statement]) -> set[str]:
    """The names on which the design depends, directly or through others."""
    statements = list(statements)
    names = {DESIGN}
    while True:
        reads = {n for s in statements if s.changes & names for n in s.reads}
        if reads <= names:
            return names
        names |= reads


def scorecards(statements: list[Statement]) -> list[Statement]:
    """The statements that score the design or, if none does, those that use it.

    Either may be done through the notebook's own functions.
    """
    functions = {
        s.node.name: s
        for s in statements
        if isinstance(s.node, DEFINITIONS) and s.node.name != DESIGN
    }
    uses = []
    cards = []
    for statement in statements:
        reached = [statement]
        for caller in reached:  # which grows
            called = [functions[name] for name in caller.reads & functions.keys()]
            reached += [function for function in called if function not in reached]
        if not statement.is_definition and any(s.uses_design for s in reached):
            uses.append(statement)
            if any(SCORES.search(s.code) for s in reached):
                cards.append(statement)
    return cards or uses


def root_name(node: ast.expr) -> str | None:
    """The "a" of a.b[0].c."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def parsed(source: str) -> ast.Module | None:
    """A cell as Python, with its magics as calls, or None if it cannot be read."""
    plain = WRAPPER.sub(lambda magic: magic[1] or "", source.replace("\r\n", "\n"))
    try:
        with warnings.catch_warnings(action="ignore"):  # as for "\phi" in a label
            return ast.parse(TransformerManager().transform_cell(plain))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None  # running the cell reports it


def _split(number: int, source: str) -> Iterator[Statement]:
    tree = parsed(source)
    if tree is None:
        meant = re.findall(r"^(?:def +(\w+)|(\w+) *=)", source, re.MULTILINE)
        yield Statement(number, source, changes={"".join(name) for name in meant})
        return
    for whole in tree.body:
        for node in _one_import_each(whole):
            yield Statement(number, ast.unparse(node), node, _reads(node), _binds(node))


def _one_import_each(node: ast.stmt) -> list[ast.stmt]:
    if isinstance(node, ast.Import):
        return [ast.Import([alias]) for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [a], node.level) for a in node.names]
    return [node]


def _in_scope(node: ast.AST) -> Iterator[ast.AST]:
    """The node and its parts, but not the insides of functions and classes."""
    yield node
    if not isinstance(node, FUNCTIONS + DEFINITIONS):
        for child in ast.iter_child_nodes(node):
            yield from _in_scope(child)


def _binds(node: ast.AST) -> set[str]:
    parts = list(_in_scope(node))
    loops = [part for part in parts if isinstance(part, ast.comprehension)]
    private = {target for loop in loops for target in ast.walk(loop.target)}
    names = set()
    for part in parts:
        if isinstance(part, DEFINITIONS):
            names.add(part.name)
        elif isinstance(part, ast.alias):
            names.add(part.asname or part.name.partition(".")[0])
        elif isinstance(part, ast.Name) and part not in private:
            names |= set() if isinstance(part.ctx, ast.Load) else {part.id}
    return names


def _parameters(function: ast.AST) -> set[str]:
    return {part.arg for part in ast.walk(function) if isinstance(part, ast.arg)}


def _globals(function: ast.AST) -> set[str]:
    declared = [part for part in ast.walk(function) if isinstance(part, ast.Global)]
    return {name for part in declared for name in part.names}


def _locals(function: ast.AST) -> set[str]:
    bound = {n for child in ast.iter_child_nodes(function) for n in _binds(child)}
    return (bound | _parameters(function)) - _globals(function)


def _reads(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    names = {name for child in ast.iter_child_nodes(node) for name in _reads(child)}
    if isinstance(node, FUNCTIONS):
        return names - _locals(node) | _reads(node.args)  # as in f(link, power=power)
    if isinstance(node, COMPREHENSIONS):
        return names - {n for loop in node.generators for n in _binds(loop.target)}
    return names


def _in_place(parts: Iterable[ast.AST], imported: set[str]) -> set[str]:
    """The names that are altered by a[0] = 1, a.b = 1, a += 1 or a bare a.update()."""
    names = set()
    for part in parts:
        if isinstance(part, ast.Attribute | ast.Subscript):
            names.add(None if isinstance(part.ctx, ast.Load) else root_name(part))
        elif isinstance(part, ast.AugAssign):
            names.add(root_name(part.target))
        elif isinstance(part, ast.Expr) and isinstance(part.value, ast.Call):
            called = part.value.func
            if isinstance(called, ast.Attribute) and root_name(called) not in imported:
                names.add(root_name(called))
    return {name for name in names if name}


def _altered(
    node: ast.stmt, imported: set[str], functions: Mapping[str, ast.AST]
) -> set[str]:
    """What a statement alters, itself or through the notebook's own functions."""
    parts = list(_in_scope(node))
    names = _in_place(parts, imported)
    for call in (part for part in parts if isinstance(part, ast.Call)):
        if isinstance(call.func, ast.Name) and call.func.id in functions:
            function = functions[call.func.id]
            inside = _in_place(ast.walk(function), imported)
            names |= _globals(function) | (inside - _locals(function))
            if inside & _parameters(function):
                given = {a.id for a in call.args if isinstance(a, ast.Name)}
                names |= given - functions.keys()
    return names
