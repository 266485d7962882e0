"""From a class's files to one row for each student. No entry is run."""

import csv
import io
import re

import pytest
from hand_ins import notebook, write, zipped

from tools.mark import Refusal
from tools.mark.archives import Allowance, unpack
from tools.mark.entries import NotANotebook
from tools.mark.folders import gather, lay_out
from tools.mark.gradebook import results, write_gradebook
from tools.mark.sheet import Row

PLOTS = '{"cells": [{"cell_type": "code", "source": "print(1)"}]}'


def entry(marks, name="", more=""):
    """An entry that is to get these marks, or with None to be held."""
    return notebook(f"my_design = {marks}\n{more}", name=name)


def row_of(file):
    row = Row(file.name.as_posix(), "held", reason=str(file.problem or "unclear"))
    if marks := re.search(r"my_design = (\d+)", file.source):
        total = int(marks[1])
        row = Row(row.file, "marked", 60, 10, total - 10, mean_capacity=25)
        row.is_starter = total == 10
    elif isinstance(file.problem, NotANotebook) or (
        file.notebook and not file.is_entry
    ):
        row.status = "skipped"
    return row


def files_of(tmp_path, files):
    return gather(write(tmp_path / "class", files), tmp_path)


def gradebook(tmp_path, files):
    text = io.StringIO(newline="")
    write_gradebook(text, results({f: row_of(f) for f in files_of(tmp_path, files)}))
    return list(csv.DictReader(io.StringIO(text.getvalue())))


CLASSES = {
    "experiments": (
        {"a/entry.ipynb": entry(30, "Ann"), "a/plots.ipynb": PLOTS, "a/a.pdf": "%PDF"},
        {"Ann": "30"},
    ),
    "experiments that fail": (
        {"a/entry.ipynb": entry(30, "Ann"), "a/try.ipynb": entry(None, None)},
        {"Ann": "30"},
    ),
    "loose files": (
        {"a.ipynb": entry(30, "Ann"), "b.ipynb": entry(20), "plots.ipynb": PLOTS},
        {"Ann": "30", "b.ipynb": "20"},
    ),
    "loose experiments with a name": (
        {"a.ipynb": entry(30, "Ann"), "b.ipynb": notebook("1", name="ann")},
        {"Ann": "30"},
    ),
    "two versions": (
        {"a/old/e.ipynb": entry(20, "1009"), "a/e.ipynb": entry(30, "Zoë, 1009")},
        {"Zoë, 1009": "30"},
    ),
    "the form untouched": (
        {"a/form.ipynb": entry(10), "a/work.ipynb": entry(None, None)},
        {"a": ""},
    ),
    "the final one is unclear": (
        {"a/draft.ipynb": entry(20, "Ann"), "a/final.ipynb": entry(None, "Ann")},
        {"Ann": ""},
    ),
    "the final one is damaged": (
        {"a/draft.ipynb": entry(20, "Ann"), "a/final.ipynb": entry(40)[:99]},
        {"Ann": ""},
    ),
    "an archive beside its content": (
        {"a/e.zip": zipped({"e.ipynb": entry(30)}), "a/e/e.ipynb": entry(30)},
        {"a": "30"},
    ),
    "namesakes": (
        {"a/e.ipynb": entry(20, "Li Wei"), "b/e.ipynb": entry(30, "Wei, Li")},
        {"Wei, Li": ""},
    ),
    "namesakes with equal marks": (
        {"a/e.ipynb": entry(40, "Li Wei"), "b/e.ipynb": entry(40, "Wei Li", "x = 1")},
        {"Li Wei": ""},
    ),
    "one entry sent twice": (
        {"e.ipynb": entry(30, "Ann"), "e (1).ipynb": entry(30, "Ann")},
        {"Ann": "30"},
    ),
    "groups": (
        {"g/a.ipynb": entry(20, "Ann"), "g/b.ipynb": entry(30, "Bo")},
        {"Ann": "20", "Bo": "30"},
    ),
    "a group without names": (
        {"g/a.ipynb": entry(20), "g/b.ipynb": entry(30)},
        {"g": ""},
    ),
    "a platform's archive": (
        {
            "all.zip": zipped(
                {
                    "a/e.zip": zipped({"work\\e.ipynb": entry(20), "__MACOSX/x": ""}),
                    "b/e.ipynb": entry(30),
                    "c/report.pdf": "%PDF",
                }
            )
        },
        {"all.zip/a": "20", "all.zip/b": "30", "all.zip/c": ""},
    ),
    "nothing to run": (
        {
            "a.zip": "PK",
            "b.rar": "Rar!",
            "c.py": "def my_design(x): 1",
            "d.pdf": "%PDF",
        },
        {"a.zip": "", "b.rar": "", "c.py": ""},
    ),
    "a loose notebook's own files": (
        {
            "a.ipynb": entry(30, "Ann", "import mine; open('data/w.txt')"),
            "mine.py": "def my_design(x): 1",
            "data/w.txt": "",
        },
        {"Ann": "30"},
    ),
}


@pytest.mark.parametrize("case", CLASSES)
def test_each_student_gets_one_row(case, tmp_path):
    files, expected = CLASSES[case]
    rows = gradebook(tmp_path, files)
    assert [(r["student"], r["total marks"]) for r in rows] == list(expected.items())
    for row in rows:
        if row["total marks"]:
            assert f"Capacity: {row['capacity marks']} of 30" in row["feedback"]
        else:
            assert row["look at"] and "by hand" in row["feedback"]
            assert row["capacity marks"] == row["feasibility marks"] == ""


def laid_out(tmp_path, files):
    first = next(file for file in files_of(tmp_path, files) if file.is_entry)
    work = tmp_path / "work"
    start = lay_out(first, work)
    copies = {p.relative_to(work).as_posix() for p in work.rglob("*") if p.is_file()}
    return start.relative_to(work).as_posix(), copies


def test_an_entry_gets_its_own_students_files_only(tmp_path):
    files = {"a/code/e.ipynb": entry(1), "a/w.npz": zipped({"w": ""}), "b/w.txt": ""}
    files |= {"a/venv/pyvenv.cfg": "", "a/code/prmimo_lite/__init__.py": ""}
    files |= {"a/data.zip": zipped({"w": ""})}
    assert laid_out(tmp_path, files) == ("code", {"code/e.ipynb", "w.npz", "data.zip"})


def test_a_loose_entry_gets_the_files_that_it_names(tmp_path):
    files = {"a.ipynb": entry(1, more="from mine import f"), "b.ipynb": entry(2)}
    files |= {"mine.py": "np.load('w.npy')", "w.npy": "", "other.py": ""}
    assert laid_out(tmp_path, files) == (".", {"mine.py", "w.npy"})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a": "1", "../b": "2"}), "lies outside"),
        (zipped({"..\\b": "2"}), "lies outside"),
        (zipped({"a": "0" * 101}), "holds over"),
        (zipped(dict.fromkeys("abcd", "")), "holds over"),
        (zipped({"a": "1"})[:-9], "cannot be unpacked"),
        (re.sub(b"(?s)(PK\1\2.{4})\0", b"\\1\1", zipped({"a": "1"})), "password"),
    ],
    ids=range(6),
)
def test_a_bad_archive_writes_nothing(content, cause, tmp_path):
    path = write(tmp_path, {"a.zip": content}) / "a.zip"
    with pytest.raises(Refusal, match=cause):
        unpack(path, tmp_path / "out", Allowance(size=100, files=3), 0)
    assert list(tmp_path.iterdir()) == [path]


def test_archives_are_unpacked_only_so_deep(tmp_path):
    content = zipped({"e.ipynb": entry(30)})
    for _ in range(3):
        content = zipped({"a.zip": content})
    (row,) = gradebook(tmp_path, {"a.zip": content})
    assert row["total marks"] == "" and "nested" in row["look at"]
