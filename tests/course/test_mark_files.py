"""What the marker reads and writes, with no kernel."""

import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prmimo_lite.exercises.assignment.rules import Rules
from tools.mark import Refusal
from tools.mark.entries import NotANotebook, Notebook, read_notebook
from tools.mark.folders import handed_in
from tools.mark.reading import banned_names
from tools.mark.sheet import COLUMNS, Row, Sheet, as_file_name, as_message, as_student
from tools.mark.statements import needed_names, statements_of

CODE = {"cell_type": "code", "source": ["é = 1\n", "é"]}


def text(*cells):
    return json.dumps({"cells": cells}, ensure_ascii=False, indent=1)


def read(folder, content, name="entry.ipynb"):
    (folder / name).write_bytes(content)
    return read_notebook(folder / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_notebook_is_read_however_it_was_saved(encoding, tmp_path):
    content = text({"cell_type": "markdown"}, CODE).replace("\n", "\r\n")
    found = read(tmp_path, content.encode(encoding), "ENTRY.IPYNB")
    assert found == Notebook({1: "é = 1\né"}, [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"\n<!DOCTYPE html>", "a web page"),
        (text(CODE).encode("cp1252"), "line 6 is not UTF-8"),
        (b"[" * 100_000, "damaged"),
        (b"[]", "no list of cells"),
        (text(1).encode(), "no list of cells"),
        (text({"cell_type": "code"}).encode(), "code cell 1 holds no text"),
    ],
    ids=range(8),
)
def test_an_unreadable_notebook_is_refused_by_cause(content, cause, tmp_path):
    with pytest.raises(Refusal, match=cause) as caught:
        read(tmp_path, content)
    assert caught.type is Refusal


def test_a_file_with_another_name_is_judged_by_its_content(tmp_path):
    assert "does not end in" in read(tmp_path, text(CODE).encode(), "a.txt").notes[0]
    with pytest.raises(NotANotebook):
        read(tmp_path, b"def my_design(link): pass", "a.py")
    with pytest.raises(NotANotebook, match="unpack it"):
        read(tmp_path, b"PK\x03\x04" + text(CODE).encode(), "a.zip")
    with pytest.raises(Refusal, match="damaged or cut short") as caught:
        read(tmp_path, text(CODE).encode()[:-5], "a.json")
    assert caught.type is Refusal


def test_a_solution_cell_is_not_run(tmp_path):
    solution = {**CODE, "metadata": {"tags": ["solution"]}}
    found = read(tmp_path, text(CODE, solution, CODE).encode())
    assert list(found.cells) == [1, 3] and "code cell 2" in found.notes[0]


def test_leftovers_are_no_entries(tmp_path):
    kept = [".a.ipynb", "b/x.ipynb", "C.ipynb"]
    for name in [*kept, "b/.ipynb_checkpoints/x.ipynb", "__MACOSX/x", "b/._x.ipynb"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert handed_in(tmp_path) == [tmp_path / name for name in kept]


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("%%time\n%time 1\ndelayed(pr.optimize_lobes)(x)", {"optimize_lobes"}),
        ("from prmimo_lite.realizable import radiated_rate as f", {"radiated_rate"}),
        ("from prmimo_lite import *\ndesign_optimal", {"design_optimal"}),
        ("# pr.optimize_lobes\n'pr.optimize_lobes'; pr.fit_lobes", set()),
        ("class A:\n def radiated_rate(s): s.radiated_rate()", set()),
        ("import scipy.optimize\nscipy.optimize.nnls", set()),
        ("from scipy import optimize as o\no.nnls", set()),
        ("def broken(", set()),
    ],
)
def test_banned_names_are_found_in_code_only(source, names):
    assert banned_names(statements_of({1: source})) == names


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("a = b\nc = d\ndef my_design(c): e = 1; return a + c + e", {"a", "b"}),
        ("def my_design(x, a=a): return [b for b in c]", {"a", "c"}),
        ("a.update(b)\na[0] = c\nprint(a, d)\nmy_design = a", {"a", "b", "c"}),
        ("import np\nnp.save(a)\nmy_design = np.f", {"np"}),
        ("def f(x): x[0] = b\nf(a)\nmy_design = a", {"a", "f", "b"}),
    ],
)
def test_what_the_design_needs_is_read_from_the_code(source, names):
    assert needed_names(statements_of({1: source})) == {"my_design", *names}


@pytest.mark.parametrize(
    ("sources", "name"),
    [
        (["Type your name or number below.\n\n**Name or number:** Zoë Ng "], "Zoë Ng"),
        (["**Name or number: 007**"], "007"),
        (["**name or number**: <b>a_b</b>"], "a_b"),
        (["**Name or number:**\r\n\r\n李伟"], "李伟"),
        (["**Name or number:**", "Ann Lee"], "Ann Lee"),
        (["**Name or number:**", "## The problem"], ""),
        (["**Name or number:**", "I changed the imports."], ""),
        (["# Entry\n**Student ID:** 12"], "12"),
        (["**Name or number:** Zoe\u0308"], "Zoë"),
        (["# Plots"], None),
    ],
)
def test_the_name_is_read_wherever_it_was_typed(sources, name, tmp_path):
    cells = [{"cell_type": "markdown", "source": source} for source in sources]
    assert read(tmp_path, text(*cells, CODE).encode()).student == name


def test_only_a_fair_scorecard_on_the_public_links_counts_as_shown(tmp_path):
    def card(seed, share):
        return f"seed={seed}, rules\n1. yours\nYour share is {share}% of it.\n"

    printed = [card(0, 50), card(1, 90), card(0, 100), "Against the rules: x\n"]
    outputs = [{"text": printed}, {"data": {"text/plain": card(0, 60)}}, None]
    found = read(tmp_path, text({**CODE, "outputs": outputs}).encode())
    assert found.shown == {"rules": 60}


def test_a_students_name_stays_as_it_was_written():
    for name in "1001", "s1001", "May", "Ann Lee 1001", "O'Neil", "李伟", "":
        assert as_student(name) == name
    for name in "E0123456", "T00123456", "21BCE1234", "Maria 1001", "علی\u200cرضا":
        assert as_student(name) == name
    for name in "007", "1234567890123", "12e3", "1-2", "May 1", "TRUE", "=A1", "+44 1":
        assert as_student(name) == f"'{name}"


@pytest.mark.parametrize("name", ["=1+1.ipynb", "-a.ipynb", " @a.ipynb", "007", "1.e5"])
def test_a_name_that_a_spreadsheet_would_change_is_marked_as_text(name):
    assert as_file_name(name) == f"'{name}"


def test_ordinary_text_is_left_alone():
    assert as_file_name("2031/Zoë, 李.ipynb") == "2031/Zoë, 李.ipynb"
    assert as_file_name("a\udcff\n;=1.ipynb") == r"a\udcff\n;'=1.ipynb"
    assert as_message("\x1b[31mone\x1b[0m\n two") == "one two"
    assert len(as_message("x" * 10**5)) < 1000


@given(st.text(st.sampled_from("=+-@;,\"' \t\r\n\0a1é\udcff"), min_size=1))
def test_any_text_makes_one_line_and_no_formula(words):
    file = io.StringIO(newline="")
    row = Row(words, "refused", reason=words, flags=[words], notes=[words, words])
    row.student = words
    Sheet(file, Rules("radiated", 16, 10, 0), 1).write(row)
    _, line = file.getvalue().encode().decode().splitlines()
    (cells,) = csv.reader([line])
    assert len(cells) == len(COLUMNS)
    parts = [part.lstrip(' "') for cell in cells for part in cell.split(";")]
    assert not any(part.startswith(tuple("=+-@")) for part in parts)
