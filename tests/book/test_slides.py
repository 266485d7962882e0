"""What goes on a slide and in its notes, and the questions for the class."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from prmimo_lite import plots, sliders
from tools.course import LESSONS
from tools.course.prose import blocks
from tools.course.questions import Question, question
from tools.course.room import room_for, smallest_font
from tools.course.slides import SLIDE, SUMMARY, deck
from tools.outline import split_at_exercises

text = new_markdown_cell


def comment(name, prose=""):
    return text(f"{prose}\n\n<!-- slide: {name}\n- point {name}\n-->")


def figure(number):
    data = {"text/html": f"<img>figure {number}", "text/plain": f"Figure 1.{number}. x"}
    cell = new_code_cell(f"# Figure: view {number}", metadata={"tags": ["hide-input"]})
    cell.outputs = [new_output("display_data", data)]
    return cell


def slides(*cells, part=".body"):
    page = deck(new_notebook(cells=[text("# T"), *cells, text("## Exercises")]), 1)
    found = BeautifulSoup(page, "html.parser").select(part)
    return [x.get_text(" ", strip=True).replace("\n", " ") for x in found]


def test_points_share_a_slide_with_the_first_figure_after_them():
    cells = [figure(1), comment("a"), figure(2), figure(3)]
    assert slides(*cells) == ["figure 1", "point a figure 2", "figure 3"]
    assert slides(*cells, part="h2") == ["View 1", "a", "View 3"]


def test_points_explain_the_figure_just_before_them_if_it_has_none():
    found = slides(figure(1), comment("a"), comment("b"), figure(2))
    assert found == ["point a figure 1", "point b figure 2"]


def test_points_take_nothing_from_another_section_or_another_comment():
    assert slides(figure(1), comment("a", "## Next")) == ["figure 1", "point a"]
    assert slides(comment("a"), text("## Next"), figure(1)) == ["point a", "figure 1"]
    assert slides(comment("a"), text("## Next"), new_code_cell("x\n" * 4)) == [
        "point a"
    ]
    assert slides(comment("a"), figure(1), comment("b"))[1] == "point b"
    assert slides(comment("a", "$$\nx \\tag{1}\n$$\n\n## Next")) == ["point a"]


def test_points_with_no_figure_take_their_table_or_else_their_code():
    cell = new_code_cell("x\n" * 4, outputs=[new_output("stream", text="1 < 2")])
    assert slides(comment("a"), cell) == ["point a x x x x 1 < 2"]
    assert slides(comment("a", "| b |\n|---|\n| c |"), cell) == ["point a b c"]


def test_code_after_an_equation_gets_its_own_slide_if_it_prints():
    equation = comment("a", "$$\nx \\tag{1}\n$$")
    prints = new_code_cell("y\n" * 4, outputs=[new_output("stream", text="2")])
    later = [comment("b"), figure(1)]
    assert slides(equation, prints, *later, part="h2") == ["a", "a: in code", "b"]
    first, second = slides(equation, prints)
    assert "y" not in first and second == "y y y y 2"
    assert slides(equation, new_code_cell("y\n" * 4)) == [first]


def test_code_goes_with_the_points_after_it_if_they_have_nothing_else_to_show():
    equation = comment("a", "$$\nx \\tag{1}\n$$")
    found = slides(equation, printing(), comment("b"))
    assert found[1:] == ["point b y y y y 2"]


def test_tables_and_short_code_go_below_the_points_and_the_rest_beside():
    assert slides(comment("a", "| b |\n|---|\n| c |"), part=".stack")
    assert slides(comment("a"), new_code_cell("x\n" * 4), part=".stack")
    assert not slides(comment("a"), new_code_cell("x\n" * 25), part=".stack")
    assert not slides(comment("a"), figure(1), part=".stack")


@pytest.fixture
def slider_cell(monkeypatch):
    cell = new_code_cell("# Slider: x", metadata={"tags": ["hide-input"]})

    def display(bundle, raw):
        cell.outputs = [new_output("display_data", {"text/html": bundle["text/html"]})]

    monkeypatch.setenv("PRMIMO_QUICK", "0")
    monkeypatch.setattr(sliders, "display", display)
    sliders.slider(lambda _: Figure((1, 1)), [-1, 2, 30], "tilt", "A dot.", start=2)
    return cell


def test_a_question_shows_the_slider_s_start_and_the_answer_its_stop(slider_cell):
    asking = text("Predict first: why?\n\n<!-- slide: a\n- point a\nslider: -1\n-->")
    cells = [text("# T"), asking, slider_cell, text("## Exercises")]
    page = BeautifulSoup(deck(new_notebook(cells=cells), 1), "html.parser")
    shown = [x["alt"] for x in page.select("img:not([style*='display:none'])")]
    assert shown == ["A dot. Here tilt = 2.", "A dot. Here tilt = -1."]
    assert slides(asking, slider_cell) == ["Why? tilt = 2", "point a tilt -1"]
    assert [x["value"] for x in page.select("input")] == ["0"]


def test_a_stop_that_the_slider_lacks_is_an_error(slider_cell):
    with pytest.raises(ValueError, match=r"slider: 3'.*'tilt' stops only at -1, 2, 30"):
        slides(text("<!-- slide: a\n- point a\nslider: 3\n-->"), slider_cell)


@pytest.mark.parametrize(("prose", "number"), [("", 1), ("See Figure 1.2.", 2)])
def test_the_summary_shows_the_figure_that_it_cites_or_the_opening_one(prose, number):
    summary = comment(SUMMARY, f"## {SUMMARY}\n\n{prose}")
    found = slides(figure(1), figure(2), summary, comment("a"), figure(3))
    assert found[2] == f"point {SUMMARY} figure {number}"


def test_the_notes_are_the_prose_that_leads_to_a_slide_and_that_discusses_it():
    found = slides(
        comment("a", "Before [a](05_sof.ipynb)."),
        figure(1),
        comment("b", "About 1.\n\n:::{admonition} Ours\n:class: note\nBefore b.\n:::"),
        text("After b.\n\n## Next"),
        comment("c", "Before c."),
        part=".notes",
    )
    assert found == ["Before a. About 1.", "Ours Before b. After b.", "Before c."]


def notes(*cells):
    return slides(*cells, part=".notes")


def printing():
    return new_code_cell("y\n" * 4, outputs=[new_output("stream", text="2")])


def test_what_code_printed_is_discussed_on_that_code_s_slide():
    after = comment("b", "It is 2.\n\nNow b.")
    assert notes(comment("a", "A."), printing(), after) == ["A. It is 2.", "Now b."]
    after = comment("b", "**A new idea.** Now b.")
    assert notes(comment("a", "A."), printing(), after) == ["A.", "A new idea. Now b."]


def test_an_equation_and_its_code_share_only_the_paragraph_between_them():
    equation = comment("a", "Derive.\n\n$$\nx \\tag{1}\n$$\n\nTry it.\n\n(Aside.)")
    first, second = notes(equation, printing(), text("It is 2.\n\nSo."))
    assert first.startswith("Derive.") and first.endswith("Try it. (Aside.)")
    assert second == "Try it. (Aside.) It is 2. So."


def test_a_cell_of_text_that_more_text_follows_stays_with_the_slide_before():
    found = notes(figure(1), text("One.\n\nTwo."), comment("b", "B."), figure(2))
    assert found == ["One. Two.", "B."]


def test_a_paragraph_is_also_in_the_notes_of_the_figure_that_it_cites():
    found = notes(figure(1), figure(2), text("See Figure 1.1."))
    assert found[0] == "See Figure 1.1."


def test_a_section_with_no_slide_leads_to_the_next_and_a_subsection_ends_the_last():
    cells = [
        comment("a", "A."),
        text("### More\n\nMore of a.\n\n## Why b\n\nBecause."),
        comment("b", "## B\n\nB."),
        text("## An optional proof\n\nProof."),
    ]
    assert notes(*cells) == ["A. More of a.", "Because. B."]


def picture(inches, source=""):
    """A cell that draws a figure of the book's width, and this height."""
    tag = plots.image_tag(Image.new("RGB", (960, round(150 * inches))), "A box.")
    output = new_output("display_data", {"text/html": tag + "picture"})
    return new_code_cell(source, outputs=[output])


@pytest.mark.parametrize(
    ("source", "points"),
    [
        ("ax.text(0, 0, 'x', fontsize=14); plt.figure(figsize=(6.4, 3))", 10),
        ("ax.plot(x, markersize=6); rng.normal(size=3)", 10),
        ("ax.legend(title_fontsize=9.5)", 9.5),
        ("ax.tick_params(labelsize=9); ax.text(0, 0, 'x', size=8)", 8),
        ("ax.legend(prop={'size': 7})", 7),
        ("ax.xaxis.label.set_size(9)", 9),
    ],
)
def test_the_smallest_font_is_read_from_the_code_that_draws(source, points):
    assert smallest_font(source) == points


def test_a_tall_picture_takes_the_slide_s_height_and_sooner_with_small_labels():
    assert not slides(picture(4.4), part=".tall")
    assert slides(picture(4.4, "ax.legend(fontsize=9)"), part=".tall")
    assert slides(picture(5), part=".tall")


def test_a_picture_that_equations_would_crowd_gets_its_own_slide():
    points = "<!-- slide: a\n- $x$ is heat\n- It rises\n-->"
    equation = text(f"$$\nx \\tag{{1}}\n$$\n\n{points}")
    assert len(slides(equation, picture(3))) == 1
    first, second = slides(equation, picture(4.4))
    assert "tag{1}" in first and first.endswith("is heat")
    assert second == "It rises picture"


@pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
def test_every_figure_can_be_shown_with_labels_of_16_pixels(path):
    """If not, give the figure larger fonts or less height: see docs/contributing.md."""
    for cell in split_at_exercises(nbformat.read(path, 4))[0]:
        outputs = cell.get("outputs", [])
        for room in filter(None, (room_for(x, cell.source) for x in outputs)):
            assert room.width <= 821 and room.height <= 680, cell.source[:70]


def test_a_question_comes_before_the_slide_that_answers_it():
    asking = "Predict, then move the slider: why?"
    wanted = ["Why?", "point a figure 1"]
    assert slides(comment("a", asking), figure(1)) == wanted
    assert slides(comment("a"), text(asking), figure(1)) == wanted
    assert slides(comment("b", asking), comment("a"), figure(1))[1:] == wanted
    assert slides(comment("a", asking)) == ["Why?", "point a"]


@pytest.mark.parametrize(
    ("paragraph", "context", "asked"),
    [
        ("Turn it. Predict, then move it: how? And why?", "Turn it.", "How? And why?"),
        ("Turn it. How? Predict, then move the slider.", "Turn it.", "How?"),
        ("Predict first. It has 5.6. How? (An aside.)", "It has 5.6.", "How?"),
        ("We call `f`. Figure 1.2 shows it. Predict first: how?", "", "How?"),
        ("Predict which grows. It is the first.", "", "Predict which grows."),
    ],
)
def test_a_question_is_taken_from_each_way_of_asking(paragraph, context, asked):
    assert question(paragraph) == Question(context, asked)


def test_other_prose_asks_nothing():
    assert question("Can we predict it? Predictions vary.") is None


@pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
def test_every_deck_has_its_chapter_s_points_prose_and_questions(path):
    lesson = split_at_exercises(nbformat.read(path, 4))[0]
    prose = "\n\n".join(cell.source for cell in lesson if cell.cell_type == "markdown")
    page = deck(new_notebook(cells=[*lesson, text("## Exercises")]), 1)
    soup = BeautifulSoup(page, "html.parser")
    points = "\n".join(points for _, points in SLIDE.findall(prose))
    assert len(soup.select(".points li")) == len(re.findall(r"(?m)^ *- ", points))

    predictions = [x for x in blocks(prose) if re.search(r"\bPredict\b", x)]
    assert predictions, "the lesson needs a sentence that starts with 'Predict'"
    assert len(soup.select(".question + section")) == len(predictions)

    notes = [aside.text for aside in soup.select(".notes")]
    assert all(x.strip() for x in notes)
    spoken = " ".join(notes)
    assert re.findall(r":::|slide:|\$|\]\(", spoken) == []
    taught = re.match(r"(?s).*<!-- slide:.*?(?=\n## |\Z)", prose)[0]
    openings = (re.match(r"[A-Z][a-z ,]{15,}", block) for block in blocks(taught))
    assert [x[0] for x in openings if x and x[0] not in spoken] == []
