"""A check shows its verdict once, wherever in a cell or a script it stands."""

import subprocess
import sys

import nbformat
from nbclient import NotebookClient

from tools.stored import ROOT

SET_UP = """
from prmimo_lite.exercises.checker import Checker, Exercise

same = Exercise(lambda x: x, lambda: [(1,)])
check = Checker(right=same, blank=same)
def right(x): return x
def blank(x): raise NotImplementedError
"""
RIGHT, BLANK = "Correct.", "Not attempted yet: write the function and run again."
SHOWN = {
    "check(blank)": [BLANK],
    "check(right);": [RIGHT],
    "check(right)\nprint('next')": [RIGHT, "next"],
    "check(right)\ncheck(blank)": [RIGHT, BLANK],
    "print(check(right))": [RIGHT],
    "print(check(right), check(blank))": [f"{RIGHT} {BLANK}"],
    "assert check(right)": [RIGHT],
    "for f in (blank, right, right): check(f)": [BLANK, RIGHT, RIGHT],
    "first = check(right)\ncheck(blank)": [RIGHT, BLANK],
    "second = check(right)\nprint(second)": [RIGHT],
    "kept = check(blank)": [BLANK],
}


def test_in_a_notebook():
    shown = {SET_UP: [], **SHOWN, "kept": [BLANK]}
    cells = [nbformat.v4.new_code_cell(source) for source in shown]
    NotebookClient(nbformat.v4.new_notebook(cells=cells)).execute(cwd=ROOT)
    for cell in cells:
        texts = [out.get("text") or out.data["text/plain"] for out in cell.outputs]
        assert [text.strip() for text in texts] == shown[cell.source]


def test_in_a_script_without_ipython():
    script = "\n".join(["import sys; sys.modules['IPython'] = None", SET_UP, *SHOWN])
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT
    )
    assert run.stdout.splitlines() == [x for lines in SHOWN.values() for x in lines]
    assert not run.stderr
