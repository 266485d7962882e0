"""A reader who changes a number in a chapter's set-up can still run it to the end."""

import ast
import re

import nbformat
import pytest

from tools.execution import execute
from tools.outline import has_tag
from tools.stored import CHAPTERS

every_notebook = pytest.mark.parametrize("path", CHAPTERS, ids=lambda p: p.stem)
CHANGES = {
    r"default_rng\(1\)": "default_rng(2)",
    r"draw_link\((\w+), 0,": r"draw_link(\1, 7,",
    r"ClusteredModel\((?:10\b|3\b|(?=\)))": "ClusteredModel(5",
    r"snr_db=10\b": "snr_db=0",
}


def changed(path):
    """The notebook with other settings, or None if its set-up has none."""
    notebook = nbformat.read(path, 4)
    (setup,) = (cell for cell in notebook.cells if has_tag(cell, "setup"))
    before = setup.source
    for old, new in CHANGES.items():
        setup.source = re.sub(old, new, setup.source)
    return notebook if setup.source != before else None


@pytest.mark.notebooks
@pytest.mark.parametrize("path", [*filter(changed, CHAPTERS)], ids=lambda p: p.stem)
def test_another_seed_snr_and_number_of_clusters_run_to_the_end(path):
    notebook = changed(path)
    execute(notebook, path.parent, PRMIMO_QUICK="1", PRMIMO_STRICT="0")
    assert all(c.execution_count for c in notebook.cells if c.cell_type == "code")


def is_claim(node):
    return isinstance(node, ast.With) and "as_in_the_text" in ast.unparse(node.items[0])


def bound(node):
    """The names that a statement leaves in the notebook."""
    if isinstance(node, ast.FunctionDef):
        return {node.name}
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Store) else set()
    if isinstance(node, ast.comprehension):
        return set()
    return set().union(*map(bound, ast.iter_child_nodes(node)))


def borrowed(node):
    """The names that a statement reads and nowhere gives a value."""
    nodes = list(ast.walk(node))
    names = [x for x in nodes if isinstance(x, ast.Name)]
    own = {x.id for x in names if isinstance(x.ctx, ast.Store)}
    own |= {x.arg for x in nodes if isinstance(x, ast.arg)}
    own |= {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
    return {x.id for x in names} - own


@every_notebook
def test_nothing_needs_a_name_from_checks_that_may_have_stopped_early(path):
    doubtful, needed = set(), []
    for cell in nbformat.read(path, 4).cells:
        for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            needed += borrowed(node) & doubtful
            doubtful -= bound(node)
            if is_claim(node):
                doubtful |= bound(node)
    assert needed == []
