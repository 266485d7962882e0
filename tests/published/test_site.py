"""Every built page, as a reader meets it in Chromium."""

import re
from functools import cache
from urllib.parse import unquote, urldefrag

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from prmimo_lite import __version__
from tools.contents import for_students
from tools.outline import CITATION, anchor, figures
from tools.print.pdf import NAME
from tools.site import redirects
from tools.site.terms import chapter_of
from tools.stored import ROOT

HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
SOURCE_PAGE = (
    "_modules/prmimo_lite/antennas/power"  # one of those made from the package
)
ARTICLE = "article.bd-article"
PROSE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll('pre, code, mjx-container, script').forEach(e => e.remove());
    return copy.textContent;
}"""
OWN_TEXT = """all => all.flatMap(p => [...p.childNodes])
    .filter(node => node.nodeType == Node.TEXT_NODE).map(node => node.data)"""
MOVES = [
    *redirects.PAGES.items(),
    *(
        (f"{page}#{old}", new)
        for page, moved in redirects.SECTIONS.items()
        for old, new in moved.items()
    ),
]
# Whatever reaches past the screen with no scrolling box around it.
OVERFLOWING = """article => [...article.querySelectorAll('*')].filter(e => {
    if (e.closest('mjx-assistive-mml') || !e.checkVisibility()) return false;
    if (e.getBoundingClientRect().right <= innerWidth + 1) return false;
    for (let p = e.parentElement; p != article; p = p.parentElement)
        if (/auto|scroll/.test(getComputedStyle(p).overflowX)) return false;
    return true;
}).map(e => e.outerHTML.slice(0, 120))"""

# Equations and tables of which a part stays cut off, however a reader scrolls.
OUT_OF_REACH = """article => [...article.querySelectorAll('.math, table')].filter(e => {
    if (!e.checkVisibility()) return false;
    const parts = e.matches('table') ? [e] : [...e.querySelectorAll('mjx-c')];
    const boxes = [];
    for (let p = parts[0]?.parentElement; p && p != article; p = p.parentElement)
        if (getComputedStyle(p).overflowX != 'visible' && p.clientWidth) boxes.push(p);
    const edges = (side, scroll) => {
        for (const box of boxes)
            if (/auto|scroll/.test(getComputedStyle(box).overflowX))
                box.scrollLeft = scroll;
        return [parts, boxes].map(all => all.map(x => x.getBoundingClientRect()[side]));
    };
    const [rights, rightLimits] = edges('right', 1e5);
    const [lefts, leftLimits] = edges('left', -1e5);
    return Math.min(...lefts) < Math.max(0, ...leftLimits) - 2
        || Math.max(...rights) > Math.min(innerWidth, ...rightLimits) + 2;
}).map(e => e.id || e.textContent.slice(0, 60))"""
REDRAWN = "new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))"
# For each query, the addresses of Sphinx's first two results.
FIRST_RESULTS = """queries => queries.map(query => Search
    ._performSearch(...Search._parseQuery(query)).reverse().slice(0, 2)
    .map(([page, , anchor]) => `${page.split('/').pop()}.html${anchor}`))"""


@pytest.fixture(scope="module", params=[*PAGES, SOURCE_PAGE])
def page(request, site, open_page):
    page = open_page(f"{site}{request.param}.html")
    page.evaluate("window.MathJax?.startup?.promise.then(() => true)")
    page.evaluate("document.fonts.ready.then(() => true)")
    page.notebook = ROOT / f"{request.param}.ipynb"
    yield page
    page.close()


@cache
def source(relative):
    return (HTML / relative).read_text("utf-8")


def test_math_is_typeset_and_no_markup_shows(page):
    untypeset = page.locator(f"{ARTICLE} .math:not(:has(mjx-container))")
    assert untypeset.all_text_contents() == []
    errors = page.locator("mjx-merror, mjx-mtext[style*=red]")
    assert errors.count() == 0
    text = page.locator(ARTICLE).evaluate(PROSE)
    assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|:::|<!--|\]\().{0,30}", text) == []


def test_links_lead_somewhere(page, site):
    links = page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")
    for link in {link for link in links if link.startswith(site)}:
        path, name = map(unquote, urldefrag(link.removeprefix(site)))
        path = path.partition("?")[0]
        assert (HTML / path).is_file(), link
        assert not name or f'id="{name}"' in source(path), link
    assert not any("executablebooks/jupyter-book" in link for link in links)


def test_every_figure_loads_and_has_alt_text(page):
    images = page.eval_on_selector_all(
        f"{ARTICLE} img", "all => all.map(i => [i.naturalWidth, i.alt, i.className])"
    )
    for width, alt, kind in images:
        assert width > 0 and kind == "book-figure" and alt.strip(), alt


def test_every_slider_changes_its_picture_by_keyboard_and_mouse(page):
    for slider in page.locator(".book-slider:visible").all():
        control, picture = slider.locator("input"), slider.locator("img:visible")
        control.press("Home")
        pictures = [picture.get_attribute("src")]
        for _ in range(int(control.get_attribute("max"))):
            control.press("ArrowRight")
            pictures.append(picture.get_attribute("src"))
        assert len(set(pictures)) == len(pictures)
        control.click(position={"x": 2, "y": 16})
        assert picture.get_attribute("src") == pictures[0]


def test_every_figure_shows_its_caption_and_citations_link_to_it(page):
    stored = []
    if page.notebook.exists():
        stored = figures(for_students(nbformat.read(page.notebook, 4)))
    for number, caption in stored:
        shown = page.locator(f"#{anchor(number)} figcaption")
        expect(shown).to_have_text(f"Figure {number}. {caption}")
        assert page.locator(f"{ARTICLE} a[href='#{anchor(number)}']").count() > 0
    if stored:
        plain = page.locator(f"{ARTICLE} p").evaluate_all(OWN_TEXT)
        assert CITATION.findall(" ".join(plain)) == []


def test_a_chapter_links_each_term_once_and_only_in_its_prose(page):
    links = page.locator(f"{ARTICLE} a:has(> .bookterm)")
    terms = links.evaluate_all("all => all.map(a => a.hash)")
    if page.notebook.exists() and chapter_of(page.notebook.stem):
        assert terms and len(set(terms)) == len(terms)
    places = ":is(h1, h2, h3, .admonition-title, pre, code, .math, .cell_output, a a)"
    assert page.locator(f"{places} :is(.bookterm, .bookequation)").count() == 0


def test_a_link_to_an_equation_leads_to_the_equation_with_that_number(page, site):
    links = page.locator("a:has(> .bookequation)")
    for text, link in links.evaluate_all(
        "all => all.map(a => [a.textContent, a.href])"
    ):
        path, name = urldefrag(link.removeprefix(site))
        equation = source(path).partition(f'id="{name}"')[2].partition("</div>")[0]
        assert rf"\tag{{{text.strip('()')}}}" in equation, link


def test_every_function_and_class_links_to_its_source_and_back():
    reference = BeautifulSoup(source("chapters/api.html"), "html.parser")
    entries = reference.select("dl.py:is(.function, .class, .method) > dt")
    assert entries
    for entry in entries:
        link = entry.select_one("a:has(.viewcode-link)")
        assert link, entry["id"]
        path, name = urldefrag(link["href"].removeprefix("../"))
        back = source(path).partition(f'id="{name}">')[2].partition("[docs]")[0]
        assert f'api.html#{entry["id"]}"' in back


def test_a_play_button_steps_pauses_and_stops_at_the_end(page):
    for slider in page.locator(".book-slider[data-play]:visible").all():
        control, button = slider.locator("input"), slider.locator("button")
        control.press("End")
        button.click()  # from the start again
        expect(slider.locator("img").last).to_be_hidden()
        expect(button).to_have_text("Pause")
        control.press("End")  # which takes over from the button
        expect(button).to_have_text("Play")
        control.press("ArrowLeft")
        button.click()
        expect(slider.locator("img").last).to_be_visible(timeout=30_000)
        expect(button).to_have_text("Play")


def test_no_page_says_that_an_exercise_is_not_attempted(page):
    outputs = page.locator(".cell_output").all_text_contents()
    assert "Not attempted" not in " ".join(outputs)


def test_a_folded_cell_is_one_quiet_line_that_unfolds(page):
    for cell in page.locator(".cell.tag_hide-input").all():
        prompt = cell.locator("summary")
        assert prompt.bounding_box()["height"] < 30
        assert re.fullmatch(r"Show the .*(set-up|code|checks)", prompt.inner_text())
        prompt.click()
        expect(cell.locator(".cell_input")).to_be_visible()
        prompt.click()


@pytest.mark.parametrize(("old", "new"), MOVES)
def test_an_old_address_leads_to_the_new_one_from_disk(open_page, old, new):
    folder = (HTML / "chapters").as_uri()
    page = open_page(f"{folder}/{redirects.address(old)}")
    page.wait_for_url(f"{folder}/{redirects.address(new)}*")
    expect(page.locator(f"{ARTICLE} h1")).to_be_visible()
    if "#" in new:
        expect(page.locator(f"#{new.partition('#')[2]}")).to_be_visible()
    assert [fault for fault in page.faults if "outside" in fault] == []
    page.close()


def test_solutions_start_folded_and_unfold(page):
    for solution in page.locator(".solution.dropdown").all():
        expect(solution).to_have_class(re.compile("toggle-hidden"))
        title = solution.locator("> .admonition-title")
        name = re.compile(r"Solution to Exercise \d")
        expect(title.locator("button")).to_have_accessible_name(name)
        title.click(position={"x": 200, "y": 12})  # on its words
        expect(solution).not_to_have_class(re.compile("toggle-hidden"))
        assert "#" not in page.url
        expect(solution.locator("section p").first).to_be_visible()
    for cell in page.locator(".cell.tag_solution").all():
        expect(cell.locator(".cell_input")).to_be_hidden()
        cell.locator("summary").click()
        expect(cell.locator(".cell_input")).to_be_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_no_serious_violation(page, theme):
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    page.evaluate("Promise.all(document.getAnimations().map(a => a.finish()))")
    options = {"resultTypes": ["violations"], "preload": False}  # or axe makes requests
    found = Axe().run(page, context=ARTICLE, options=options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []


def test_nothing_overflows_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("document.getAnimations().forEach(a => a.finish())")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator(ARTICLE).evaluate(OVERFLOWING) == []


def test_every_equation_and_table_can_be_read_whole_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("document.getAnimations().forEach(a => a.finish())")
    page.evaluate(REDRAWN)
    assert page.locator(ARTICLE).evaluate(OUT_OF_REACH) == []


def test_each_name_of_the_package_in_the_prose_links_to_its_reference(page):
    for code in page.locator(f"{ARTICLE} p code:not(a *, .cell_output *)").evaluate_all(
        "all => all.map(c => [c.textContent, c.querySelector('a')?.hash])"
    ):
        name = re.match(r"pr\.([\w.]+)", code[0])
        if name and f'id="prmimo_lite.{name[1]}"' in source("chapters/api.html"):
            assert code[1] == f"#prmimo_lite.{name[1]}"


def test_the_footer_gives_the_version(page):
    expect(page.locator(".bd-footer-content")).to_contain_text(f"Version {__version__}")


def test_no_request_fails_or_leaves_the_site(page):
    assert page.faults == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_weighs_under_3_mb(name):
    assert (HTML / f"{name}.html").stat().st_size < 3e6  # its figures are inside it


def test_search_finds_water_filling(site, open_page):
    page = open_page(f"{site}search.html?q=water-filling")
    page.locator("#search-results a[href*='01_arrays']").first.click()
    expect(page.locator(f"{ARTICLE} h1")).to_contain_text("Arrays and capacity")


def test_a_search_for_any_term_leads_with_its_section_and_its_entry(site, open_page):
    glossary = BeautifulSoup(source("chapters/glossary.html"), "html.parser")
    terms = glossary.select(".glossary dt")
    names = [term.find(string=True) for term in terms]
    assert {"CFPA", "SOF"} <= set(names)
    page = open_page(f"{site}search.html?q=SOF")
    first = page.locator("#search-results li > a").first
    expect(first).to_have_attribute("href", re.compile("05_sof.html#"), timeout=90_000)
    for term, found in zip(terms, page.evaluate(FIRST_RESULTS, names), strict=True):
        section = term.find_next_sibling("dd").select("a")[-1]["href"]
        entries = [x for x in found if x.startswith("glossary.html#term-")]
        assert section in found and entries, term["id"]
    page.close()


def test_excerpts_show_formulas_and_no_tex(site, open_page):
    page = open_page(f"{site}search.html?q=aperture")
    expect(page.locator(".search-summary")).to_contain_text("found", timeout=90_000)
    results = page.locator("#search-results li:not(:has(> span))")
    expect(results.locator(".context")).to_have_count(results.count(), timeout=90_000)
    expect(results.locator("mjx-container").first).to_be_visible(timeout=90_000)
    assert re.findall(r".{0,20}\\.{0,20}", " ".join(results.all_inner_texts())) == []
    assert page.faults == []
    page.close()


def test_the_table_of_equations_links_every_function():
    table = BeautifulSoup(source("chapters/equations.html"), "html.parser")
    names = [x for x in table.select("td code") if not x.text.startswith("test_")]
    assert names
    assert [x.text for x in names if not x.select("a[href^='api.html#']")] == []


def test_tab_shows_where_it_is_and_passes_over_formulas(site, open_page):
    page = open_page(f"{site}chapters/05_sof.html")
    stops = page.locator(f"{ARTICLE} :is(span.math, mjx-container)[tabindex='0']")
    page.evaluate("MathJax.startup.promise.then(() => true)")
    expect(stops).to_have_count(0, timeout=90_000)
    page.keyboard.press("Tab")  # or the browser draws no ring
    for button in page.locator(".bd-header-article button:visible").all():
        button.focus()
        expect(button).to_have_css("outline-style", "solid")
    page.close()


def test_a_page_prints_dark_on_white_from_the_dark_theme(site, open_page):
    page = open_page(f"{site}chapters/glossary.html")
    assert page.locator(".btn-download-pdf-button").count() == 0
    page.evaluate("""() => {
        document.documentElement.dataset.theme = "dark";
        const style = getComputedStyle(document.querySelector(".bd-article p"));
        addEventListener("beforeprint", () => window.ink = style.color);
    }""")
    page.pdf(page_ranges="1")
    assert max(map(int, re.findall(r"\d+", page.evaluate("ink")))) < 80
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.close()


def test_the_site_offers_the_pdf(site, open_page):
    page = open_page(f"{site}{PAGES[1]}.html")
    assert page.locator(f"a[href$='{NAME}']").is_visible()
    assert (HTML / NAME).read_bytes().startswith(b"%PDF")
