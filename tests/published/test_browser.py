"""The browser edition in Chromium. Tests marked `pyodide` also start Python in it."""

import json
import re
import shutil

import nbformat
import pytest
from playwright.sync_api import expect
from reading import (
    SOON,
    downloaded,
    expect_the_books_numbers,
    opened,
    reload_once_saved,
    solution_outputs,
    type_into,
)

from tools.browser import driver, edition, runtime
from tools.contents import for_students
from tools.course import HAND_IN, LESSONS
from tools.outline import figures, has_tag
from tools.stored import CHAPTERS, ROOT

HTML = ROOT / "_build" / "html"
EDITION_FILES = HTML / edition.FOLDER / "files"
FIRST = f"chapters/{LESSONS[0].name}"
SHEET = f"worksheets/{LESSONS[0].name}"
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.id"
OPEN = "path => void jupyterapp.commands.execute('docmanager:open', {path})"
CORS = {"Access-Control-Allow-Origin": "*"}
MARKUP = r":::|\{(?:exercise|solution|prf|cite)|:label:|slide:"
# JupyterLab draws the text cell by cell, and only then gives each link its address.
DRAWN = """() => [...document.querySelectorAll('.jp-MarkdownCell')].every(cell =>
    cell.querySelector('.myst :is(p, h1, h2, h3, h4, details)')
    && [...cell.querySelectorAll('a[href]')].every(link =>
        /^(https?:|#)/.test(link.getAttribute('href'))))"""
AS_AN_IPAD = """Object.defineProperties(navigator, {
    userAgent: {value: navigator.userAgent.replace("X11", "Macintosh")},
    maxTouchPoints: {value: 5},
})"""


def follow_link(page, site, notebook, name="Run in your browser"):
    page.goto(site + notebook.replace(".ipynb", ".html"))
    page.get_by_role("link", name=name).click()
    return opened(page)


def folded_figures(path):
    cells = [c for c in nbformat.read(path, 4).cells if has_tag(c, "solution")]
    return len(figures(nbformat.v4.new_notebook(cells=cells)))


def test_every_notebook_links_to_its_copy_with_figures_and_its_worksheet():
    for path in CHAPTERS:
        text = (HTML / "chapters" / f"{path.stem}.html").read_text("utf-8")
        linked = re.findall(r'href="\.\./browser/lab/index\.html\?path=([^"]+)"', text)
        own = [f"chapters/{path.name}"] + [f"worksheets/{path.name}"] * (
            path in LESSONS
        )
        assert linked[: len(own)] == own
        assert all((EDITION_FILES / name).is_file() for name in linked)
        stored = for_students(nbformat.read(path, 4))
        copy = nbformat.read(EDITION_FILES / own[0], 4)
        assert [c.source for c in copy.cells] == [c.source for c in stored.cells]
        assert json.dumps(copy).count("<figcaption") >= len(figures(stored))


def test_a_notebook_shows_no_markup_and_its_links_lead_somewhere(
    page, site, chosen_notebook
):
    notebook = follow_link(page, site, f"chapters/{chosen_notebook.name}")
    copy = EDITION_FILES / "chapters" / chosen_notebook.name  # less removed solutions
    source = copy.read_text("utf-8")
    solutions = source.count("{solution}")
    expect(notebook.get_by_text("Solution to")).to_have_count(solutions, timeout=SOON)
    page.wait_for_function(DRAWN)
    text = "\n".join(notebook.locator(".jp-MarkdownCell").all_inner_texts())
    assert re.findall(MARKUP, text) == []
    if chosen_notebook in LESSONS:
        expect_the_books_numbers(notebook, copy)
    assert notebook.locator(".katex-error").count() == 0
    assert notebook.locator(".katex-display").count() >= source.count("begin{equation")
    assert notebook.locator("details:not([open])").count() >= solutions
    assert "assert check(" not in notebook.inner_text()
    assert not any(solution_outputs(page))
    pictures = notebook.locator(".book-captioned:has(img:visible)")  # with no Python
    drawn = figures(nbformat.read(chosen_notebook, 4))
    assert pictures.count() >= len(drawn) - folded_figures(chosen_notebook)
    expect(notebook.locator("a[href*='/files/'][href*='.md']")).to_have_count(0)
    for link in notebook.locator("a[href]").evaluate_all("all => all.map(a => a.href)"):
        if link.startswith(site):
            file = re.split("[?#]", link.removeprefix(site))[0]
            assert (HTML / file).is_file(), link


def test_before_python_starts_a_slider_moves_and_a_long_wait_is_explained(page, site):
    slider = follow_link(page, site, FIRST).locator(".book-slider").first
    slider.locator("input").press("Home")
    before = slider.locator("img:visible").get_attribute("src")
    slider.locator("input").press("ArrowRight")
    expect(slider.locator("img:visible")).not_to_have_attribute("src", before)

    status = expect(page.locator("#book-status"))
    status.to_contain_text("Starting Python in this tab", timeout=SOON)
    page.context.route("**/pyodide.asm.wasm", lambda route: route.fulfill(headers=CORS))
    page.evaluate("{ const now = Date.now; Date.now = () => now() + 180_000; null }")
    status.to_contain_text("on a slow or busy device", timeout=SOON)


def test_the_bar_says_when_python_cannot_be_fetched(page, site):
    page.context.route("**/pyodide.js", lambda route: route.abort())
    page.goto(site + edition.address(SHEET))
    status = expect(page.locator("#book-status"))
    status.to_contain_text("could not be fetched", timeout=SOON)


def test_the_bar_follows_a_run_an_error_and_a_restart(page, site, stand_in):
    page.goto(site + edition.address(SHEET))
    cell = opened(page).locator(".jp-CodeCell").nth(2)
    status = expect(page.locator("#book-status"))
    status.to_contain_text("Ready", timeout=SOON)

    type_into(cell, "1 / 0")
    page.evaluate("mayAnswer = false")
    page.get_by_role("button", name="Run all", exact=True).click()
    status.to_contain_text("Running", timeout=SOON)
    page.evaluate("mayAnswer = true")
    status.to_contain_text("an error (ZeroDivisionError)", timeout=SOON)
    type_into(cell, "1 / 2")
    page.keyboard.press("Shift+Enter")
    status.to_contain_text("Ready", timeout=SOON)

    page.evaluate("mayAnswer = false")
    page.get_by_role("menuitem", name="Kernel").click()
    page.get_by_role("menuitem", name="Restart Kernel…").click()
    page.locator(".jp-Dialog .jp-mod-accept").click()
    status.to_contain_text("Restarting", timeout=SOON)
    page.evaluate("mayAnswer = true")
    status.to_contain_text("Ready", timeout=SOON)


def test_a_worksheet_and_its_chapter_each_have_a_python(page, site, stand_in):
    page.goto(site + edition.address(SHEET))
    notebook = opened(page)
    driver.wait_until_ready(page)
    assert driver.run_all(page) == []
    first = page.evaluate(KERNEL)
    # The worksheet's own link leads to the website, if the book has an address.
    page.evaluate(OPEN, FIRST)
    expect(notebook.locator("h1")).not_to_contain_text("Worksheet", timeout=SOON)
    assert page.wait_for_function(KERNEL).json_value() != first
    assert driver.run_all(page) == []
    page.locator(".lm-TabBar-tab[title*='worksheets/']").click()
    expect(notebook.locator("h1")).to_contain_text("Worksheet", timeout=SOON)
    assert page.evaluate(KERNEL) == first
    assert driver.run_all(page) == []


def test_a_student_names_a_hand_in_that_has_no_outputs_on_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(site + edition.address(f"chapters/{HAND_IN}"))
    notebook = opened(page)
    listed = page.locator(".jp-DirListing-item.jp-mod-selected", has_text="hand_in")
    expect(listed).to_be_attached(timeout=SOON)  # JupyterLite's last act in opening it
    expect(page.locator("#filebrowser")).to_be_hidden(timeout=SOON)
    page.wait_for_function(DRAWN)
    before = page.evaluate(driver.CELLS)
    notebook.locator("strong", has_text="Name or number:").dblclick()
    page.keyboard.type("Maddy Xu")  # as shortcuts, these would delete cells
    cells = downloaded(page)
    assert len(cells) == len(before)
    assert "**Name or number:** Maddy Xu" in "".join(cells[0]["source"])
    assert not any(cell.get("outputs") for cell in cells)


@pytest.mark.pyodide
def test_a_refused_design_is_still_refused_after_a_reload(page, site):
    notebook = follow_link(page, site, f"chapters/{HAND_IN}")
    design = notebook.locator(".jp-CodeCell", has_text="def my_design")
    type_into(design, "def my_design(link):\n    return pr.Lobes(np.ones((3, 8)))")
    driver.wait_until_ready(page)
    page.get_by_role("button", name="Run all", exact=True).click()
    status = expect(page.locator("#book-status"))
    status.to_contain_text("Stopped at a cell", timeout=driver.PATIENCE)
    shown = notebook.locator(".jp-OutputArea").all_text_contents()
    reload_once_saved(page)
    expect(opened(page).locator(".jp-OutputArea")).to_have_text(shown, timeout=SOON)
    assert "Feasibility: 10 of 10" not in json.dumps(downloaded(page))


def test_an_ipad_is_warned(page, site):
    page.add_init_script(AS_AN_IPAD)
    follow_link(page, site, FIRST, "Run the worksheet")
    expect(page.locator("#book-status")).to_contain_text("iPads", timeout=SOON)


def test_a_link_that_jupyterlab_overwrites_is_put_right_at_once(page, site):
    link = follow_link(page, site, FIRST).locator("a[data-book-page]").first
    address = link.evaluate("""async link => {
        link.href = "../files/page.md";
        await null;  // one microtask: no click or timer can come between
        return link.href;
    }""")
    assert address.startswith(f"{site}chapters/") and ".html" in address


def test_links_open_another_notebook_and_a_page_of_the_book(page, site):
    notebook = follow_link(page, site, FIRST)
    page.wait_for_function(DRAWN)
    with page.expect_popup() as popup:
        notebook.locator("a[href*='bibliography.html#']").first.click()
    expect(popup.value.locator(":target")).to_be_visible(timeout=SOON)
    notebook.locator(f"a[href$='{LESSONS[1].name}']").first.click()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text(
        LESSONS[1].name, timeout=SOON
    )


def test_an_edit_made_during_a_save_is_kept(page, site):
    notebook = follow_link(page, site, FIRST, "Run the worksheet")
    type_into(notebook.locator(".jp-CodeCell").nth(1), "mine = 1")
    page.evaluate("""async () => {
        const { context, content } = jupyterapp.shell.currentWidget;
        const edit = () => content.activeCell.model.sharedModel.setSource("mine = 2");
        context.saveState.connect(function once(_, state) {
            if (state !== "started") return;
            context.saveState.disconnect(once);
            queueMicrotask(edit);
        });
        await context.save();
    }""")
    reload_once_saved(page)
    expect(opened(page)).to_contain_text("mine = 2", timeout=SOON)


def test_edits_survive_a_reload_and_can_be_downloaded_and_reset(page, site):
    notebook = follow_link(page, site, FIRST, "Run the worksheet")
    type_into(notebook.locator(".jp-CodeCell").nth(1), "mine = 1")
    expect(notebook).to_contain_text("mine = 1", timeout=SOON)
    reload_once_saved(page)
    expect(opened(page)).to_contain_text("mine = 1", timeout=SOON)
    expect(page.locator("#book-newer")).to_be_hidden()  # the book has not changed

    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    assert download.value.suggested_filename.endswith(LESSONS[0].name)
    cells = json.loads(download.value.path().read_text("utf-8"))["cells"]
    assert "mine = 1" in ["".join(cell["source"]) for cell in cells]

    page.once("dialog", lambda dialog: dialog.dismiss())
    page.get_by_role("button", name="Reset", exact=True).click()
    page.wait_for_timeout(1000)
    expect(notebook).to_contain_text("mine = 1")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Reset", exact=True).click()
    expect(notebook).to_contain_text("import prmimo_lite", timeout=SOON)
    expect(notebook).not_to_contain_text("mine = 1")


def test_from_disk_the_link_explains_that_it_needs_a_server(page):
    page.goto((HTML / FIRST).with_suffix(".html").as_uri())
    page.get_by_role("link", name="Run in your browser").click()
    expect(page.locator("main")).to_contain_text("python serve.py", timeout=SOON)


@pytest.mark.pyodide
def test_a_notebook_runs_to_its_end(page, site, requests, chosen_notebook):
    notebook = follow_link(page, site, f"chapters/{chosen_notebook.name}")
    driver.wait_until_ready(page)
    assert driver.run_all(page) == []
    drawn = figures(nbformat.read(chosen_notebook, 4))
    if len(drawn) > folded_figures(chosen_notebook):
        assert notebook.locator(".jp-OutputArea img").count() > 0
    assert not any(solution_outputs(page))
    if "quick_mode()" in chosen_notebook.read_text("utf-8"):
        expect(notebook.get_by_text("Quick mode: fewer")).to_be_visible()
    if (HTML / "browser/static/pyodide").exists():
        assert requests == []


@pytest.mark.pyodide
@pytest.mark.parametrize("ipad", [False, True])
def test_python_leaves_its_wasm_gc_path_on_an_ipad_alone(page, site, ipad):
    if ipad:
        page.add_init_script(AS_AN_IPAD)
    page.goto(site + edition.address(f"worksheets/{LESSONS[0].name}"))
    cell = opened(page).locator(".jp-CodeCell").last
    driver.wait_until_ready(page)
    code = "import pyodide_js; print('gc', pyodide_js._module._PyEM_CountArgsPtr > 0)"
    type_into(cell, code)
    assert driver.run_all(page) == []
    expect(cell.locator(".jp-OutputArea")).to_contain_text(f"gc {not ipad}")


def test_a_worksheet_shows_the_equations_and_figures_that_it_carries(page, site):
    sheets = (EDITION_FILES / "worksheets").glob("*.ipynb")
    path = next(x for x in sorted(sheets) if "data:image/" in x.read_text("utf-8"))
    page.goto(site + edition.address(f"worksheets/{path.name}"))
    notebook = opened(page)
    page.wait_for_function(DRAWN)
    picture = notebook.locator(".jp-MarkdownCell img[src^='data:']").first
    expect(picture).to_be_visible(timeout=SOON)
    assert picture.evaluate("img => img.naturalWidth") > 0
    equations = path.read_text("utf-8").count("begin{equation")
    expect(notebook.locator(".katex-display")).to_have_count(equations, timeout=SOON)
    assert notebook.locator(".katex-error").count() == 0


@pytest.mark.pyodide
def test_run_all_gives_a_slider_that_redraws(page, site):
    notebook = follow_link(page, site, FIRST)
    page.get_by_role("button", name="Run all", exact=True).click()  # Python is loading
    widget = notebook.locator(".widget-vbox:has(.widget-slider)").first
    widget.wait_for(timeout=driver.PATIENCE)
    driver.wait_until_ready(page)
    solved = "{solution}" in (EDITION_FILES / FIRST).read_text("utf-8")
    assert set(solution_outputs(page)) == ({False} if solved else set())
    picture, handle = widget.locator("img"), widget.locator(".noUi-handle")
    before = picture.get_attribute("src"), picture.screenshot()
    at_start = handle.get_attribute("aria-valuenow") == "0.0"
    handle.press("ArrowRight" if at_start else "ArrowLeft")
    expect(picture).not_to_have_attribute("src", before[0], timeout=SOON)
    assert picture.screenshot() != before[1]
    by_key = picture.get_attribute("src")
    track = widget.locator(".noUi-base")
    track.click(position={"x": track.bounding_box()["width"] - 2, "y": 1})
    expect(picture).not_to_have_attribute("src", by_key, timeout=SOON)

    pictures = notebook.locator(".jp-OutputArea img:visible")
    count = pictures.count()
    reload_once_saved(page)
    expect(pictures).to_have_count(count, timeout=SOON)
    expect(notebook).not_to_contain_text("Loading widget")


@pytest.mark.pyodide
def test_a_worksheet_judges_answers_and_shows_a_study_s_progress(page, site):
    notebook = follow_link(page, site, FIRST, "Run the worksheet")
    driver.wait_until_ready(page)
    assert driver.run_all(page) == []
    cell = notebook.locator(".jp-CodeCell").last

    def run(code):
        type_into(cell, code)
        page.keyboard.press("ControlOrMeta+Enter")
        return expect(cell.locator(".jp-OutputArea"))

    answer = "def required_snr_db(rate):\n    return {}\ncheck(required_snr_db)"
    wrong, right = "2**rate - 1", "10 * np.log10(2**rate - 1)"
    run(answer.format(wrong)).to_contain_text("Not yet: ", timeout=SOON)
    run(answer.format(right)).to_contain_text("Correct.", timeout=SOON)
    study = "pr.monte_carlo(pr.ClusteredModel(), {'x': pr.design_isotropic}, 0, 7)"
    run(study).to_contain_text("7/7", timeout=SOON)
    expect(cell.locator(".progress-bar")).to_be_visible()
    expect(cell.locator("[data-mime-type$='jupyter.stderr']")).to_have_count(0)


@pytest.mark.pyodide
def test_by_default_only_the_link_fetches_the_official_pyodide(
    page, requests, tmp_path
):
    shutil.copytree(HTML, tmp_path / "html", ignore=shutil.ignore_patterns("browser"))
    edition.build({LESSONS[0]: nbformat.read(LESSONS[0], 4)}, tmp_path / "html", None)
    with driver.serve(tmp_path / "html") as site:
        page.goto(site + FIRST.replace(".ipynb", ".html"), wait_until="networkidle")
        assert requests == []
        follow_link(page, site, FIRST, "Run the worksheet")
        driver.wait_until_ready(page)
        assert driver.run_all(page) == []
    assert f"{runtime.OFFICIAL}pyodide.asm.wasm" in requests
