"""The site offers the kit, the slides work offline, and the worksheets run."""

from zipfile import ZipFile

import nbformat
import pytest
from playwright.sync_api import expect

from tools.browser import edition
from tools.course import ARCHIVE, FOLDER, HAND_IN, LESSONS, WHEEL
from tools.course.kit import COURSE
from tools.course.pages import GUIDES
from tools.execution import execute
from tools.outline import figures, has_tag, split_at_exercises
from tools.stored import ROOT

every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
HTML = ROOT / "_build" / "html"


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


@every_lesson
def test_a_deck_works_from_a_file_and_every_slide_fits(path, open_page):
    page = open_page((COURSE / "slides" / f"{path.stem}.html").as_uri())
    page.wait_for_selector(".reveal.ready")
    shown = " ".join(page.locator("figcaption").all_text_contents())
    lesson = nbformat.v4.new_notebook(
        cells=split_at_exercises(nbformat.read(path, 4))[0]
    )
    assert [n for n, _ in figures(lesson) if f"Figure {n}." not in shown] == []
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("[data-mjx-error], [fill=red]").count() == 0
    for _ in range(page.locator("section").count()):
        slide = page.locator("section.present")
        assert slide.evaluate("s => s.scrollHeight <= 720 && s.scrollWidth <= 1280")
        text = slide.inner_text()
        for code in slide.locator("pre").all_inner_texts():  # may have a backslash
            text = text.replace(code.strip(), "")
        assert "\\" not in text and "$" not in text
        if slide.locator("[data-play]").count():
            slide.get_by_role("button", name="Play").click()
            slide.get_by_role("button", name="Pause").click()
        assert "Not attempted" not in slide.inner_text()
        if slide.locator(".body").count():
            assert (
                float(slide.locator(".body").evaluate("b => b.style.zoom || 1")) > 0.6
            )
        assert (
            slide.locator("figcaption").count() == slide.locator("img:visible").count()
        )
        page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.isLastSlide()") and page.faults == []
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


def test_the_speaker_s_window_shows_the_notes_from_a_file(deck):
    notes = deck.locator("section.present .notes")
    expect(notes).to_be_hidden()
    with deck.expect_popup() as popup:
        deck.keyboard.press("s")
    shown = popup.value.locator(".speaker-controls-notes .value")
    expect(shown).to_contain_text(notes.text_content().strip()[:20], timeout=90_000)
    popup.value.close()


@pytest.mark.parametrize("name", GUIDES.values())
def test_a_guide_works_from_a_file(name, open_page):
    page = open_page((COURSE / name).as_uri())
    page.evaluate("MathJax.startup.promise.then(() => {})")
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("[data-mjx-error], [fill=red]").count() == 0
    assert ":::" not in page.inner_text("main") and page.faults == []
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
