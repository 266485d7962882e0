"""From a class's files to one row for each student. No entry is run."""

import csv
import io
import re
import sys

import pytest
from hand_ins import entry, notebook, row_of, write, zipped

from tools.mark import Refusal
from tools.mark.archives import Allowance, unpack
from tools.mark.class_list import ClassList
from tools.mark.folders import gather, lay_out
from tools.mark.gradebook import results, write_gradebook
from tools.mark.identity import Roster, Student

PLOTS = '{"cells": [{"cell_type": "code", "source": "print(1)"}]}'


def files_of(tmp_path, files):
    return gather(write(tmp_path / "class", files), tmp_path)


def gradebook(tmp_path, files, listed=None):
    if listed:
        path = write(tmp_path, {"list.csv": listed}) / "list.csv"
        listed = list(ClassList(path).students)
    rows = {file: row_of(file) for file in files_of(tmp_path, files)}
    text = io.StringIO(newline="")
    write_gradebook(text, results(rows, listed))
    return list(csv.DictReader(io.StringIO(text.getvalue())))


def moodle(name, number, rest="/e.ipynb"):
    return f"{name}_{number}_assignsubmission_file{rest}"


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
    "two versions": (
        {"a/old/e.ipynb": entry(20, "Jose Diaz"), "a/e.ipynb": entry(30, "Díaz, José")},
        {"Díaz, José": "30"},
    ),
    "a better notebook with no line for a name": (
        {"late/a.ipynb": entry(20, "Ann"), "late/b.ipynb": entry(30, None)},
        {"Ann": ""},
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
        {"a/draft.ipynb": entry(20, "Ann"), "a/final.ipynb": entry(40)[:70]},
        {"Ann": ""},
    ),
    "an archive beside its content": (
        {"a/e.zip": zipped({"e.ipynb": entry(30)}), "a/e/e.ipynb": entry(30)},
        {"a": "30"},
    ),
    "groups": (
        {"g/a.ipynb": entry(20, "Ann"), "g/b.ipynb": entry(30, "Bo")},
        {"Ann": "20", "Bo": "30"},
    ),
    "Moodle's folders, old and new": (
        {
            moodle("Ada Ash", 501): entry(20, "Ada"),
            "Ada Ash_501_assignsubmission_onlinetext/onlinetext.html": "<p>",
            moodle("Bo Birch", 502, "_/work.zip"): zipped({"e.ipynb": entry(30)}),
            moodle("Cy Cedar", 503, "/report.pdf"): "%PDF",
        },
        {"Ada Ash": "20", "Bo Birch": "30", "Cy Cedar": ""},
    ),
    "Moodle's flat files, still zipped": (
        {
            "all.zip": zipped(
                {
                    moodle("Ada Ash", 501, "_draft.ipynb"): entry(20),
                    moodle("Ada Ash", 501, "_final.ipynb"): entry(30, "1001"),
                    moodle("Participant", 502, "_e.ipynb"): entry(25),
                    "notes.txt": "",
                }
            )
        },
        {"Ada Ash": "30", "502": "25"},
    ),
    "Canvas": (
        {
            "ashada_101_9001_hand_in-1.ipynb": entry(20, "Ada Ash"),
            "birchbo_LATE_102_9002_2027_100_a.zip": zipped({"e.ipynb": entry(30)}),
            "birchbo_LATE_102_9003_report.pdf": "%PDF",
            "birchbo_LATE_102_9003_report copy.pdf": "%PDF",
            "cedarcy_103_9004_report.pdf": "%PDF",
            "elmdi_104_link.html": "<a>",
            "LATE_anon_aB3x9_9005_e.ipynb": entry(25),
            "李伟_105_9006_e.ipynb": entry(35),
        },
        {"ashada": "20", "birchbo": "30", "cedarcy": "", "elmdi": ""}
        | {"anon_aB3x9": "25", "李伟": "35"},
    ),
    "names that only look like Canvas's": (
        {
            "mimo_2027_1001_final.ipynb": entry(20, "Ann"),
            "mimo_2027_1002_final.ipynb": entry(30, "Bo"),
            "x/design_16_100_a.ipynb": entry(25, "Cy"),
            "y/design_16_100_a.ipynb": entry(35, "Di"),
            "y/data/w_16_100_a.npy": "",
            "y/data/w_32_200_a.npy": "",
        },
        {"Ann": "20", "Bo": "30", "Cy": "25", "Di": "35"},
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


LIST = "Name,Number\nAda Ash,1001\nBo Birch,E0123456\nLi Wei,1003\nWei Li,1004\n"
WORKSHEET = """Identifier,Full name,Grade,Last modified (grade)
Participant 501,Li Wei,,-
Participant 502,Li Wei,,-
"""
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Design (7)
"Ash, Ada",101,1001,ada,A,
"Birch, Bo",102,1002,bo,A,
"""
LEES = "Name,Number\nAnn Lee,1001\nBo Lee,1002\n"
MISSING = "", "no hand-in"
BOTH_MAY = [("Ann Lee", "", "may be theirs"), ("Bo Lee", "", "may be theirs")]
EITHER = "Ann Lee", "", "Ann Lee (1001) or Bo Lee (1002)"

# The files, the class list, and each row's name, marks and words to look at.
DOUBTS = {
    "one name in two folders": (
        {"a/e.ipynb": entry(20, "Li Wei"), "b/e.ipynb": entry(30, "Wei, Li")},
        None,
        [("Li Wei", "", "same student as in b"), ("Wei, Li", "", "as in a")],
    ),
    "part of a name": (
        {"a.ipynb": entry(20, "1009"), "b.ipynb": entry(30, "Zoë, 1009")},
        None,
        [("1009", "20", "as in b.ipynb"), ("Zoë, 1009", "30", "as in a.ipynb")],
    ),
    "experiments with a name": (
        {"a.ipynb": entry(30, "Ann"), "b.ipynb": notebook("1", name="ann")},
        None,
        [("Ann", "30", "as in b.ipynb"), ("ann", "", "as in a.ipynb")],
    ),
    "no name, beside a name": (
        {"late/a.ipynb": entry(20, "Ann"), "late/b.ipynb": entry(30)},
        None,
        [("Ann", "20", "as in late/b.ipynb"), ("late/b.ipynb", "30", "no name")],
    ),
    "a copy with its name left in": (
        {moodle("Ada", 501): entry(20, "Ada"), moodle("Bo", 502): entry(20, "Ada")},
        None,
        [("Ada", "", "the same code"), ("Bo", "", "names Ada (501)")],
    ),
    "the platform outranks a typed name": (
        {
            "ashada_101_901_e.ipynb": entry(20),
            "bbo_102_902_e.ipynb": entry(30, "Ada Ash"),
        },
        None,
        [("ashada", "20", ""), ("bbo", "30", "names ashada (101)")],
    ),
    "a partner's notebook beside one's own": (
        {
            moodle("Bo", 1, "/a.ipynb"): entry(30, "Ada"),
            moodle("Bo", 1): entry(20, "Bo"),
        },
        None,
        [("Bo", "", "name Ada, Bo")],
    ),
    "namesakes on Moodle": (
        {moodle("Li Wei", 502): entry(20, "Li Wei"), moodle("Li Wei", 501): entry(30)},
        WORKSHEET,
        [("Li Wei", "30", ""), ("Li Wei", "20", "")],
    ),
    "a group's id, and one that the export lacks": (
        {moodle("Group B", 501): entry(20), moodle("Li Wei", 777): entry(30)},
        WORKSHEET,
        [
            *[("Li Wei", "", "may be theirs")] * 2,
            ("Group B", "", "no sure match"),
            ("Li Wei", "", "Li Wei (501) or Li Wei (502)"),
        ],
    ),
    "Canvas, and a late entry by email": (
        {"ashada_101_901_e.ipynb": entry(20, "1002"), "e.ipynb": entry(30, "bo birch")},
        CANVAS,
        [("Ash, Ada", "20", "names Birch, Bo (1002)"), ("Birch, Bo", "30", "")],
    ),
    "a name that unzipping garbled": (
        {"├ásh├áda_101_901_e.ipynb": entry(20), "birchbo_102_902_e.ipynb": entry(30)},
        CANVAS,
        [("Ash, Ada", "20", ""), ("Birch, Bo", "30", "")],
    ),
    "Canvas, with a plain list": (
        {
            "ashada_101_901_e.ipynb": entry(20),
            "birchbo_102_902_e.pdf": "%PDF",
            "weili_103_903_e.ipynb": entry(30, "1003"),
        },
        LIST,
        [
            ("Ada Ash", "20", ""),
            ("Bo Birch", "", "no entry"),
            ("Li Wei", "30", ""),
            ("Wei Li", *MISSING),
        ],
    ),
    "another platform, with a pair and a notebook with no name": (
        {
            "all/submission_1001/e.ipynb": entry(20),
            "all/submission_2/e.ipynb": entry(30, "\nBo Birch\nLi Wei"),
        },
        LIST,
        [
            ("Ada Ash", *MISSING),
            ("Bo Birch", "30", ""),
            ("Li Wei", *MISSING),
            ("Wei Li", *MISSING),
            ("all/submission_1001", "", "no sure match"),
        ],
    ),
    "folders named for students": (
        {
            "late/ash, ada/draft.ipynb": entry(20),
            "late/ash, ada/final.ipynb": entry(30, "Ada"),
            "E0123456.pdf": "%PDF",
            "1003/e.ipynb": entry(25, "1004"),
        },
        LIST,
        [
            ("Ada Ash", "30", "best of several"),
            ("Bo Birch", "", "no entry"),
            ("Li Wei", "", "1003 may be theirs"),
            ("Wei Li", "", "1003 may be theirs"),
            ("1004", "", "Li Wei (1003) or Wei Li (1004)"),
        ],
    ),
    "a second hand-in, and work that may be better": (
        {
            "a.ipynb": entry(20, "Ada Ash"),
            "b.ipynb": entry(30, "1001"),
            "late/c.ipynb": entry(20, "Bo Birch"),
            "late/d.ipynb": entry(30),
        },
        LIST,
        [
            ("Ada Ash", "", "also a.ipynb"),
            ("Bo Birch", "", "late/d.ipynb may be theirs"),
            ("Li Wei", *MISSING),
            ("Wei Li", *MISSING),
            ("late/d.ipynb", "", "Bo Birch (E0123456)"),
        ],
    ),
    "a namesake whom the list lacks": (
        {moodle("Ann Lee", 501): entry(30), moodle("Ann Lee", 502, "/a.pdf"): "%PDF"},
        LEES,
        [("Ann Lee", "", "accounts 501, 502"), ("Bo Lee", *MISSING)],
    ),
    "a copy under another student's file name": (
        {
            "late/Ann Lee.ipynb": entry(20, "Ann Lee"),
            "late/Bo Lee.ipynb": entry(30, "Ann Lee"),
        },
        LEES,
        [*BOTH_MAY, EITHER],
    ),
    "another student's report in the folder": (
        {"late/a.ipynb": entry(20, "Ann Lee"), "late/1002/report.pdf": "%PDF"},
        LEES,
        [("Ann Lee", "20", ""), ("Bo Lee", "", "no entry")],
    ),
    "a report that is named for another student": (
        {"late/a.ipynb": entry(20, "Ann Lee"), "late/Bo Lee.pdf": "%PDF"},
        LEES,
        [*BOTH_MAY, EITHER],
    ),
    "one student's folder inside another's": (
        {"Ann Lee/e.ipynb": entry(20), "Ann Lee/Bo Lee/e.ipynb": entry(30)},
        LEES,
        [*BOTH_MAY, EITHER],
    ),
    "one late download from Canvas": (
        {"late/leebo_LATE_102_902_e.ipynb": entry(30, "Ann Lee")},
        LEES,
        [*BOTH_MAY, EITHER],
    ),
    "a file's name says whose it is, but a report's does not": (
        {"a/Lee, Ann.ipynb": entry(20), "b/e.ipynb": entry(30), "b/1002.pdf": "%PDF"},
        LEES,
        [("Ann Lee", "20", ""), BOTH_MAY[1], ("b", "", "Bo Lee (1002)")],
    ),
    "loose reports": (
        {"a.ipynb": entry(20, "1001")}
        | dict.fromkeys(["1001_report.pdf", "leeann-a.pdf", "Bo Lee a.pdf"], "%PDF"),
        LEES,
        [("Ann Lee", "20", ""), BOTH_MAY[1], ("Bo Lee a.pdf", "", "Bo Lee (1002)")],
    ),
    "a better entry with a slip in its name": (
        {"a.ipynb": entry(20, "Ann Lee"), "b.ipynb": entry(30, "Ann Lea")},
        LEES,
        [BOTH_MAY[0], ("Bo Lee", *MISSING), ("Ann Lea", "", "Ann Lee (1001)")],
    ),
    "a partner of one surname, and a stranger": (
        {moodle("Ann Lee", 1): entry(20, "Ann & Bo Lee"), "1002.ipynb": entry(30, "Z")},
        LEES,
        [("Ann Lee", "20", "names Bo Lee"), ("Bo Lee", "30", "Z, who is not on")],
    ),
    "the notebook of a partner of one surname": (
        {
            moodle("Ann Lee", 1, "/a.ipynb"): entry(20, "Ann Lee"),
            moodle("Ann Lee", 1): entry(30, "Bo Lee"),
        },
        LEES,
        [("Ann Lee", "", "name Ann Lee, Bo Lee"), ("Bo Lee", *MISSING)],
    ),
    "names that a spreadsheet lost": (
        {moodle("李伟", 501): entry(20), moodle("Li Wei", 502): entry(30)},
        WORKSHEET.replace("Li Wei", "??", 1),
        [("??", "20", ""), ("Li Wei", "30", "")],
    ),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_no_student_is_merged_or_split_on_a_guess(case, tmp_path):
    files, listed, expected = DOUBTS[case]
    rows = gradebook(tmp_path, files, listed)
    assert [(r["student"], r["total marks"]) for r in rows] == [x[:2] for x in expected]
    for row, (_, _, words) in zip(rows, expected, strict=True):
        assert words in row["look at"] and bool(words) == bool(row["look at"])


PEOPLE = [
    Student("Ann Lee", ["1001"]),
    Student("Ann Marie Lee", ["0042", "aml@example.org"]),
    Student("Seán O'Neil", ["2027/17"]),
    Student("李 伟", ["E0123456"]),
    Student("राम"),
    Student("रमा"),
    Student("Bo Lee", ["1002"]),
]


@pytest.mark.parametrize(
    ("typed", "sure", "others"),
    [
        ("LEE, Ann Marie", 1, []),
        ("Ann Lee", None, [0, 1]),
        ("Ann Lee (1001)", 0, []),
        ("ann_lee_1001", 0, []),
        ("Annie Lee 42", 1, []),
        ("AML@example.org", 1, []),
        ("sean oneil", 2, []),
        ("Sean O’Neil 55501", 2, []),
        ("2027/17", 2, []),
        ("Seán", None, [2]),
        ("Seán O'Neil 1001", None, [0, 2]),
        ("Seán O'Neil and Ann Lee 1001", None, [0, 2]),
        ("1001, e0123456", None, [0, 3]),
        ("Bo Lee 1001", None, [0, 6]),
        ("Marie Lee 1002", None, [1, 6]),
        ("Bo Lee 7777", None, [6]),
        ("Zed 1001", None, [0]),
        ("李伟", 3, []),
        ("रमा", 5, []),
        ("Zed", None, []),
        ("?", None, []),
    ],
)
def test_a_typed_name_is_matched_only_if_it_can_mean_no_one_else(typed, sure, others):
    found, candidates = Roster(PEOPLE).find(typed)
    assert found is (None if sure is None else PEOPLE[sure])
    assert set(candidates) - {found} == {PEOPLE[k] for k in others}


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


def test_a_loose_entry_gets_the_data_that_no_one_names(tmp_path):
    files = {"a.ipynb": entry(1, more="open(f'k{n}.txt')"), "k16.txt": "", "b.pdf": ""}
    files |= {"b.ipynb": entry(2, more="open('b w.txt')"), "b w.txt": ""}
    assert laid_out(tmp_path, files) == (".", {"k16.txt"})


@pytest.mark.parametrize(
    ("ours", "theirs", "again"),
    [
        ("ash_LATE_101_90{}_", "birch_102_91{}_", {"mine.py"}),
        (moodle("Ash", 501, "_"), moodle("Birch", 502, "_"), set()),
    ],
)
def test_a_platforms_loose_files_get_their_own_names_back(
    ours, theirs, again, tmp_path
):
    own = {"e.ipynb": entry(1), "mine-1.py": "", "w.npy": "ours", "w-2.npy": ""}
    files = {ours.format(k) + name: own[name] for k, name in enumerate(own)}
    files |= {theirs.format(0) + "w.npy": "", theirs.format(1) + "other.py": ""}
    assert laid_out(tmp_path, files) == (".", {*own, *again})
    assert (tmp_path / "work" / "w.npy").read_text() == "ours"


@pytest.mark.parametrize("rest", ["", "_.."])
def test_a_file_that_has_only_a_platforms_name_keeps_it(rest, tmp_path):
    if rest and sys.platform == "win32":
        pytest.skip("Windows drops the dots")
    name = moodle("Ash", 501, rest)
    assert laid_out(tmp_path, {name: entry(1)}) == (".", {name})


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
