"""Which of the package's optimisers the text of an entry names, without running it.

This finds a call made in another process, which no hook in the kernel can see.
"""

import ast
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from prmimo_lite.exercises.assignment.banned import is_banned

from .statements import Statement, needed_names, root_name, statements_of


def with_helpers(
    statements: list[Statement], helpers: Mapping[str, str]
) -> list[Statement]:
    """Add the statements of the student's own modules, given by name and source."""
    theirs = statements_of(dict(enumerate(helpers.values())))
    together = [*statements, *theirs]
    modules = {
        alias.asname or alias.name
        for statement in together
        if isinstance(statement.node, ast.Import)
        for alias in statement.node.names
        if alias.name in helpers
    }

    def taken(statement: Statement) -> set[str]:
        names = set()
        for node in _nodes([statement]):
            if isinstance(node, ast.ImportFrom) and node.module in helpers:
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.Attribute) and root_name(node) in modules:
                names.add(node.attr)
        return names

    return [replace(s, reads=s.reads | taken(s)) for s in together]


def banned_names(statements: list[Statement], *, design_only: bool = False) -> set[str]:
    """The banned functions that the code imports, or takes from a module by name.

    With `design_only`, only those in the statements on which the design depends.
    """
    nodes = _nodes(statements)
    own = {n.name for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)}
    foreign = {  # SciPy too has an nnls
        alias.asname or alias.name.partition(".")[0]
        for node in nodes
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
        if "prmimo_lite" not in f"{getattr(node, 'module', '')}.{alias.name}"
    }
    everything = "*" in _from_package(nodes)
    if design_only:
        needed = needed_names(statements)
        nodes = _nodes([s for s in statements if s.changes & needed])
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    named = {node.attr for node in attributes if root_name(node) not in foreign}
    if everything:
        named |= {node.id for node in nodes if isinstance(node, ast.Name)}
    return (named - own | _from_package(nodes)) & _banned_in_package()


def _nodes(statements: list[Statement]) -> list[ast.AST]:
    return [node for s in statements if s.node is not None for node in ast.walk(s.node)]


def _from_package(nodes: list[ast.AST]) -> set[str]:
    return {
        alias.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and "prmimo_lite" in (node.module or "")
        for alias in node.names
    }


@cache
def _banned_in_package() -> frozenset[str]:
    return frozenset(
        name
        for path, module in list(sys.modules.items())
        if path.startswith("prmimo_lite.")
        for name, value in vars(module).items()
        if callable(value)
        and getattr(value, "__module__", None) == module.__name__
        and is_banned(module.__name__, name)
    )
