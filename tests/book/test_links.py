"""The links that the build makes, to equations and to the glossary."""

import io
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from tools.outline import figures
from tools.site import equations, terms
from tools.stored import CHAPTERS, ROOT

GLOSSARY = (ROOT / "chapters" / "glossary.md").read_text("utf-8")
ENTRIES = re.findall(r"^((?:\w.*\n)+)  (.*)", GLOSSARY, re.MULTILINE)
TERMS = [term for names, _ in ENTRIES for term in names.splitlines()]

SETTINGS = """
extensions = ["myst_parser", "sphinx_exercise"]
extensions += ["tools.site.equations", "tools.site.glossary"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_heading_anchors = 3
"""
EQUATION = "$$\n\\begin{{equation*}} x = 1 \\tag{{{}}} \\end{{equation*}}\n$$\n"
PAGES = {
    "index": "# Book\n```{toctree}\n:glob:\nchapters/*\n```",
    "chapters/01_one": f"""# One
## The mode (8)
`the mode (8)`, $\\text{{the mode}} (8)$ and [the mode (8)](02_two.md).

:::{{admonition}} The mode (8)
Put **the sizes (8)** in (2.1), and (8) again.
:::

A weak mode is a mode. So is the mode.

{EQUATION.format(8)}
{EQUATION.format(3)}""",
    "chapters/02_two": f"""# Two
:::{{exercise}}
:label: ask
Use (3) and (8).
:::

:::{{solution}} ask
The mode of (2.1).
:::

Two modes. The *spectrum*.

{EQUATION.format(2.1)}
{EQUATION.format(3)}""",
    "chapters/glossary": """# Glossary
:::{glossary}
mode
  The mode is one part. See [Chapter 1](01_one.md#the-mode-8).

spectrum
  A list for the modes. See [Chapter 2](02_two.md).
:::""",
}


def build(folder, builder, pages=PAGES):
    """Build a tiny book, and return its warnings."""
    (folder / "chapters").mkdir()
    (folder / "conf.py").write_text(SETTINGS)
    for name, text in pages.items():
        (folder / f"{name}.md").write_text(text, "utf-8")
    warnings = io.StringIO()
    with docutils_namespace():
        out = folder / "out"
        Sphinx(
            folder, folder, out, out / "trees", builder, None, None, warnings
        ).build()
    return warnings.getvalue()


@pytest.fixture(scope="module")
def links(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    assert build(folder, "html") == ""

    def find(page, kind):
        text = (folder / "out" / "chapters" / f"{page}.html").read_text("utf-8")
        return BeautifulSoup(text, "html.parser").select(f"a:has(> .{kind})")

    return find


def test_a_citation_leads_to_this_pages_equation_or_else_to_the_first(links):
    found = [a["href"] for a in links("01_one", "bookequation")]
    assert found == ["#equation-8", "02_two.html#equation-2-1", "#equation-8"]
    found = [a["href"] for a in links("02_two", "bookequation")]
    assert found == ["#equation-3", "01_one.html#equation-8", "#equation-2-1"]


def test_only_the_first_use_in_each_chapters_prose_is_linked(links):
    (link,) = links("01_one", "bookterm")
    assert link.previous_sibling == "A weak "
    assert link.parent.text == "A weak mode is a mode. So is the mode."
    assert link["href"] == "glossary.html#term-mode"
    assert link["title"] == "The mode is one part."
    assert [a.text for a in links("02_two", "bookterm")] == ["modes", "spectrum"]


def test_an_entry_links_to_other_entries_and_not_to_itself(links):
    assert [a.text for a in links("glossary", "bookterm")] == ["modes"]


def test_print_has_the_same_links_and_a_label_for_each(tmp_path):
    assert build(tmp_path, "latex") == ""
    (file,) = (tmp_path / "out").glob("*.tex")
    tex = file.read_text("utf-8")
    assert tex.count(r"\DUrole{bookterm}") == 4
    assert tex.count(r"\DUrole{bookequation}") == 6
    assert tex.count(r", page~\pageref") == 2
    labels = re.findall(r"\\label\{\\detokenize\{(.*?)\}", tex)
    wanted = re.findall(r"\\(?:hyperref\[|pageref\{)\\detokenize\{(.*?)\}", tex)
    assert set(wanted) <= set(labels) and len(set(labels)) == len(labels)


def test_a_number_that_no_equation_has_is_a_warning_which_fails_the_build(tmp_path):
    warnings = build(tmp_path, "html", {"index": "# Book\nBy (13.9), it holds."})
    assert "index cites (13.9), but no equation has that number" in warnings


def test_what_is_taken_for_a_citation():
    text = "(8), (4)-(6), P1 (12), (13.5)'s, (A.1); (2022), (0.25), f(2), 0.45 (3.16)"
    assert equations.CITATION.findall(text) == ["8", "4", "6", "12", "13.5", "A.1"]


def test_every_equation_that_a_caption_cites_exists():
    """The build checks the prose, but a caption is a cell's output."""
    notebooks = [nbformat.read(path, 4) for path in CHAPTERS]
    text = "".join(cell.source for notebook in notebooks for cell in notebook.cells)
    captions = [caption for notebook in notebooks for _, caption in figures(notebook)]
    cited = equations.CITATION.findall(" ".join(captions))
    assert set(cited) <= set(equations.TAG.findall(text))


@pytest.mark.parametrize(
    ("chapter", "text", "linked"),
    [
        (15, "We load a file, and the reader loads it.", []),
        (15, "Each load has 2 ohms, and the loads drift.", ["load", "load"]),
        (10, "The load of a file takes time.", []),
        (15, "To match that, the two match, and it is no match for them.", []),
        (15, "One fixed match needs a matching circuit.", ["match", "match"]),
        (3, "The bright band runs down the diagonal.", []),
        (17, "A band of grey shows the band of frequencies.", ["band"]),
        (17, "In quick mode, the weakest mode is lost.", ["mode"]),
        (5, "The chain of arrows ends where the chain began.", []),
        (12, "By the chain rule, radio chains cost more.", ["chain"]),
        (
            12,
            "The peak power gain of the grating lobes",
            ["power gain", "grating lobe"],
        ),
        (16, "The sum capacity is no radiated one.", ["sum capacity"]),
        (17, "Is it worth building? It is worth 12 fixed chains.", ["worth", "chain"]),
        (12, "The baseline is weak, and water-filling feeds it.", ["water-filling"]),
        (4, "A matrix of the same size, at full size, wins by a wide margin.", []),
        (7, "A pilot sample finds the null vector.", []),
        (7, "The paper's settings give the spectra.", ["spectrum"]),
    ],
)
def test_a_term_is_told_from_an_everyday_word_and_from_a_longer_term(
    chapter, text, linked
):
    uses = terms.Finder(TERMS)(text)
    assert [use.term for use in uses if use.is_sure(text, chapter)] == linked


def test_the_exceptions_are_for_terms_that_the_glossary_has():
    assert {*terms.SPELLINGS, *terms.EVERYDAY} <= set(TERMS)


def test_every_notebook_is_read_with_some_chapters_meanings():
    assert [path.stem for path in CHAPTERS if not terms.chapter_of(path.stem)] == []


def test_an_entry_is_one_or_two_sentences_and_points_to_its_chapter():
    assert len(ENTRIES) == GLOSSARY.count("\n  ")
    for names, text in ENTRIES:
        found = re.fullmatch(r"(.*) See \[Chapter (\d+)\]\((\d+)_\S+\)\.", text)
        assert found and int(found[2]) == int(found[3]), names
        assert len(re.findall(r"\.(?: |$)", found[1])) in (1, 2), names
