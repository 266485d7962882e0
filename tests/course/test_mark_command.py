"""Class lists, uploads and resuming, through the command. No entry is run."""

import _thread
import csv
import threading

import pytest
from hand_ins import entry, row_of, write

from tools.mark.__main__ import main
from tools.mark.class_list import ClassList

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (6),Design (7),Final Score
,,,,,,Manual Posting,
    Points Possible,,,,,10.00,40.00,(read only)
"Ash, Ada",101,E0123456,ada,A,-1.50,,15.00
"Birch, Bo",102,007,bo,A,EX,,
"Cedar, Cy",103,,cy,A,N/A,,
"Élm, Di",104,,di,A,,EX,
"""
WORKSHEET = """Identifier,Full name,Email address,Grade,Maximum grade,\
Last modified (grade),Feedback comments
Participant 101,Ada Ash,ada@example.org,,40.00,-,"One,
two"
Participant 102,Bo Birch,bo@example.org,,40.00,-,
Participant 103,Cy Cedar,cy@example.org,,40.00,-,
Participant 104,Di Élm,di@example.org,12.00,40.00,"Monday, 4 January 2027, 9:00 AM",
"""
GRADEBOOK = """First name,Last name,ID number,Email address,Quiz: One (Real),\
Assignment: Design (Real),Course total (Real),Last downloaded from this course
Ada,Ash,E0123456,ada@example.org,8.00,-,8.00,1798880000
Bo,Birch,007,bo@example.org,-,-,-,1798880000
Cy,Cedar,,cy@example.org,-,-,-,1798880000
Di,Élm,,di@example.org,-,12.00,12.00,1798880000
"""
FROM_CANVAS = "ashada_101_901_", "birchbo_102_902_", "élmdi_104_904_"
FROM_MOODLE = [
    f"{who}_assignsubmission_file/"
    for who in ("Ada Ash_101", "Bo Birch_102", "Di Élm_104")
]
RELEASED = """\ufefffile,status,share (%),feasibility marks,capacity marks,total marks,\
reason,flags,notes,bit/s/Hz,seconds,rules,student\r
a.ipynb,marked,60,10,14,24,,,,30.5,5,"seed=5, budget='radiated', n_feeds=16, \
snr_db=10, angle_error_deg=0",Ann\r
"""


@pytest.fixture
def marked(monkeypatch, tmp_path):
    """The names of the files that reach a stand-in for the marker."""
    names = []
    others_done = threading.Event()

    class Marker:
        def __init__(self, rules, seed, limits):
            self.limits = limits

        def warnings(self):
            return []

        def mark(self, file):
            names.append(file.name.as_posix())
            if "last" in file.source:
                others_done.set()
                self.limits.stop.wait()
            if "slow" in file.source:
                others_done.wait()
                _thread.interrupt_main()
                self.limits.stop.wait()
            return row_of(file)

    monkeypatch.setattr("tools.mark.__main__.Marker", Marker)
    monkeypatch.chdir(tmp_path)
    return names


def cells(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def totals(path):
    return {row[0]: row[1] for row in cells(path)[1:]}


@pytest.mark.parametrize(
    ("export", "prefixes", "options", "row", "column"),
    [
        (CANVAS, FROM_CANVAS, ["--column=design"], 3, 6),
        (WORKSHEET, FROM_MOODLE, [], 1, 3),
        (GRADEBOOK, FROM_MOODLE, ["--column=design"], 1, 5),
    ],
    ids=["Canvas", "Moodle's worksheet", "Moodle's gradebook"],
)
def test_an_upload_is_the_export_with_only_the_sure_marks_added(
    export, prefixes, options, row, column, marked, tmp_path, capsys
):
    """Ada is marked, Bo is held, Cy sent nothing, and Di already has a grade."""
    work = zip(prefixes, [entry(24), entry(None), entry(30)], strict=True)
    files = {f"class/{prefix}e.ipynb": text for prefix, text in work}
    write(tmp_path, files | {"export.csv": export})
    main(["class", "--class-list=export.csv", *options])
    expected = cells("export.csv")
    expected[row][column] = "24"
    assert cells("marks-upload.csv") == expected
    assert list(totals("marks-students.csv").values()) == ["24", "", "", "30"]
    said = capsys.readouterr().out
    assert "Students: 4, with 1 left for you and 1 with no hand-in" in said
    assert said.count("Warning") == 1 and "Élm" in said.split("which is kept")[1]


def test_an_upload_has_commas_and_no_formula_however_it_was_saved(
    marked, tmp_path, capsys
):
    saved = """sep=;
LastName;FirstName;ID;SIS Login ID;Section;Design (7);
Points Possible;;;;;100,00;
;;;;;;
Åsh;=1+1;101;ada;A;;
""".encode("cp1252")
    write(tmp_path, {"class/ash_101_901_e.ipynb": entry(24), "export.csv": saved})
    main(["class", "--class-list=export.csv"])
    assert (tmp_path / "marks-upload.csv").read_bytes().decode().splitlines() == [
        "LastName,FirstName,ID,SIS Login ID,Section,Design (7)",
        'Points Possible,,,,,"100,00"',
        "Åsh,'=1+1,101,ada,A,24",
    ]
    assert "out of 100,00, and these marks are out of 40" in capsys.readouterr().out


@pytest.mark.parametrize(
    "saved",
    [
        "Name,Number\nZoë Ng,1001\nSum Li,E01\n".encode(),
        "Student ID\tStudent name\r\n1001\tZoë Ng\r\nE01\tSum Li".encode("utf-16"),
        "Class list\n\nSurname;Forename;No.\nNg;Zoë;1001\n;;\nLi;Sum;E01".encode(
            "cp1252"
        ),
        ',Student, Name \n,\'1001,"Zoë  Ng"\n,E01, Sum Li\n'.encode("utf-8-sig"),
        "Name,ID\nZoë Ng,1001.0\nSum Li,E01\nTotal,2\n".encode(),
        "No.,Name,Student ID\n1,Zoë Ng,1001\n2,Sum Li,E01\n".encode(),
    ],
    ids=range(6),
)
def test_a_class_list_is_read_as_teachers_save_it(saved, tmp_path):
    found = ClassList(write(tmp_path, {"list.csv": saved}) / "list.csv")
    assert list(map(str, found.students)) == ["Zoë Ng (1001)", "Sum Li (E01)"]
    assert found.column is None


@pytest.mark.parametrize(
    ("saved", "column", "cause"),
    [
        ("Ann Lee,1001\n", None, "no row of headings"),
        ("Name,Number\n", None, "no students"),
        ("Name,Number\nLee, Ann,1001\n", None, "row 2 has 3 cells"),
        ('Name,Number\n"Ann,1\nBo,2\n', None, "row 2: a quote"),
        ("Name,Number\nAnn,01\nBo,1\n", None, "rows 2 and 3 both have"),
        ("Name,Number\nAnn,2.02E+11\n", None, "has rounded the number"),
        ("Name,Number\nAnn,1\n", "Design", "no column for an assignment"),
        ("PK\3\4\0\0", None, "save or export it as CSV"),
        (CANVAS, None, r"--column .* 'Quiz \(6\)', 'Design \(7\)'$"),
        (CANVAS, "Final Score", "--column"),
        (CANVAS.replace(",103,", ",,"), "Design", "row 6: '' is not an id"),
        (GRADEBOOK, "Course total", "--column"),
    ],
    ids=range(12),
)
def test_a_doubtful_class_list_is_refused_by_cause(saved, column, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        ClassList(write(tmp_path, {"list.csv": saved}) / "list.csv", column)


def test_a_gradebook_in_percentages_is_only_a_list(marked, tmp_path, capsys):
    export = GRADEBOOK.replace("(Real)", "(Percentage)")
    write(tmp_path, {"class/e.ipynb": entry(24, "007"), "export.csv": export})
    main(["class", "--class-list=export.csv"])
    assert totals("marks-students.csv")["Bo Birch"] == "24"
    assert "no file to upload" in capsys.readouterr().out


def test_a_stand_in_for_a_number_is_no_number(tmp_path):
    path = write(tmp_path, {"list.csv": "Name,ID\nAnn,n/a\nBo,n/a"}) / "list.csv"
    assert list(map(str, ClassList(path).students)) == ["Ann", "Bo"]


def test_ctrl_c_keeps_the_rows_behind_a_slow_entry(marked, tmp_path):
    files = {f"class/{name}.ipynb": entry(20, name) for name in "abcd"}
    stuck = {
        "class/a.ipynb": entry(1, "a", "slow"),
        "class/d.ipynb": entry(1, "d", "last"),
    }
    write(tmp_path, files | stuck)
    with pytest.raises(SystemExit, match="--resume"):
        main(["class", "--jobs=2"])
    assert [row[0] for row in cells("marks.csv")[1:]] == ["b.ipynb", "c.ipynb"]

    write(tmp_path, files)
    marked.clear()
    main(["class", "--resume"])
    assert sorted(marked) == ["a.ipynb", "d.ipynb"]
    assert totals("marks-students.csv") == dict.fromkeys("abcd", "20")
    assert len({row[11] for row in cells("marks.csv")[1:]}) == 1  # the seed and rules


def test_resuming_marks_again_only_what_changed_or_failed(marked, tmp_path):
    files = {f"{name}/e.ipynb": entry(20, name) for name in ("a", "b", "c", "d", "=e")}
    files |= {"f/e.ipynb": entry(10), "f/mine.py": "def my_design(link): 1"}
    write(tmp_path / "class", files | {"b/w.txt": "1"})
    main(["class", "--jobs=1"])
    record = tmp_path / "marks.csv"
    text = record.read_bytes().replace(b"c/e.ipynb,marked", b"c/e.ipynb,failed")
    record.write_bytes(text + b"d/e.ipynb,mark")  # as after a power cut
    write(tmp_path / "class", {"a/e.ipynb": entry(30, "a"), "b/w.txt": "2"})
    marked.clear()
    main(["class", "--resume"])
    assert sorted(marked) == ["a/e.ipynb", "b/e.ipynb", "b/w.txt", "c/e.ipynb"]

    marked.clear()
    main(["class", "--resume"])
    assert marked == []
    main(["class", "--out=afresh.csv"])
    assert cells("marks-students-3.csv") == cells("afresh-students.csv")


def test_an_entry_is_marked_again_once_its_module_is_renamed(marked, tmp_path):
    folder = write(tmp_path / "class/a", {"e.ipynb": entry(None), "mine (1).py": ""})
    main(["class"])
    (folder / "mine (1).py").rename(folder / "mine.py")
    main(["class", "--resume"])
    assert marked.count("a/e.ipynb") == 2


def test_every_student_who_keeps_another_grade_is_named(marked, tmp_path, capsys):
    names = {k: f"Student with a long name {k}" for k in range(101, 131)}
    rows = [f"Participant {k},{name},,5,40,-," for k, name in names.items()]
    files = {f"class/Participant_{k}_assignsubmission_file_e.ipynb" for k in names}
    export = "\n".join([WORKSHEET.splitlines()[0], *rows])
    write(tmp_path, dict.fromkeys(files, entry(20)) | {"export.csv": export})
    main(["class", "--class-list=export.csv"])
    warning = capsys.readouterr().out.split("which is kept")[1]
    assert all(name in warning for name in names.values())


def test_a_record_from_the_last_release_is_resumed(marked, tmp_path):
    files = {"class/a.ipynb": entry(20, "Ann"), "class/b.ipynb": entry(30, "Bo")}
    write(tmp_path, files | {"marks.csv": RELEASED})
    main(["class", "--resume"])
    assert totals("marks-students.csv") == {"Ann": "24", "Bo": "30"}
    _, old, new = cells("marks.csv")
    assert (len(new), new[11]) == (len(old), old[11])


@pytest.mark.parametrize(
    ("record", "option", "cause"),
    [
        (RELEASED, "--seed=6", "has seed=5"),
        (RELEASED, "--snr-db=0", "snr_db=10"),
        (RELEASED.replace(",24,", ",34,"), "--seed=5", "row 2 has been edited"),
        (RELEASED.replace(",", ";"), "--seed=5", "not a record"),
    ],
    ids=range(4),
)
def test_a_record_that_does_not_fit_is_left_alone(
    record, option, cause, marked, tmp_path, capsys
):
    write(tmp_path, {"class/b.ipynb": entry(30), "marks.csv": record})
    with pytest.raises(SystemExit):
        main(["class", "--resume", option])
    assert cause in capsys.readouterr().err
    assert (tmp_path / "marks.csv").read_bytes() == record.encode()
