"""The PDF holds the whole book."""

import re
import subprocess

import nbformat
import pytest

from prmimo_lite import __version__
from tools.contents import read_published
from tools.course import LESSONS
from tools.outline import figures, title
from tools.stored import CHAPTERS, ROOT

LATEX = ROOT / "_build" / "latex"


@pytest.fixture(scope="module")
def pages():
    """The text of each page, by its printed number."""
    command = ["pdftotext", "-layout", LATEX / "book.pdf", "-"]
    sheets = subprocess.check_output(command, text=True).split("\f")
    texts = [" ".join(sheet.split()) for sheet in sheets]
    first = next(k for k, text in enumerate(texts) if "Figure 0.1." in text)
    start = max(k for k in range(first) if re.search(r"\b[ivx]+$", texts[k]))
    return dict(enumerate(texts, -start))


@pytest.fixture(scope="module")
def latex():
    return (LATEX / "book.tex").read_text("utf-8")


@pytest.fixture(scope="module")
def notebooks():
    """Without any solution that is tagged `remove-cell`."""
    return read_published()


def source(notebooks, paths):
    return "\n".join(cell.source for path in paths for cell in notebooks[path].cells)


def test_the_title_page_says_what_the_book_is(pages):
    assert pages[min(pages)].startswith("Pattern-Reconfigurable MIMO An executable")
    assert f"Version {__version__}," in pages[min(pages)]


def test_every_chapter_is_printed_and_every_solution_is_at_the_back(pages, notebooks):
    text = " ".join(pages.values())
    front, _, back = text.rpartition("SOLUTIONS TO THE EXERCISES")
    for path in LESSONS:
        name = title(notebooks[path])
        assert name in front
        assert (f": {name}" in back) == ("{solution}" in source(notebooks, [path]))
    stored = source(notebooks, LESSONS)
    assert back.count("Solution to Exercise") >= stored.count("{solution}") > 0
    assert back.count("assert check(") >= stored.count("assert check(") > 0
    assert "Solution to Exercise" not in front


def test_an_exercise_and_its_solution_give_each_others_page(pages, notebooks):
    pattern = r"Exercise (\d+\.\d+) \(.{,150}?(Solution|Exercise) on page (\d+)"
    found = {
        (exercise, other): (number, int(page))
        for number, text in pages.items()
        for exercise, other, page in re.findall(pattern, text)
    }
    stored = source(notebooks, LESSONS)
    assert len(found) == 2 * stored.count("{solution}")
    for exercise, _ in found:
        assert found[exercise, "Solution"] == found[exercise, "Exercise"][::-1]


def test_every_figure_is_printed_with_its_caption(latex, notebooks):
    floats = re.findall(r"\\begin\{figure\}.*?\\end\{figure\}", latex, re.DOTALL)
    printed = {re.search(r"caption\{Figure (\S+)\.\}", f)[1]: f for f in floats}
    assert set(printed) == {n for x in notebooks.values() for n, _ in figures(x)}
    stored = "".join(path.read_text("utf-8") for path in CHAPTERS)
    sliders = re.findall(r'"Figure (\S+)\. .*\(Slider: ', stored)
    assert sliders
    for number, figure in printed.items():
        labels = re.findall(r"\.png\}\{([^}]*)", figure)
        assert len(set(labels)) >= 2 if number in sliders else labels == [""], number


def test_a_proof_is_plain_text_that_ends_in_a_square(latex, notebooks):
    stored = source(notebooks, CHAPTERS)
    proofs = re.findall(r"\{Proof\.\}.*?\\bookqed", latex, re.DOTALL)
    assert len(proofs) == stored.count("{prf:proof}") > 0
    assert "\\begin{sphinxadmonition}{note}\n" not in latex  # a box with no title


def test_every_equation_is_printed_and_no_exercise_is_cut_from_its_heading(
    latex, pages, notebooks
):
    stored = source(notebooks, CHAPTERS)
    tag = r"\\tag\{[^}]*\}"
    assert sorted(re.findall(tag, latex)) == sorted(re.findall(tag, stored))
    openings = {
        chapter: f"Exercise {chapter}.1 (" in text
        for text in pages.values()
        for chapter in re.findall(r"(?<!Version )(\d+)\.\d+ Exercises(?! \.)", text)
    }
    assert len(openings) == len(LESSONS) and all(openings.values())


def test_terms_and_equations_are_links_and_the_glossary_gives_pages(latex, pages):
    """A link that leads nowhere would be an undefined reference, tested below."""
    links = set(re.findall(r"\\hyperref\[\\detokenize\{chapters/(.*?)\}", latex))
    assert {"glossary:term-mode", "01_arrays_and_capacity:equation-8"} <= links
    glossary = (ROOT / "chapters" / "glossary.md").read_text("utf-8")
    assert latex.count(r", page~\pageref") == glossary.count("See [Chapter ")
    entry = r"water-filling The best way .*? See Chapter 1, page (\d+)\."
    (number,) = re.findall(entry, " ".join(pages.values()))
    assert re.search(r"1\.\d+ Water-filling", pages[int(number)])


def test_the_appendices_have_the_letters_of_their_figures():
    contents = (LATEX / "book.toc").read_text("utf-8")
    letters = dict(
        re.findall(r"\{chapter\}\{\\numberline \{([A-Z])\}(.*?)\}", contents)
    )
    for letter, name in {"A": "sof_details", "B": "ray_conventions"}.items():
        notebook = nbformat.read(ROOT / "chapters" / f"{name}.ipynb", 4)
        assert letters[letter].split()[0] == title(notebook).split()[0]


def test_the_paper_in_an_hour_comes_before_part_one_and_has_no_number():
    contents = (LATEX / "book.toc").read_text("utf-8")
    entries = re.findall(r"\\contentsline \{(?:part|chapter)\}\{(.*?)\}\{\d", contents)
    assert entries[:4] == [
        "Preface",
        "The paper in an hour",
        r"I\hspace {1em}The paper",
        r"\numberline {1}Arrays and capacity",
    ]


def test_the_manual_and_the_api_are_not_printed_but_links_say_where_they_are(
    latex, pages
):
    assert re.findall(r"detokenize\{(?:docs/|chapters/api).*?\}", latex) == []
    assert "{Manual}" not in latex
    assert "(online: “The browser edition”)" in " ".join(pages.values())


def test_folded_cells_and_live_messages_are_left_out(pages):
    pattern = r"# (?:Set.up|Figure|Slider|Table|Checks): \w|Not attempted yet: write"
    assert re.findall(pattern, " ".join(pages.values())) == []


def test_no_character_or_reference_is_missing():
    log = (LATEX / "book.log").read_text("utf-8", errors="replace")
    assert re.findall(r"Missing character.*|.*[Rr]eference.*undefined.*", log) == []


def test_no_text_overruns_its_line_or_table_cell():
    log = (LATEX / "book.log").read_text("utf-8", errors="replace")
    overruns = re.findall(r"Overfull \\hbox \(([\d.]+)pt too wide\)(.*)", log)
    assert "Float too large" not in log
    assert [where for points, where in overruns if float(points) > 5] == []
