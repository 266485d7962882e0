"""The site offers the kit, the slides work offline, and the worksheets run."""

import re
import subprocess
import unicodedata
from collections import Counter
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from nbformat.v4 import new_notebook
from playwright.sync_api import expect

from tools.browser import edition
from tools.contents import for_students
from tools.course import ARCHIVE, FOLDER, HAND_IN, LESSONS, WHEEL
from tools.course.kit import COURSE
from tools.course.pages import GUIDES
from tools.course.room import STYLE, smallest_font
from tools.execution import execute
from tools.outline import figures, has_tag, split_at_exercises
from tools.stored import ROOT

every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
HTML = ROOT / "_build" / "html"
SURVEY = Path(__file__).with_name("survey_slides.js").read_text("utf-8")
DPI = STYLE["figure.dpi"]


def test_the_teaching_page_links_to_the_whole_kit_and_the_archive_holds_it():
    kit = [WHEEL, f"worksheets/{HAND_IN}"]
    kit += [f"worksheets/{path.name}" for path in LESSONS]
    kit += [f"slides/{path.stem}.html" for path in LESSONS]
    wanted = [ARCHIVE, *(f"{FOLDER}/{name}" for name in kit)]
    wanted += [edition.address(f"worksheets/{path.name}") for path in LESSONS]
    text = (HTML / "chapters" / "teaching.html").read_text("utf-8")
    assert [name for name in wanted if f'href="../{name}"' not in text] == []
    with ZipFile(HTML / ARCHIVE) as archive:
        for name in [
            *kit,
            "README.md",
            *GUIDES.values(),
            f"chapters/{LESSONS[0].name}",
        ]:
            assert (
                archive.read(f"{FOLDER}/{name}") == (HTML / FOLDER / name).read_bytes()
            )
            assert (COURSE / name).is_file()


def test_a_chapter_s_page_gives_its_worksheet_and_its_slides(site, open_page):
    page = open_page(f"{site}chapters/{LESSONS[0].stem}.html")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download it").click()
    assert download.value.suggested_filename == LESSONS[0].name
    assert (
        nbformat.read(download.value.path(), 4).cells[1].source.startswith("# Install")
    )
    page.get_by_role("link", name="Slides", exact=True).click()
    page.wait_for_selector(".reveal.ready")
    page.close()


def open_deck(open_page, path, query=""):
    page = open_page((COURSE / "slides" / f"{path.stem}.html").as_uri() + query)
    page.set_viewport_size({"width": 1280, "height": 720})
    page.wait_for_selector(".reveal.ready")
    return page


def letters(text):
    """How often each character occurs. A PDF orders columns and ligatures its way."""
    return Counter("".join(unicodedata.normalize("NFKC", text).split()))


def expect_to_print_whole(page, slides):
    """Each page of the PDF has all the text of its slide, and nothing sticks out."""
    pdf = page.pdf(prefer_css_page_size=True)
    read = subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True
    )
    pages = read.stdout.decode().split("\f")[:-1]
    assert len(pages) == len(slides)
    for slide, printed in zip(slides, pages, strict=True):
        assert not letters(slide["text"]) - letters(printed), slide["heading"]
    page.emulate_media(media="print")  # equations and pictures are not text
    for slide, printed in zip(slides, page.evaluate(SURVEY, True), strict=True):
        assert printed["outside"] == [], slide["heading"]
        assert printed["drawings"] == slide["drawings"], slide["heading"]


@every_lesson
def test_every_slide_fits_can_be_read_and_prints_whole(path, open_page):
    page = open_deck(open_page, path)
    lesson, _ = split_at_exercises(for_students(nbformat.read(path, 4)))
    fonts = {
        found[0]: smallest_font(cell.source)
        for cell in lesson
        for found in figures(new_notebook(cells=[cell]))
    }
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("[data-mjx-error], [fill=red]").count() == 0
    slides = page.evaluate(SURVEY, False)
    assert {slide["figure"] for slide in slides} - {""} == fonts.keys()
    for slide in slides:
        assert slide["outside"] == [] and slide["font"] >= 16, slide["heading"]
        assert not re.search(r"[\\$]", slide["prose"]), slide["heading"]
        assert "Not attempted" not in slide["text"]
        assert len(slide["scales"]) == slide["captions"]
        for scale in slide["scales"]:  # a question shows the next slide's figure
            font = fonts[next(x["figure"] for x in slides[slide["k"] :] if x["figure"])]
            assert font * DPI / 72 * scale >= 16, slide["heading"]
    expect_to_print_whole(page, slides)
    assert page.faults == []
    page.close()


def test_a_deck_prints_whole_from_reveal_s_address_for_print_and_overview(open_page):
    page = open_deck(open_page, LESSONS[-1], "?print-pdf")
    slides = page.evaluate(SURVEY, False)
    page.keyboard.press("o")
    expect_to_print_whole(page, slides)
    page.close()


@pytest.fixture
def deck(open_page):
    """A deck with a slider that plays, turned to that slide."""
    decks = sorted((COURSE / "slides").glob("*.html"))
    page = open_page(
        next(x for x in decks if "data-play" in x.read_text("utf-8")).as_uri()
    )
    page.wait_for_selector(".reveal.ready")
    page.evaluate("""Reveal.slide(
        Reveal.getSlides().findIndex(slide => slide.querySelector("[data-play]")))""")
    yield page
    page.close()


def slide_number(page):
    return page.evaluate("Reveal.getIndices().h")


def test_the_keys_turn_the_slides_after_a_click_on_a_slider_or_its_button(deck):
    start = slide_number(deck)
    keys = {"ArrowRight": 1, "PageDown": 1, "Space": 1, "ArrowLeft": -1, "PageUp": -1}
    for control in ("input", "button"):
        for key, step in keys.items():
            deck.locator(f"section.present .book-slider {control}").click()
            deck.keyboard.press(key)
            assert slide_number(deck) == start + step, (control, key)
            deck.evaluate(f"Reveal.slide({start})")


def test_a_slider_reached_by_keyboard_keeps_its_arrows_but_not_the_remote(deck):
    start = slide_number(deck)
    slider = deck.locator("section.present .book-slider input")
    slider.press("Home")
    deck.keyboard.press("ArrowRight")
    assert slider.input_value() == "1" and slide_number(deck) == start
    deck.keyboard.press("PageDown")
    assert slide_number(deck) == start + 1


def test_a_finger_on_a_slider_moves_it_and_elsewhere_turns_the_slide(deck):
    touch = deck.context.new_cdp_session(deck)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def swipe_left(element):
        box = element.bounding_box()
        y = box["y"] + box["height"] / 2
        for k in range(10):
            point = {"x": box["x"] + box["width"] * (0.99 - 0.11 * k), "y": y}
            kind = "touchMove" if k else "touchStart"
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    start = slide_number(deck)
    slider = deck.locator("section.present .book-slider input")
    slider.press("End")
    swipe_left(slider)
    expect(slider).to_have_value("0")
    assert slide_number(deck) == start
    swipe_left(deck.locator("section.present img:visible"))
    assert slide_number(deck) == start + 1


def test_the_speaker_s_window_shows_the_notes_and_shares_the_sliders(deck):
    notes = deck.locator("section.present .notes")
    expect(notes).to_be_hidden()
    room = deck.locator("section.present .book-slider")
    room.locator("input").fill("2")
    room.locator("input").blur()
    with deck.expect_popup() as popup:
        deck.keyboard.press("s")
    shown = popup.value.locator(".speaker-controls-notes .value")
    expect(shown).to_contain_text(notes.text_content().strip()[:20], timeout=90_000)
    speaker = popup.value.frame_locator("#current-slide iframe").locator(
        "section.present .book-slider"
    )

    def expect_frame(slider, k):
        expect(slider.locator("img").nth(k)).to_be_visible(timeout=90_000)
        expect(slider.locator("input")).to_have_value(str(k))

    expect_frame(speaker, 2)
    speaker.locator("input").fill("1")
    expect_frame(room, 1)
    room.locator("input").fill("0")
    expect_frame(speaker, 0)
    speaker.get_by_role("button", name="Play").click()
    expect(room.locator("input")).not_to_have_value("0", timeout=90_000)
    speaker.get_by_role("button", name="Pause").click()
    popup.value.close()


@pytest.mark.parametrize("name", GUIDES.values())
def test_a_guide_works_from_a_file(name, open_page):
    page = open_page((COURSE / name).as_uri())
    page.evaluate("MathJax.startup.promise.then(() => {})")
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("[data-mjx-error], [fill=red]").count() == 0
    assert ":::" not in page.inner_text("main") and page.faults == []
    page.close()


def test_the_plan_s_link_to_a_worksheet_saves_it(open_page):
    page = open_page((COURSE / "plan.html").as_uri())
    with page.expect_download() as download:
        page.get_by_role("link", name="Worksheet", exact=True).first.click()
    assert download.value.suggested_filename == LESSONS[0].name
    sheet = COURSE / "worksheets" / LESSONS[0].name
    assert download.value.path().read_bytes() == sheet.read_bytes()
    page.close()


@every_lesson
def test_a_worksheet_has_the_picture_of_each_figure_that_it_carries(path):
    for cell in nbformat.read(COURSE / "worksheets" / path.name, 4).cells:
        assert cell.source.count("\n**Figure ") == cell.source.count("](data:image/")


@every_lesson
def test_a_worksheet_runs_alone_and_the_solutions_solve_it(path, tmp_path):
    sheet = nbformat.read(COURSE / "worksheets" / path.name, 4)
    text = "\n".join(cell.source for cell in sheet.cells)
    assert text.count("### Exercise") == path.read_text("utf-8").count("{exercise}")
    assert ":::" not in text
    _, exercises = split_at_exercises(nbformat.read(path, 4))
    solutions = [cell for cell in exercises if has_tag(cell, "solution")]
    assert not any(cell.source in text for cell in solutions)
    sheet.cells += solutions  # their assertions need nothing from the lesson
    execute(sheet, tmp_path)
