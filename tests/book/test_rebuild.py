"""A build runs no cell and refuses a stale one, and a second build misses nothing."""

import io

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from tools.site.fresh import StaleNotebookError
from tools.stored import ROOT, tidy

MODE = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["execute"]
PAGES = {
    "conf.py": "extensions = ['myst_nb', 'tools.site.fresh', 'tools.site.rebuild']\n"
    "source_suffix = {'.rst': None}\n"  # other tests' parsers alter Sphinx's default
    f"myst_heading_anchors = 2\nnb_execution_mode = {MODE['execute_notebooks']!r}",
    "index.md": "# Book\n```{toctree}\none\ntwo\n```\nSee [](one.md#a-part).",
    "one.md": "# One\n## A part\nSome words.",
}


@pytest.fixture
def book(tmp_path):
    for name, text in PAGES.items():
        (tmp_path / name).write_text(text, "utf-8")
    stored = [new_output("stream", name="stdout", text="as stored")]
    cell = new_code_cell("raise SystemError", execution_count=1, outputs=stored)
    notebook = new_notebook(cells=[new_markdown_cell("# Two"), cell])
    tidy(notebook)
    nbformat.write(notebook, tmp_path / "two.ipynb")
    assert build(tmp_path) == ({"index", "one", "two"}, "")
    return tmp_path


def build(folder):
    """The pages that a build writes, and its warnings."""
    warnings, written = io.StringIO(), set()
    out = folder / "_build"
    settings = {"exclude_patterns": ["_build"]}
    with docutils_namespace():
        app = Sphinx(
            *(folder, folder, out / "html", out / "trees", "html", settings, None),
            warning=warnings,
            warningiserror=True,
            keep_going=True,
        )
        app.connect("doctree-resolved", lambda app, tree, name: written.add(name))
        app.build()
    return written, warnings.getvalue()


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_the_page_shows_stored_outputs_until_the_code_changes(book):
    assert "as stored" in (book / "_build/html/two.html").read_text("utf-8")
    edit(book / "two.ipynb", "SystemError", "KeyError")
    with pytest.raises(StaleNotebookError, match=r"two\.ipynb.*make refresh STALE=1"):
        build(book)


def test_a_word_rebuilds_its_page_and_a_heading_or_a_tool_rebuilds_all(book):
    edit(book / "one.md", "Some", "Other")
    assert "two" not in build(book)[0]
    assert "Other words" in (book / "_build/html/one.html").read_text("utf-8")
    edit(book / "one.md", "# One", "# First")
    assert "two" in build(book)[0]
    (book / "requirements.txt").touch()
    assert "two" in build(book)[0]


def test_a_link_that_an_edit_breaks_on_another_page_warns_until_it_is_mended(book):
    edit(book / "one.md", "A part", "The part")
    assert "a-part" in build(book)[1]
    assert "a-part" in build(book)[1]
    edit(book / "index.md", "a-part", "the-part")
    assert build(book)[1] == ""
