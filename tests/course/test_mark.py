"""The marker, from the command to the CSV file. Kernels are slow, so few start."""

import csv
import shutil
import subprocess
import time
from contextlib import suppress
from dataclasses import replace

import nbformat
import numpy as np
import psutil
import pytest
from hand_ins import CARD, DESIGN, RULES, SET_UP, notebook, write, zipped

from prmimo_lite.exercises.assignment import check_entry, score
from prmimo_lite.exercises.assignment.marks import CAPACITY_MARKS, capacity_marks
from tools.mark import Refusal, environment
from tools.mark.__main__ import main, new_paths, options
from tools.mark.folders import gather
from tools.mark.inside import OWN
from tools.mark.kernel import Limits, Stopped, in_fresh_kernel
from tools.mark.trial import HAND_IN, hand_in

FEEDS = r"\"n_feeds\": %d"
NO_LIMIT = 1e6


def read(path):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.notebooks
def test_a_class_is_marked_in_real_kernels(tmp_path):
    form = hand_in(DESIGN).replace(FEEDS % 16, FEEDS % 2)
    awkward = notebook(
        "import os; os._exit(1)",
        "input()\n%matplotlib inline\nfrom tools import my_design",
        "1 / 0",
        name="=1+1",
    )
    files = {
        "a/entry.ipynb": form.replace("number:**", "number:** Zoë Ng"),
        "a/report.pdf": "%PDF",
        "b.zip": zipped({"entry.ipynb": awkward, "tools.py": f"{SET_UP}\n{DESIGN}"}),
        "cut.ipynb": notebook("1")[:40],
    }
    folder = write(tmp_path / "class", files)
    variant = ["--n-feeds=2", "--snr-db=5", "--seed=7", f"--seconds={NO_LIMIT}"]
    main([str(folder), f"--out={tmp_path / 'marks.csv'}", "--jobs=2", *variant])

    names = {}
    exec(f"{SET_UP}\n{DESIGN}", names)
    card = score(names["my_design"], 7, **RULES)
    total = str(10 + capacity_marks(round(100 * card.share)))
    rows = {row["file"]: row for row in read(tmp_path / "marks.csv")}
    assert {
        name: (row["status"], row["total marks"]) for name, row in rows.items()
    } == {
        "a/entry.ipynb": ("marked", total),
        "a/report.pdf": ("skipped", ""),
        "b.zip/entry.ipynb": ("marked", total),
        "b.zip/tools.py": ("skipped", ""),
        "cut.ipynb": ("held", ""),
    }
    good = rows["a/entry.ipynb"]
    mean = card.capacity["yours"].mean()
    assert float(good["bit/s/Hz"]) == pytest.approx(mean, abs=1e-3)
    assert f"share is {good['share (%)']}%" in repr(card)
    assert good["rules"] == repr(card).splitlines()[0]
    assert good["notes"] == "written for other RULES: snr_db=10"
    assert rows["b.zip/entry.ipynb"]["notes"] == "code cell 2 crashed or quit Python"

    students = read(tmp_path / "marks-students.csv")
    marks = [(row["student"], row["total marks"]) for row in students]
    assert marks == [("Zoë Ng", total), ("'=1+1", total), ("cut.ipynb", "")]
    assert "damaged or cut short" in students[2]["look at"]
    assert "seed" not in str(students)
    assert new_paths(tmp_path / "marks.csv")[0].name == "marks-students-2.csv"


def only_entry(tmp_path, *sources):
    (file,) = gather(
        write(tmp_path / "class", {"e.ipynb": notebook(*sources)}), tmp_path
    )
    return file


@pytest.mark.notebooks
def test_a_long_experiment_costs_no_marks(marker, tmp_path, monkeypatch):
    """The marker's clock stands still until the experiment has begun."""
    begun = tmp_path / "begun"
    limits = Limits(30, 100, clock=lambda: 31 * begun.exists())
    monkeypatch.setattr(marker, "runner", replace(marker.runner, limits=limits))
    study = f"open({str(begun)!r}, 'w'), __import__('time').sleep(1e6)"
    row = marker.mark(only_entry(tmp_path, DESIGN, CARD, study))
    assert (row.status, row.feasibility) == ("marked", 10) and row.capacity > 0
    assert row.notes == ["code cell 4 passed the time limit of 30 s"]


def wheel(folder, name, version):
    info = f"{name}-{version}.dist-info"
    metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    files = {
        f"{name}.py": f"VERSION = {version}",
        f"{info}/METADATA": metadata,
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{x},,\n" for x in [*files, f"{info}/RECORD"])
    file_name = f"{name}-{version}-py3-none-any.whl"
    write(folder, {file_name: zipped(files)})
    return file_name


@pytest.mark.notebooks
def test_what_an_entry_installs_is_thrown_away(tmp_path, monkeypatch):
    """The lecturer's environment is a scratch one here, with version 1 of `kept`."""
    pytest.importorskip("pip")
    lecturer, _ = environment.throwaway_python(tmp_path / "lecturer")
    work = tmp_path / "work"
    install = ["install", "--no-index", "--disable-pip-version-check"]
    (installed,) = (tmp_path / "lecturer").glob("python/[lL]ib/**/site-packages")
    shutil.unpack_archive(work / wheel(work, "kept", 1), installed, "zip")
    monkeypatch.setenv("PYTHONPATH", str(installed))
    monkeypatch.setenv("PIP_TARGET", str(installed))
    before = sorted(installed.iterdir())

    options = " ".join(install)
    in_process = "import subprocess, sys; subprocess.run([{}, '-m', 'pip', *{!r}])"
    last = [*install, wheel(work, "third", 1)]
    cells = [
        "%pip uninstall --yes kept",
        f"%pip {options} {wheel(work, 'kept', 2)}",
        f"!pip {options} {wheel(work, 'second', 1)}",
        in_process.format(repr(str(lecturer)), last),
        "import kept, second, third; assert kept.VERSION == 2",
    ]

    async def steps(run_code):
        for cell in cells:
            assert await run_code(cell, NO_LIMIT) == ""

    in_fresh_kernel("pass", steps, tmp_path / "first", work, Limits(NO_LIMIT, 100))
    assert sorted(installed.iterdir()) == before
    later, variables = environment.throwaway_python(tmp_path / "later")
    code = "import kept; print(kept.VERSION); import second"
    seen = subprocess.run([later, "-c", code], env=variables, capture_output=True)
    assert seen.stdout.strip() == b"1" and b"No module named 'second'" in seen.stderr


def ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.notebooks
def test_an_endless_entry_is_ended_with_its_children(tmp_path):
    """The child starts before the clock does, so a slow machine changes nothing."""
    prelude = """import os, pathlib, subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
pathlib.Path("pids").write_text(f"{os.getpid()} {child.pid}")"""

    async def steps(run_code):
        await run_code("while True: print('.')", 1)

    with pytest.raises(Stopped, match="passed the time limit of 1 s"):
        in_fresh_kernel(prelude, steps, tmp_path, tmp_path, Limits(1, 2))
    pids = [int(pid) for pid in (tmp_path / "pids").read_text().split()]
    deadline = time.monotonic() + 60
    while not all(map(ended, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert all(map(ended, pids))


@pytest.mark.notebooks
def test_an_entry_is_ended_at_the_memory_limit(tmp_path):
    async def steps(run_code):
        await run_code("import time; time.sleep(600)", NO_LIMIT)

    with pytest.raises(Stopped, match="passed the memory limit"):
        in_fresh_kernel("pass", steps, tmp_path, tmp_path, Limits(NO_LIMIT, 0.001))


def test_weights_are_checked_again_outside_the_kernel(marker):
    answer = {"refusals": {}, "weights": {OWN: np.full((40, 2, 8), 3.0).tolist()}}
    with pytest.raises(Refusal, match=r"marker_links\[0\]: too much power"):
        marker._capacities(answer, OWN)


def test_a_failure_of_the_marker_is_not_blamed_on_the_entry(
    marker, monkeypatch, tmp_path
):
    tries = []

    def no_kernel(*arguments):
        tries.append(arguments)
        raise RuntimeError("no kernel")

    monkeypatch.setattr("tools.mark.runs.in_fresh_kernel", no_kernel)
    row = marker.mark(only_entry(tmp_path, DESIGN))
    assert (row.status, row.capacity, len(tries)) == ("failed", None, 2)


def test_a_variant_that_a_lesser_design_wins_is_pointed_out(marker, monkeypatch):
    rates = {"isotropic": 1, "a lobes": 1.96, "b lobes": 1.97, "optimised lobes": 2}
    monkeypatch.setattr(marker, "rivals", {k: np.full(3, v) for k, v in rates.items()})
    (warning,) = marker.warnings()
    assert "the b lobes have a share of 97%" in warning


def test_the_marks_follow_the_guide():
    guide = HAND_IN.with_stem("assignment").read_text("utf-8")
    assert "| 30 | A share of 97%" in guide
    assert "from none at 40%, through 10 at 50% and 20 at 75%" in guide
    assert CAPACITY_MARKS == {40: 0, 50: 10, 75: 20, 97: 30}


@pytest.mark.parametrize("name", ["assignment", "hand_in"])
def test_the_default_rules_are_those_of_the_notebooks(name):
    cells = nbformat.read(HAND_IN.with_stem(name), 4).cells
    (line,) = [c.source.splitlines()[0] for c in cells if c.source.startswith("RULES")]
    defaults = vars(options().parse_args(["folder"]))
    assert eval(line.removeprefix("RULES =")) == {key: defaults[key] for key in RULES}
    assert check_entry.__kwdefaults__ == {key: defaults[key] for key in RULES}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing"], "is not a folder"),
        (["empty"], "there are no files"),
        ([".", "--out=old.csv"], "old.csv exists"),
        ([".", "--out=missing/marks.csv"], "there is no folder"),
        ([".", "--out=" + "m" * 300], "that name for --out"),
        ([".", "--out=" + "m" * 250], "that name for --out"),
        (["m" * 300], "is not a folder"),
        ([".", "--resume"], "no marks.csv to resume"),
        ([".", "--resume", "--out=old.csv"], "not a record"),
        ([".", "--class-list=old.csv"], "no row of headings"),
        ([".", "--class-list=missing.csv"], "missing.csv"),
        ([".", "--column=Quiz"], "needs an export"),
        ([".", "--seed=0"], "must be 1 or more"),
        ([".", "--seconds=nan"], "must be above zero"),
        ([".", "--n-feeds=33"], "past the limit of 32"),
        ([".", "--n-feeds=1", "--snr-db=-50", "--seed=1"], "would mean nothing"),
    ],
)
def test_a_bad_command_writes_nothing(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    (tmp_path / "old.csv").write_text("typed in")
    with pytest.raises(SystemExit):
        main(arguments)
    assert cause in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == ["typed in"]
