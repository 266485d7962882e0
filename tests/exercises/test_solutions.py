"""Running every cell of a notebook never replaces a name that the reader wrote."""

import ast
import builtins
import symtable

import nbformat
import pytest

from tools.stored import CHAPTERS, ROOT

HOW = """Write a solution cell like this, and merge cells that share a name:

    # Solution: a few words
    def worked_solution():
        from scipy.linalg import eigh  # imports too

        def the_exercises_name(x):
            ...

        assert check(the_exercises_name)


    worked_solution()

It may use the set-up cell's names and its own. Define or import any other inside it.
"""
WAYS_OUT = {"globals", "exec", "eval", "get_ipython"}
KNOWN = set(vars(builtins)) | {"display"}


def scopes(table):
    yield table
    for child in table.get_children():
        yield from scopes(child)


def bound_by(source):
    """The names that a cell leaves in the notebook."""
    top, *inner = scopes(symtable.symtable(source, "cell", "exec"))
    names = [s for s in top.get_symbols() if s.is_assigned() or s.is_imported()]
    # A walrus in a comprehension binds a global, which from 3.12 on only `top` lists.
    symbols = [symbol for table in [top, *inner] for symbol in table.get_symbols()]
    names += [symbol for symbol in symbols if symbol.is_declared_global()]
    return {symbol.get_name() for symbol in names}


def read_by(source):
    """The names that a cell takes from the notebook."""
    tables = scopes(symtable.symtable(source, "cell", "exec"))
    symbols = [symbol for table in tables for symbol in table.get_symbols()]
    return {s.get_name() for s in symbols if s.is_global() and s.is_referenced()}


def faults(source, setup=""):
    """What is wrong with one solution cell."""
    found, body = [], ast.parse(source).body
    if not source.startswith("# Solution:"):
        found.append("it does not open with '# Solution:'")
    if names := bound_by(source) - {"worked_solution"}:
        found.append(f"it binds {', '.join(sorted(names))} in the reader's notebook")
    openings = [ast.unparse(node).partition("\n")[0] for node in body]
    if openings != ["def worked_solution():", "worked_solution()"]:
        found.append("it is not just `def worked_solution():` and then its call")
    if names := read_by(source) & WAYS_OUT:
        found.append(f"it could bind any name through {', '.join(sorted(names))}")
    given = KNOWN | WAYS_OUT | bound_by(setup) | bound_by(source)
    if names := read_by(source) - given:
        found.append(f"it uses {', '.join(sorted(names))}, which the set-up lacks")
    return found


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def is_solution(cell):
    return tagged(cell, "solution") or cell.source.startswith("# Solution")


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda p: p.stem)
def test_no_solution_binds_a_name_of_the_readers(path):
    cells = [c for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    setup = "\n".join(c.source for c in cells if tagged(c, "setup"))
    report = []
    for cell in cells:
        if is_solution(cell):
            found = faults(cell.source, setup)
        else:
            shared = "worked_solution" in cell.source
            found = ["only a solution may use the name worked_solution"] * shared
        opening = cell.source.partition("\n")[0]
        report += [f"{path.name}, cell {opening!r}: {fault}" for fault in found]
    if report:
        pytest.fail("\n".join([*report, "", HOW]), pytrace=False)


def test_the_hand_in_notebook_has_no_solution():
    cells = nbformat.read(ROOT / "chapters" / "hand_in.ipynb", 4).cells
    assert not any(is_solution(c) or "{solution}" in c.source for c in cells)
    assert sum("def my_design" in c.source for c in cells) == 1


def solution(inside, after=""):
    opening = "# Solution: x\ndef worked_solution():"
    return f"{opening}\n    {inside}\n{after}\nworked_solution()"


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("# Solution: x\ndef answer(): pass", "binds answer"),
        (solution("pass", "import scipy.linalg"), "binds scipy"),
        (solution("pass", "for card in []: pass"), "binds card"),
        (solution("pass", "[(card := x) for x in ()]"), "binds card"),
        (solution("global card; card = 1"), "binds card"),
        (solution("globals()['card'] = 1"), "through globals"),
        (solution("pass", "del np"), "not just"),
        (solution("return [answer(x) for x in np.ones(2)]"), "uses answer,"),
        ("# Solution: x\ndef worked_solution(): pass", "its call"),
        (solution("pass").partition("\n")[2], "does not open"),
    ],
)
def test_each_way_to_reach_the_readers_names_is_found(source, fault):
    assert fault in "; ".join(faults(source, "import numpy as np"))


def test_a_solution_may_use_the_set_up_and_its_own_names():
    inside = "import math; answer = lambda x: np.sum(x) * math.pi; print(answer(link))"
    assert faults(solution(inside), "import numpy as np\nlink = 1") == []
