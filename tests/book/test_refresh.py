"""One command writes a notebook's outputs, and nbval holds the notebook to them."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from prmimo_lite.claims import NOTE
from tools.execution import execute
from tools.refresh import refresh
from tools.stored import METADATA, ROOT, is_stale, read_current

pytestmark = pytest.mark.notebooks

SLIDER = """
import sys
from matplotlib.figure import Figure
from prmimo_lite.sliders import slider
print("one", flush=True)
print("two", flush=True)
slider(lambda size: Figure((size, 1)), [1, 2], "size", "Blank.", number="1.1")
"""
CLAIM = """
from prmimo_lite.claims import as_in_the_text
with as_in_the_text():
    assert 1 > 2, "wrong prose"
print("went on")
"""


def saved(path, *sources):
    cells = [new_markdown_cell("Prose."), *map(new_code_cell, sources)]
    nbformat.write(new_notebook(cells=cells, metadata=METADATA), path)
    return path


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_refreshing_twice_changes_no_byte(tmp_path):
    path = saved(tmp_path / "a.ipynb", SLIDER)
    assert refresh([path], only_stale=False, workers=1) == []
    first = path.read_bytes()
    assert refresh([path], only_stale=False, workers=1) == []
    assert path.read_bytes() == first
    printed, slider = read_current([path])[path].cells[1].outputs
    assert printed.text == "one\ntwo\n"
    assert set(slider.data) == {"text/html", "text/plain"}


def test_a_change_of_code_is_stale_and_a_change_of_prose_runs_nothing(tmp_path):
    path = saved(
        tmp_path / "a.ipynb", "print('old', file=open('runs', 'a'), flush=True)"
    )
    refresh([path], only_stale=True, workers=1)
    edit(path, "Prose.", "Better prose.")
    refresh([path], only_stale=True, workers=1)
    edit(path, "old", "new")
    with pytest.raises(ValueError, match=r"a\.ipynb.*make refresh STALE=1"):
        read_current([path])
    refresh([path], only_stale=True, workers=1)
    assert (tmp_path / "runs").read_text().split() == ["old", "new"]
    notebook = read_current([path])[path]
    notebook.cells[1].execution_count = None  # as when an editor clears the outputs
    assert is_stale(notebook)


def test_a_notebook_that_fails_warns_or_is_edited_is_left_as_it_was(tmp_path, capsys):
    failing = [
        saved(tmp_path / "claim.ipynb", CLAIM),
        saved(tmp_path / "noisy.ipynb", "import warnings; warnings.warn('odd')"),
    ]
    edited = saved(tmp_path / "edited.ipynb", "open('edited.ipynb', 'w').write('mine')")
    good = saved(tmp_path / "a.ipynb", "1")
    before = [path.read_bytes() for path in failing]
    failed = refresh([*failing, edited, good], only_stale=False, workers=2)
    assert set(failed) == {*failing, edited} and read_current([good])
    assert [path.read_bytes() for path in failing] == before
    assert edited.read_text() == "mine"
    said = capsys.readouterr().out
    assert re.search(r"(?s)claim\.ipynb failed.*wrong prose", said)
    assert re.search(r"noisy\.ipynb failed: cell 2 warned.*odd", said)


def test_notebooks_run_at_once_with_full_draws_and_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("PRMIMO_QUICK", "1")
    meet = """import os, time
open("{}", "w").close()
while not os.path.exists("{}"):
    time.sleep(0.05)
print(os.environ["PRMIMO_QUICK"], os.environ["OPENBLAS_NUM_THREADS"])"""
    both = [saved(tmp_path / f"{a}.ipynb", meet.format(a, b)) for a, b in ["ab", "ba"]]
    refresh(both, only_stale=False, workers=2)
    printed = [x.cells[1].outputs[0].text for x in read_current(both).values()]
    assert printed == ["0 1\n"] * 2


def test_on_a_new_machine_fonts_are_listed_before_a_chapter_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path))
    count = "import glob; print(len(glob.glob('fontlist*.json')))"
    path = saved(tmp_path / "a.ipynb", count)
    refresh([path], only_stale=False, workers=1)
    assert nbformat.read(path, 4).cells[1].outputs[0].text == "1\n"


def test_a_failed_claim_gives_a_reader_one_line(tmp_path):
    notebook = nbformat.read(saved(tmp_path / "a.ipynb", CLAIM), 4)
    execute(notebook, tmp_path, PRMIMO_STRICT="")
    assert notebook.cells[1].outputs[0].text == f"{NOTE}\nwent on\n"


def test_nbval_fails_a_claim_and_any_number_beyond_its_tolerance(tmp_path):
    def cell(source, stored, *tags):
        output = nbformat.v4.new_output("stream", name="stdout", text=stored)
        if source.startswith("table"):
            data = dict.fromkeys(["text/markdown", "text/plain"], stored)
            output = nbformat.v4.new_output("display_data", data)
        options = {"execution_count": 1, "metadata": {"tags": list(tags)}}
        return new_code_cell(source, outputs=[output], **options)

    table = "| mean |\n| --- |\n| 35.10 |"
    cells = [
        cell(
            "from prmimo_lite.plots import table; print(35.2)", "35.1\n", "within-0.1"
        ),
        cell("table(['mean'], [[35.2]])", table, "within-0.1"),
        cell("table(['mean'], [[35.3]])", table, "within-0.1"),
        cell("print(35.2)", "35.1\n"),
        cell("print('low', 35.1)", "high 35.1\n", "within-0.1"),
        cell(CLAIM, f"{NOTE}\nwent on\n"),
    ]
    nbformat.write(new_notebook(cells=cells, metadata=METADATA), tmp_path / "a.ipynb")
    shutil.copy(ROOT / "chapters" / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "-v", "--nbval", "--nbval-current-env"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PRMIMO_STRICT": ""}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    verdicts = re.findall(
        r"Cell \d (PASSED|FAILED)", run.stdout.decode(errors="replace")
    )
    assert verdicts == ["PASSED"] * 2 + ["FAILED"] * 4
