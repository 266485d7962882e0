"""What becomes of the copies that a browser has stored when the book changes.

`released/` holds two worksheets as the first browser edition served them.
"""

import json
from pathlib import Path

import pytest
from nbformat.v4 import new_output
from playwright.sync_api import expect
from reading import SOON, downloaded, opened, reload_once_saved, type_into

from tools.browser import driver, edition
from tools.stored import ROOT, WIDGET

RELEASED = Path(__file__).with_name("released")
EDITION = ROOT / "_build" / "html" / "browser"
SHEET = "worksheets/01_arrays_and_capacity.ipynb"
GONE = "worksheets/14_verdict.ipynb"
IS_SAVED = "!jupyterapp.shell.currentWidget.context.model.dirty"
OFFER = "Open it, and keep mine"


def read(path):
    return json.loads(path.read_text("utf-8"))


def released(path, edit=None):
    notebook = read(RELEASED / f"{Path(path).stem}.json")
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    if edit:
        notebook["cells"][1]["source"] = edit
    return notebook


def sources(cells):
    return [cell["source"] for cell in cells]


def in_the_book(path):
    return sources(read(EDITION / "files" / path)["cells"])


def stored(page, path):
    get = "path => jupyterapp.serviceManager.contents.get(path, {content: true})"
    return sources(page.evaluate(get, path)["content"]["cells"])


def in_front(page, path):
    is_open = """path => {
        const context = window.jupyterapp?.shell.currentWidget?.context;
        return context?.isReady && context.path == path;
    }"""
    page.wait_for_function(is_open, arg=path)
    opened(page)
    return sources(page.evaluate(driver.CELLS))


@pytest.fixture
def come_back(page, site):
    """Store notebooks as an earlier visit would have, and then open one."""

    def visit(path, copies):
        page.goto(f"{site}{edition.FOLDER}/lab/index.html")
        page.locator(".jp-Launcher").wait_for()
        save = """([path, content]) => jupyterapp.serviceManager.contents.save(
            path, {type: "notebook", format: "json", content}).then(() => true)"""
        for copy in copies.items():
            page.evaluate(save, list(copy))
        page.goto(site + edition.address(path))
        return opened(page)

    return visit


def test_an_unedited_copy_is_replaced(page, come_back):
    chapter = SHEET.replace("worksheets", "chapters")
    older = read(EDITION / "files" / chapter)  # the same text, but other figures
    older["metadata"]["book"]["whole"] += 1
    for cell in older["cells"]:
        cell.get("outputs", []).clear()
    come_back(SHEET, {SHEET: released(SHEET), chapter: older})
    assert in_front(page, SHEET) == in_the_book(SHEET)
    expect(page.get_by_role("button", name=OFFER)).to_be_hidden()
    open_ = "path => void jupyterapp.commands.execute('docmanager:open', {path})"
    page.evaluate(open_, chapter)
    in_front(page, chapter)
    expect(opened(page).locator(".book-figure").first).to_be_visible(timeout=SOON)


def test_an_edited_copy_is_kept_and_the_new_one_is_offered(page, come_back):
    mine, earlier = released(SHEET, "mine = 1"), released(SHEET, "earlier = 1")
    taken, free = (SHEET.replace(".", f"-my-edits{k}.") for k in ("", "-2"))
    notebook = come_back(SHEET, {SHEET: mine, taken: earlier})
    assert in_front(page, SHEET) == sources(mine["cells"])

    page.context.set_offline(True)
    with page.expect_event("dialog") as warning:
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name=OFFER).click()
    assert "Your copy is as it was" in warning.value.message
    page.context.set_offline(False)

    type_into(notebook.locator(".jp-CodeCell").first, "mine = 2")  # not yet saved
    page.get_by_role("button", name=OFFER).click()
    expect(notebook).to_contain_text("# Install:", timeout=SOON)
    reload_once_saved(page)
    assert in_front(page, SHEET) == in_the_book(SHEET)
    expect(page.get_by_role("button", name=OFFER)).to_be_hidden()
    assert stored(page, free) == sources(released(SHEET, "mine = 2")["cells"])
    assert stored(page, taken) == sources(earlier["cells"])


def test_a_saved_notebook_that_left_the_book_opens_and_others_are_led_on(
    page, site, come_back
):
    moved = read(EDITION / "lab" / "book.json")["moved"]
    mine = released(GONE, "mine = 1")
    come_back(GONE, {GONE: mine})
    assert in_front(page, GONE) == sources(mine["cells"])
    expect(page.locator(".jp-DirListing-item", has_text="14_verdict")).to_be_visible()
    page.get_by_role("button", name=OFFER).click()
    assert in_front(page, moved[GONE]) == in_the_book(moved[GONE])
    assert stored(page, GONE) == sources(mine["cells"])

    never_opened = GONE.replace("worksheets", "chapters")
    page.goto(site + edition.address(never_opened))
    assert in_front(page, moved[never_opened]) == in_the_book(moved[never_opened])


def test_a_stored_output_is_true_after_a_run_and_a_reload(page, come_back, stand_in):
    mine = released(SHEET, "mine = 1")
    first, *_, last = (cell for cell in mine["cells"] if cell["cell_type"] == "code")
    first["outputs"] = [
        new_output("stream", text=text) for text in ("Rank 7\n", "10 of 10\n")
    ]
    widget = {WIDGET: {"model_id": "gone"}, "text/html": "<p>Its picture</p>"}
    last["outputs"] = [new_output("display_data", widget)]
    notebook = come_back(SHEET, {SHEET: mine})
    expect(notebook).to_contain_text("10 of 10", timeout=SOON)
    expect(notebook).to_contain_text("Its picture", timeout=SOON)
    driver.wait_until_ready(page)
    assert driver.run_all(page) == []
    reload_once_saved(page)
    outputs = opened(page).locator(".jp-OutputArea")
    expect(outputs.first).to_have_text("ran", timeout=SOON)
    assert "10 of 10" not in json.dumps(downloaded(page))


def test_edits_in_two_tabs_are_both_kept(page, site):
    def edit(tab, text):
        tab.bring_to_front()
        type_into(opened(tab).locator(".jp-CodeCell").nth(2), text)
        tab.wait_for_function(IS_SAVED)

    other = page.context.new_page()
    for tab in (page, other):
        tab.goto(site + edition.address(SHEET))
        opened(tab)
    edit(other, "newer = 1")
    edit(page, "older = 1")
    page.keyboard.type(" + 1")  # a space would accept JupyterLab's offer to overwrite
    copy = SHEET.replace(".", "-copy.")
    expect(page.locator("#book-copy")).to_contain_text(Path(copy).name, timeout=SOON)
    edit(other, "newer = 2")
    expect(other.locator("#book-copy")).to_be_empty()
    page.bring_to_front()
    page.wait_for_url("**-copy.ipynb")
    reload_once_saved(page)
    assert "older = 1 + 1" in in_front(page, copy)
    assert "newer = 2" in stored(page, SHEET)
