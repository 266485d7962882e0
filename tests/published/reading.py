"""What a reader does in the browser edition, for the tests that watch it."""

import json
import re

from playwright.sync_api import expect

SOON = 90_000


def opened(page):
    """The notebook in front, once its text is drawn."""
    notebook = page.locator(".jp-Notebook:visible")
    notebook.locator("h1").wait_for()
    expect(page.locator("#book-run")).to_be_enabled(timeout=SOON)
    return notebook


def type_into(cell, text):
    editor = cell.locator(".cm-content")
    editor.click()
    editor.press("ControlOrMeta+a")
    editor.page.keyboard.insert_text(text)


def reload_once_saved(page):
    page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")
    page.reload()


def downloaded(page):
    """The cells of the file that the bar's button gives."""
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    return json.loads(download.value.path().read_text("utf-8"))["cells"]


def expect_the_books_numbers(notebook, path):
    """Exercises and their solutions are numbered by chapter, as on the website."""
    chapter, text = int(path.name[:2]), path.read_text("utf-8")
    labels = re.findall(r":label: (ex-[\w-]+)", text)
    titles = notebook.locator(".myst-exercise-title")
    for k, label in enumerate(labels, start=1):
        name = re.compile(rf"^\s*(Solution to )?Exercise\s{chapter}\.{k}\b")
        count = 1 + len(re.findall(rf"{{solution}} {label}(?![\w-])", text))
        expect(titles.filter(has_text=name)).to_have_count(count, timeout=SOON)


def solution_outputs(page):
    """For each solution that has printed something, whether a reader can see it."""
    return page.evaluate("""jupyterapp.shell.currentWidget.content.widgets
        .filter(cell => cell.model.getMetadata("tags")?.includes("solution"))
        .filter(cell => cell.model.outputs?.length)
        .map(cell => cell.node.querySelector(".jp-Cell-outputWrapper"))
        .map(output => output.checkVisibility())""")
