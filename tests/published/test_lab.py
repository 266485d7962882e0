"""The chapters in real JupyterLab, as on Binder."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from reading import expect_the_books_numbers, solution_outputs

from tools.browser.driver import CELLS
from tools.course import HAND_IN, LESSONS
from tools.outline import figures, has_tag
from tools.stored import METADATA, ROOT

PLAY = """
from matplotlib.figure import Figure
from prmimo_lite.sliders import slider
def draw(x):
    return Figure((4, 1)).text(0.5, 0.5, x).figure
slider(draw, [10, 20, 30], "step", "A number.", number="1.1", caption="x", play=True)
"""
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # draw every cell
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of a server on a copy of the chapters, with {} for the file."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "chapters", home / "chapters")
    play = new_notebook(cells=[new_code_cell(PLAY)], metadata=METADATA)
    nbformat.write(play, home / "chapters" / "play.ipynb")
    for name, values in SETTINGS.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    token = secrets.token_hex(16)
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", "--expose-app-in-browser"]
    command += ["--LabApp.extension_manager=readonly"]
    environment = {
        **os.environ,
        "PRMIMO_QUICK": "1",  # as on Binder
        "JUPYTER_TOKEN": token,
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    with subprocess.Popen(command, cwd=home / "chapters", env=environment) as server:
        try:
            for _ in range(600):
                if list(home.glob("runtime/jpserver-*-open.html")):
                    break
                time.sleep(0.1)
            (record,) = home.glob("runtime/jpserver-*.json")
            address = json.loads(record.read_text())["url"]
            yield f"{address}lab/tree/{{}}?reset&token={token}"
        finally:
            server.terminate()


def expect_each_stored_figure_once(notebook, path):
    """Before any cell runs, when JupyterLab does not trust the notebook."""
    chapter = nbformat.read(path, 4)
    chapter.cells = [cell for cell in chapter.cells if not has_tag(cell, "solution")]
    for number, caption in figures(chapter):
        figure = notebook.locator(
            ".jp-OutputArea-output", has_text=f"Figure {number}. "
        )
        expect(figure).to_contain_text(caption, timeout=90_000)
        picture = figure.locator("img:visible")  # of a slider, one frame
        expect(picture).to_have_count(1, timeout=90_000)
        assert picture.get_attribute("alt")
    assert "Loading widget" not in notebook.inner_text()


@pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
def test_a_chapter_shows_no_markup_and_folds_its_solutions(lab, open_page, path):
    page = open_page(lab.format(path.name))
    notebook = page.locator(".jp-Notebook")
    solutions = path.read_text("utf-8").count("{solution}")
    expect(notebook.get_by_text("Solution to")).to_have_count(solutions, timeout=90_000)
    text = "\n".join(notebook.locator(".jp-MarkdownCell").all_inner_texts())
    assert (
        re.findall(r":::|\{(?:exercise|solution|prf|cite)|:label:|slide:", text) == []
    )
    expect_the_books_numbers(notebook, path)
    assert notebook.locator(".katex").count() > 10
    assert notebook.locator(".katex-error").count() == 0
    assert notebook.locator(".katex-display").count() > 0
    assert (
        notebook.get_by_title("Link to this Equation").count() == 0
    )  # a second number
    assert notebook.locator("details:not([open])").count() == solutions
    assert "assert check(" not in notebook.inner_text()
    expect_each_stored_figure_once(notebook, path)
    page.close()


def test_a_chapter_runs_and_its_live_slider_redraws(lab, open_page):
    page = open_page(lab.format(LESSONS[0].name))
    notebook = page.locator(".jp-Notebook")
    page.get_by_text("| Idle").wait_for()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    assert "assert check(" not in notebook.inner_text()
    assert notebook.locator("[data-mime-type$='jupyter.error']").count() == 0
    widget = notebook.locator(".widget-vbox:has(.widget-slider)").first
    picture, handle = widget.locator("img"), widget.locator(".noUi-handle")
    expect(widget.locator("figcaption")).to_contain_text("Figure 1.")
    expect(notebook.locator("figcaption").first).to_contain_text("Figure 1.1. ")
    assert "Not attempted yet" in notebook.inner_text()
    handle.press("Home")
    expect(handle).to_have_attribute("aria-valuenow", "0.0")
    page.wait_for_timeout(1000)
    before = picture.get_attribute("src"), picture.screenshot()
    handle.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before[0], timeout=30_000)
    assert picture.screenshot() != before[1]
    assert set(solution_outputs(page)) == {False}
    notebook.get_by_text("# Solution:").first.click()
    notebook.locator(".jp-OutputPlaceholder:visible").get_by_title("expand").click()
    expect(notebook.locator(".jp-OutputPlaceholder:visible")).to_have_count(0)
    assert solution_outputs(page)[0]


def test_a_double_click_lets_a_student_type_their_name(lab, open_page):
    page = open_page(lab.format(HAND_IN))
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Notebook strong", has_text="Name or number:").dblclick()
    page.keyboard.type("Maddy Xu")
    assert "**Name or number:** Maddy Xu" in page.evaluate(CELLS)[0]["source"]
    page.close()


def test_a_live_play_button_steps_to_the_last_frame(lab, open_page):
    page = open_page(lab.format("play.ipynb"))
    page.get_by_text("| Idle").wait_for()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    picture = page.locator(".widget-vbox img")
    before = picture.get_attribute("src")
    page.locator(".widget-play button").first.click()
    expect(page.locator(".widget-readout")).to_have_text("30", timeout=60_000)
    expect(picture).not_to_have_attribute("src", before, timeout=30_000)
