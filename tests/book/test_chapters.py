"""The stored notebooks keep the conventions that nbval and the course kit rely on."""

import ast
import copy
import re
from collections import Counter
from itertools import takewhile

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter

from tools.course import LESSONS
from tools.course.slides import EQUATION, SLIDE
from tools.outline import CITATION, NUMBER, figure_of, figures, has_tag, kind
from tools.print.pdf import LETTERED
from tools.stored import CHAPTERS, FOLDED, ROOT, read_current, tidy
from tools.tolerance import tolerances

every_notebook = pytest.mark.parametrize("path", CHAPTERS, ids=lambda p: p.stem)
every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)

IGNORED = "nbval-ignore-output"
PRINTERS = ("print", "plots.table")
DRAWING = ("Figure", "Slider", "Table")
PREFIXES = {"index": "0", "in_an_hour": "H", **dict(zip(LETTERED, "ABCD", strict=True))}


def cells(path, cell_type):
    return [c for c in nbformat.read(path, 4).cells if c.cell_type == cell_type]


def outputs(path):
    return [output for cell in cells(path, "code") for output in cell.outputs]


def prose(path):
    return "\n\n".join(cell.source for cell in cells(path, "markdown"))


def numbers(path):
    return [number for number, _ in figures(nbformat.read(path, 4))]


def cited(text):
    citations = CITATION.findall(SLIDE.sub("", text))
    return {number for citation in citations for number in NUMBER.findall(citation)}


def asserts(cell):
    return any(isinstance(n, ast.Assert) for n in ast.walk(ast.parse(cell.source)))


def opening(cell):
    return cell.source.partition("\n")[0]


def in_one_section(cell):
    return cell.cell_type == "code" or not re.search(r"^#+ ", cell.source, re.MULTILINE)


@every_notebook
def test_the_outputs_are_those_of_the_code(path):
    assert read_current([path])  # which names the command, if they are not


@every_notebook
def test_each_figure_is_stored_once_with_its_caption_and_alt_text(path):
    for output in outputs(path):
        assert output.output_type != "error" and output.get("name") != "stderr"
        if figure_of(output):
            assert set(output.data) == {"text/html", "text/plain"}
    page = BeautifulSoup(HTMLExporter().from_filename(path)[0], "html.parser")
    stored = figures(nbformat.read(path, 4))
    for figure, (number, caption) in zip(page.select("figure"), stored, strict=True):
        (shown,) = figure.select('img:not([style*="display:none"])')
        assert shown["alt"] and shown["src"].startswith("data:image/")
        assert figure.figcaption.text == f"Figure {number}. {caption}"
    assert len(page.select("img")) == len(page.select("figure img"))


def test_the_notebooks_stay_light():
    assert sum(path.stat().st_size for path in CHAPTERS) < 12e6


def prints(cell):
    """Does it show text of its own, beside a caption or a checker's verdict?"""
    texts = [x.get("text") or x.data["text/plain"] for x in cell.outputs]
    fixed = ("Figure ", "Not attempted yet", "Correct.")
    return any(not text.startswith(fixed) or "\n" in text.strip() for text in texts)


def test_nbval_compares_four_printing_cells_in_five():
    printing = [c for path in CHAPTERS for c in cells(path, "code") if prints(c)]
    ignored = [cell for cell in printing if has_tag(cell, IGNORED)]
    assert 5 * len(ignored) <= len(printing)


def names(code, use):
    found = (node for node in ast.walk(code) if isinstance(node, ast.Name))
    return {node.id for node in found if isinstance(node.ctx, use)}


def is_asserted(source, checks):
    """Does an assertion, in a cell or in its checks, depend on what the cell prints?"""
    nodes = list(ast.walk(ast.parse(source)))
    both = nodes + list(ast.walk(ast.parse(checks)))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= names(ast.parse(source), ast.Store)
    steps = [
        (names(node, ast.Store), names(node, ast.Load))
        for node in both
        if isinstance(node, ast.Assign | ast.For | ast.FunctionDef)
    ]

    def sources(statements):
        needed = set().union(*(names(node, ast.Load) for node in statements))
        for _ in steps:
            needed = needed.union(*(read for bound, read in steps if bound & needed))
        return needed

    calls = [node for node in nodes if isinstance(node, ast.Call)]
    shown = [call for call in calls if ast.unparse(call.func) in PRINTERS]
    asserted = [node for node in both if isinstance(node, ast.Assert)]
    return bool(own & sources(shown) & sources(asserted))


def test_an_assertion_about_something_else_is_not_taken_for_one_about_the_result():
    cell = "rate = solve(link)\nother = 2\nprint(rate)"
    assert is_asserted(cell, "gap = 42 - rate\nassert gap > 0")
    assert not is_asserted(cell, "assert other == 2 and link.n_tx == 32")
    assert not is_asserted(cell, "")


@every_notebook
def test_a_cell_that_nbval_does_not_compare_asserts_its_result_instead(path):
    notebook = nbformat.read(path, 4).cells
    for k, cell in enumerate(notebook):
        assert "NBVAL_" not in cell.source and not has_tag(cell, "nbval-skip")
        if has_tag(cell, IGNORED):
            section = takewhile(in_one_section, notebook[k + 1 :])
            checks = "\n".join(c.source for c in section if kind(c) == "Checks")
            assert is_asserted(cell.source, checks), cell.source


@every_notebook
def test_a_tolerance_is_stated_only_where_text_is_compared(path):
    for cell in cells(path, "code"):
        if tolerances(cell.metadata.get("tags", [])):
            assert cell.outputs and not has_tag(cell, IGNORED), opening(cell)


@every_notebook
def test_figures_are_numbered_in_order_and_captioned(path):
    prefix = PREFIXES.get(path.stem) or int(path.stem.partition("_")[0])
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs(path)]
    assert [text for text in texts if text.startswith(("Figure:", "Slider ("))] == []
    assert numbers(path) == [f"{prefix}.{k + 1}" for k in range(len(numbers(path)))]
    for number, caption in figures(nbformat.read(path, 4)):
        assert caption and not re.search(r"[$\\`]|\*\*", caption), number


@every_notebook
def test_the_prose_cites_every_figure(path):
    assert set(numbers(path)) - cited(prose(path)) == set()


def test_every_cited_figure_exists():
    known = {number for path in CHAPTERS for number in numbers(path)}
    pages = [*ROOT.glob("chapters/*.md"), *ROOT.glob("docs/*.md")]
    pages.remove(ROOT / "docs" / "contributing.md")  # its citations are examples
    texts = {path.name: path.read_text("utf-8") for path in pages}
    texts |= {path.name: prose(path) for path in CHAPTERS}
    assert [(name, n) for name, t in texts.items() for n in cited(t) - known] == []


@every_notebook
def test_drawing_checks_and_experiments_keep_to_their_own_cells(path):
    for cell in cells(path, "code"):
        assert has_tag(cell, "hide-input") == (kind(cell) in FOLDED), opening(cell)
        assert has_tag(cell, "setup") == (kind(cell) == "Set-up"), opening(cell)
        if kind(cell) in DRAWING:
            assert cell.outputs and not asserts(cell), opening(cell)
        if kind(cell) == "Checks":
            assert asserts(cell) and not cell.outputs, opening(cell)
            (block,) = ast.parse(cell.source).body
            assert ast.unparse(block).startswith("with as_in_the_text():"), opening(
                cell
            )


def test_exercise_names_and_labels_are_unique():
    names = Counter()
    for path in LESSONS:
        labels = re.findall(r"\{exercise\}.*\n:label: (\S+)", prose(path))
        assert all(x.startswith(f"ex-{int(path.name[:2])}-") for x in labels), labels
        starters = [c.source for c in cells(path, "code") if has_tag(c, "exercise")]
        checked = re.findall(r"^check\((\w+)\)", "\n".join(starters), re.MULTILINE)
        names.update(labels + checked)
    assert [name for name, count in names.items() if count > 1] == []


@every_notebook
def test_folding_follows_the_tags(path):
    notebook = nbformat.read(path, 4)
    folded = copy.deepcopy(notebook)
    tidy(folded)
    for cell in notebook.cells:
        cell.metadata.get("tags", []).sort()  # an editor adds a tag at the end
    assert folded.cells == notebook.cells, "run make refresh STALE=1"


@every_notebook
def test_no_markup_that_jupyterlab_cannot_show(path):
    assert not re.findall(r"\{(?:cite|doc|ref|eq|numref|glue)[:\w]*\}`", prose(path))
    for equation in EQUATION.findall(prose(path)):
        assert equation.startswith(r"\begin{equation*}"), "JupyterLab would number it"


@every_lesson
def test_every_exercise_has_a_folded_solution(path):
    labels = re.findall(r"\{exercise\}.*\n:label: (\S+)", prose(path))
    solved = re.findall(r"\{solution\} (\S+)\n:class: dropdown", prose(path))
    assert labels == solved
    for cell in cells(path, "markdown"):
        assert has_tag(cell, "solution") == ("{solution}" in cell.source)


@every_lesson
def test_slide_points_are_short(path):
    for _, body in SLIDE.findall(prose(path)):
        points = re.sub(r"\$.*?\$", "x", body).strip().splitlines()
        assert len(points) <= 5 and max(len(p.split()) for p in points) <= 18, body
