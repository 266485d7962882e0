"""The appendices point at things that exist. The build checks their links."""

import ast
import re
from pkgutil import resolve_name
from types import ModuleType

import nbformat
import pytest

import prmimo_lite as pr
from tools.stored import CHAPTERS, ROOT

EQUATIONS = (ROOT / "chapters" / "equations.md").read_text("utf-8")
API = (ROOT / "chapters" / "api.md").read_text("utf-8")
ROWS = [line.split("|")[1:-1] for line in EQUATIONS.splitlines() if "](0" in line]


def test_every_equation_of_the_paper_is_listed_once_and_printed():
    listed = []
    for first, last in re.findall(
        r"\((\d+)\)(?:-\((\d+)\))?", str([r[0] for r in ROWS])
    ):
        listed += range(int(first), int(last or first) + 1)
    assert sorted(listed) == list(range(1, 33))
    book = "".join(path.read_text("utf-8") for path in CHAPTERS)
    assert {int(number) for number in re.findall(r"tag\{(\d+)\}", book)} == set(listed)


def test_the_functions_and_tests_in_the_table_exist():
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for _, _, functions, test in ROWS:
        assert set(re.findall(r"`(\w+)[.`]", functions)) <= set(pr.__all__)
        assert all(f"def {name}(" in tests for name in re.findall(r"`(\w+)`", test))


def documented():
    """Everything that the API reference describes. A name that is gone raises."""
    return [
        resolve_name(f"{block.split()[0]}:{name}")
        for block in API.split(".. currentmodule::")[1:]
        for name in re.findall(r"auto\w+:: (\w+)", block)
    ]


def imported(path):
    """What a notebook takes from the package: by import, or as in `plots.show`."""
    cells = [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell))]
    found = {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if (name := prefix + alias.name).startswith("prmimo_lite"):
                    found[alias.asname or alias.name] = resolve_name(name)
    for node in nodes:
        if isinstance(node, ast.Attribute):
            owner = found.get(ast.unparse(node.value))
            if isinstance(owner, ModuleType):
                found[ast.unparse(node)] = getattr(owner, node.attr)
    return {name: x for name, x in found.items() if callable(x)}


def test_the_api_reference_has_every_public_name():
    listed = documented()
    assert [name for name in pr.__all__ if getattr(pr, name) not in listed] == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_the_api_reference_has_all_that_a_chapter_imports(path):
    listed, used = documented(), imported(path)
    assert used and "`check`" in API  # each chapter has its own, described in prose
    assert {name for name, x in used.items() if x not in listed} <= {"check"}


def test_the_opening_table_has_every_design_and_optimiser_and_no_lost_name():
    rows = re.findall(r"^\| (`.*?) \|", API, re.MULTILINE)
    named = set(re.findall(r"`(\w+)`", " ".join(rows)))
    wanted = {name for name in pr.__all__ if name.startswith(("design_", "optimize_"))}
    assert wanted <= named <= set(pr.__all__)
