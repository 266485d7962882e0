"""The worksheets and the pages of the course kit need nothing that it lacks."""

import re
import subprocess
import sys
import tomllib
from functools import cache

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from prmimo_lite import __version__, plots
from tools.course import HAND_IN, LESSONS, LIBRARIES, WHEEL, kit
from tools.course.book import Book
from tools.course.pages import GUIDES
from tools.course.prose import markdown, only_prose
from tools.course.worksheets import LONG_SET_UP, citations, handout, to_download
from tools.outline import figures, has_tag, split_at_exercises
from tools.site import downloads
from tools.stored import CHAPTERS, ROOT

ADDRESS = "https://example.org/book/"
HANDED_OUT = [path for path in CHAPTERS if path in LESSONS or path.name == HAND_IN]
either_address = pytest.mark.parametrize("address", [ADDRESS, ""])


@cache
def book(address):
    return Book({}, address)


def prose(cells):
    return "\n\n".join(c.source for c in cells if c.cell_type == "markdown")


@either_address
@pytest.mark.parametrize("path", HANDED_OUT, ids=lambda p: p.stem)
def test_a_handout_stands_alone(path, address, capsys):
    sheet = handout(path, book(address))
    nbformat.validate(sheet)
    assert f"version {__version__}." in sheet.cells[0].source
    assert (f"]({ADDRESS})" in sheet.cells[0].source) == bool(address)
    if address:
        assert (
            re.findall(r"\]\((?!https?:|data:)", only_prose(prose(sheet.cells))) == []
        )
    code = [cell for cell in sheet.cells if cell.cell_type == "code"]
    assert not any(c.outputs or c.source.startswith("# Solution") for c in code)
    if len(code[1].source.splitlines()) > LONG_SET_UP:
        assert code[1].metadata.jupyter.source_hidden
    exec(code[0].source, names := {})  # the package is present
    assert capsys.readouterr().out == ""
    assert names.keys() == {"__builtins__", "install_the_package"}


@either_address
@pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
def test_a_worksheet_carries_what_its_exercises_cite_and_links_the_rest(path, address):
    text = prose(handout(path, book(address)).cells)

    def is_carried(name):
        if name.startswith("P"):
            return f"Problem {name}" in text
        return rf"\tag{{{name.strip('()')}}}" in text or f"**{name}.**" in text

    _, exercises = split_at_exercises(nbformat.read(path, 4))
    asked = prose(cell for cell in exercises if not has_tag(cell, "solution"))
    assert [name for name in citations(asked) if not is_carried(name)] == []
    unlinked = re.sub(r"\[[^\]]*\]\([^)]*\)", "", only_prose(text))
    assert re.findall(r"Chapter \d+", unlinked) == []
    numbered = [name for name in citations(unlinked) if not name.startswith("P")]
    assert [name for name in numbered if not is_carried(name)] == []


def test_code_and_mathematics_cite_nothing():
    text = (
        "By (8), (B.1), P2 and Figures 1.2 and 1.3; not $f (2)$, `g (3)`, h(4), (2025)"
    )
    assert citations(text) == ["(8)", "(B.1)", "P2", "Figure 1.2", "Figure 1.3"]


def test_an_excerpt_comes_once_with_its_letters_or_its_picture():
    equation = "Here $x$ is heat:\n\n$$\nx = y \\tag{8}\n$$\n\nwhere $y$ is cold."
    tag = plots.image_tag(Image.new("RGB", (2, 2), "red"), "A red beam.")
    data = {"text/plain": "Figure 1.99. A beam.", "text/html": tag}
    cells = [
        new_markdown_cell(f"# T\n\n## A's part\n\nEarlier.\n\n{equation}\n\nLater."),
        new_code_cell(outputs=[new_output("display_data", data)]),
        new_markdown_cell("## Exercises"),
        new_markdown_cell(":::{exercise} a\nUse (8) and Figure 1.99.\n:::"),
        new_markdown_cell(":::{exercise} b\nUse (8) again.\n:::"),
    ]
    path = LESSONS[1]  # not the chapter that has the book's own (8)
    text = prose(handout(path, Book({path: new_notebook(cells=cells)}, ADDRESS)).cells)
    assert text.count(equation) == 1 and "Earlier" not in text and "Later" not in text
    source = re.search('src="(.+?)"', tag)[1]
    assert f"![A red beam.]({source})\n\n**Figure 1.99.** A beam." in text
    assert "Equation (8) is under Exercise 2.1." in text
    assert f"({ADDRESS}chapters/{path.stem}.html#a-s-part)" in text


@pytest.mark.parametrize(
    ("address", "first", "second"),
    [
        (
            ADDRESS,
            f"[a]({ADDRESS}chapters/05_sof.html#x)",
            f"[b]({ADDRESS}docs/browser.html)",
        ),
        ("", "[a](../chapters/05_sof.ipynb#x)", "b"),
    ],
)
def test_a_link_leads_to_the_website_or_else_into_the_kit(address, first, second):
    text = "# T\n[a](05_sof.ipynb#x) [b](../docs/browser.md) [c](https://c.org/c.md)"
    path = ROOT / "chapters" / HAND_IN
    notebook = new_notebook(cells=[new_markdown_cell(text)])
    sheet = handout(path, Book({path: notebook}, address))
    assert sheet.cells[0].source.endswith(f"{first} {second} [c](https://c.org/c.md)")


def test_a_worksheet_asks_for_the_extra_plots_but_for_any_ipywidgets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    plots = project["optional-dependencies"]["plots"]
    assert set(LIBRARIES) == {re.sub("(?<=ipywidgets).*", "", x) for x in plots}


@cache
def anchors(file):
    """The sections of a page, or of a notebook as Jupyter names them."""
    if file.suffix == ".html":
        return re.findall(r'<h\d id="(.+?)"', file.read_text("utf-8"))
    rendered = markdown().render(prose(nbformat.read(file, 4).cells))
    page = BeautifulSoup(rendered, "html.parser")
    return [heading.text.replace(" ", "-") for heading in page.select("h1, h2, h3, h4")]


def leads_somewhere(file, link):
    name, _, section = link.partition("#")
    target = (file.parent / name).resolve()
    return target.exists() and (not section or section in anchors(target))


@either_address
def test_the_kit_has_every_file_that_it_links_to_and_no_solution(address, tmp_path):
    kit.write(book(address).notebooks, tmp_path, address)
    links = {}
    for file in [tmp_path / "README.md", *tmp_path.glob("*/*.ipynb")]:
        if file.suffix == ".ipynb":
            text = prose(nbformat.read(file, 4).cells)
        else:
            text = file.read_text("utf-8")
        assert re.findall(r":::|worked_solution|\*\*Solution|slide:", text) == []
        links[file] = re.findall(r"\]\(([^)]+)\)", only_prose(text))
    for file in [*tmp_path.glob("*.html"), *tmp_path.glob("pages/*.html")]:
        links[file] = re.findall(r'(?:href|src)="(.+?)"', file.read_text("utf-8"))
    assert set(GUIDES.values()) <= set(links[tmp_path / "README.md"])
    assert f"slides/{LESSONS[0].stem}.html" in links[tmp_path / "plan.html"]
    for file, found in links.items():
        local = [x for x in found if not re.match("https?:|data:", x)]
        assert [x for x in local if not leads_somewhere(file, x)] == [], file.name
        if file.suffix == ".html":  # a browser would show a notebook as JSON
            assert [x for x in local if ".ipynb" in x] == [], file.name


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda p: p.stem)
def test_a_page_s_download_has_its_figures_its_package_and_the_site(path):
    copy = to_download(path, book(ADDRESS))
    nbformat.validate(copy)
    assert figures(copy) == figures(book(ADDRESS).notebooks[path])
    assert f"]({ADDRESS})" in copy.cells[0].source
    assert copy.cells[1].source.startswith("# Install:")
    assert re.findall(r"\]\((?!https?:)", only_prose(prose(copy.cells))) == []
    assert downloads.file_name(path) not in [lesson.name for lesson in LESSONS]


def install_cell_s_verdict(folder, version, before=""):
    """Run the cell beside a package of this version, with no site and no wheel."""
    (folder / "prmimo_lite").mkdir()
    (folder / "prmimo_lite" / "__init__.py").write_text("from ._version import *")
    text = f'__version__ = "{version}"\n__all__ = ["__version__"]'
    (folder / "prmimo_lite" / "_version.py").write_text(text)
    (folder / "prmimo_lite-1.0-py3-none-any.whl").touch()  # too old to be of use
    cell = handout(LESSONS[0], book("")).cells[1].source
    command = [sys.executable, "-c", f"{before}\n{cell}"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stderr


@pytest.mark.parametrize("version", [__version__, "1.10", "20.0.1"])
def test_the_install_cell_keeps_a_package_that_is_new_enough(tmp_path, version):
    assert install_cell_s_verdict(tmp_path, version) == ""


def test_the_install_cell_asks_for_the_version_that_it_needs(tmp_path):
    refusal = install_cell_s_verdict(tmp_path, "1.0")
    assert f"version {__version__} or later" in refusal and f"Get {WHEEL}" in refusal


def test_the_install_cell_asks_for_a_restart_if_an_old_package_is_in_use(tmp_path):
    refusal = install_cell_s_verdict(tmp_path, "1.0", before="import prmimo_lite")
    assert "Restart the kernel" in refusal
