"""A program written against a release keeps working.

Each folder beside this file was written by the commit that it is named after. Add one
at a release, and never edit one to make a test pass.
"""

import inspect
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
from numpy.testing import assert_allclose

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions
from prmimo_lite.exercises.assignment import assignment_links, score

HERE = Path(__file__).parent
RELEASES = ("9f72643", "2511c4d", "370b4b3", "fd7b916")
every_release = pytest.mark.parametrize("release", RELEASES)


def recorded(release, what):
    return json.loads((HERE / release / f"{what}.json").read_text("utf-8"))


def every_entry(what):
    entries = [
        pytest.param(name, entry, id=f"{release}-{name}")
        for release in RELEASES
        for name, entry in recorded(release, what).items()
    ]
    return pytest.mark.parametrize(("name", "released"), entries)


def unpickled(release):
    return pickle.loads((HERE / release / "objects.pickle").read_bytes())


def spelled(parameter):
    stars = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return stars.get(parameter.kind, "") + parameter.name + default


@every_entry("signatures")
def test_a_name_keeps_its_arguments_and_defaults(name, released):
    found = resolve_name(name)
    if released is None:
        assert isinstance(found, property) or issubclass(found, Exception)
        return
    now = [spelled(p) for p in inspect.signature(found).parameters.values()]
    in_order = [p for p in released if not p.startswith("*")]
    assert now[: len(in_order)] == in_order and set(released) <= set(now)
    assert all("=" in p for p in set(now) - set(released)), "a new required argument"


@every_release
def test_every_module_path_imports_in_a_fresh_process(release):
    lines = [
        f"import {module}; from {module} import {name}; {module}.{name}"
        for module, names in recorded(release, "modules").items()
        for name in names or ["__doc__"]
    ]
    subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(lines)], check=True)


@pytest.mark.parametrize(
    ("draw", "entry"),
    [
        (pr.small_link, -0.913048003 - 0.275763773j),
        (lambda: pr.ClusteredModel().draw(1), -0.502534901 + 1.371609387j),
        (
            lambda: pr.draw_link(pr.ClusteredModel(20, "ill"), 5, 17),
            -1.67447259 + 0.601225641j,
        ),
        (lambda: pr.CDLModel("D").draw(2), -0.638882298 - 0.845743925j),
        (
            lambda: pr.raytraced_links("munich")[3].normalized(),
            -1.029038984 - 0.459406817j,
        ),
        (lambda: assignment_links(1)[25], 0.656817884 - 0.947142268j),
    ],
)
def test_a_seed_gives_the_same_link(draw, entry):
    assert draw().channel()[1, 2] == pytest.approx(entry, abs=1e-8)


def test_the_designs_and_the_score_keep_their_results():
    link = pr.ClusteredModel().draw(1)
    designs = pr.design_optimal, pr.design_realizable, pr.design_switched
    rates = [pr.capacity(link.channel(design(link))) for design in designs]
    assert rates == pytest.approx([42.860, 34.032, 34.733], abs=0.01)
    card = score(lambda link: pr.Lobes(np.ones((32, 8))))
    assert card.capacity["yours"].mean() == pytest.approx(28.83636, abs=1e-5)
    assert card.capacity["optimised lobes"].mean() == pytest.approx(35.80, abs=0.02)


def test_the_coupled_antenna_keeps_its_results():
    ring = pr.dipole_array(ring_positions(8, 2, [(0.25, 6)]), 8)
    links = [pr.ClusteredModel().draw(seed) for seed in range(20)]
    ohms = [74.1296 + 42.544547j, 40.785720 - 28.349052j, 0.507836 + 4.722623j]
    assert_allclose(ring.impedance[0, [0, 8, 20]], ohms, atol=1e-6)
    assert ring.capacity(links[1], 0) == pytest.approx(16.601734241)
    assert ring.bound(links[1]) == pytest.approx(33.516774673)
    found = [
        pr.optimize_loads(ring, links[1]),
        pr.optimize_loads(ring, links[1], starts=1),
        pr.optimize_loads(ring, links[1], values=[-117, 32]),
        pr.optimize_loads(ring, links, starts=1),
    ]
    rates = [ring.capacity(links[1], loads) for loads in found]
    assert rates == pytest.approx([25.805, 25.805, 24.453, 21.460], abs=0.02)


def test_pickled_antennas_load_whole():
    stored = unpickled("2511c4d")
    link, loads = stored["link"], stored["loads"]
    fresh = pr.dipole_array(ring_positions(2, 1, [(0.25, 2)]), 2)
    for array in (stored["dipoles"], stored["table"]):
        assert_allclose(array.impedance, fresh.impedance)
        pairs = zip(array.transmitter(link, loads), stored["transmitter"], strict=True)
        assert all(np.allclose(now, then) for now, then in pairs)
        best = array.capacity(link, pr.optimize_loads(array, link))
        assert best == pytest.approx(pr.radiated_capacity(*stored["transmitter"]), 1e-4)
    assert stored["cdl"] == pr.CDLModel("D") and stored["over"].baseline == "physical"


def test_pickled_users_and_antennas_over_a_band_load_whole():
    stored = unpickled("370b4b3")
    loads = stored["loads"]
    assert_allclose(stored["users"].links[1].delays, stored["delayed"].draw(2).delays)
    users = stored["users"].at_frequency(1.01)
    for name, array in stored["antennas"].items():
        assert array.capacity(users, loads) == pytest.approx(stored["rates"][name])
    rate = pytest.approx(stored["rates"]["dipoles"])
    assert pr.sum_capacity(*stored["transmitter"]) == rate
    assert stored["antennas"]["dipoles"].capacity(stored["measured"], loads) == rate


def test_a_site_s_pickled_designs_and_their_contest_load_whole():
    stored = unpickled("fd7b916")
    model = pr.ClusteredModel(1, n_rx=1)
    again = pr.monte_carlo(model, stored["designs"], range(21), 4, progress=False)
    for result in (stored["contest"], again):
        saved = result.saved_db("fixed")["tuned"]
        assert_allclose(saved, stored["saved"]["tuned"], atol=0.02)


@every_release
def test_pickles_load_whole(release):
    stored = unpickled(release)
    model, link, result = stored["model"], stored["link"], stored["result"]
    assert model == pr.ClusteredModel(3, "ill", n_rays=2, n_tx=4, n_rx=2)
    assert_allclose(link.channel(), model.draw(7).channel())
    again = pr.monte_carlo(model, {"physical": pr.design_isotropic}, [0, 10], 5, 3)
    assert type(result) is pr.MonteCarloResult and repr(result) == repr(again)
    assert_allclose(result.capacity["physical"], again.capacity["physical"])
    assert result.measured["physical"].tolist() == [6] * 5
    assert_allclose(stored["lobes"](link.aod), pr.Lobes([[1, 2, 3]])(link.aod))


@every_entry("worksheets")
def test_a_worksheet_imports_and_accepts_its_answers(name, released, monkeypatch):
    monkeypatch.setenv("PRMIMO_QUICK", "1")
    names = {}
    exec(released["setup"] + "\n" + released["answers"], names)
    verdicts = [repr(names["check"](names[answer])) for answer in released["checked"]]
    assert set(verdicts) == {"Correct."}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("command", "runs"),
    [
        ("book", "jupyter-book build"),
        ("serve PORT=8123", "tools.serve 8123"),
        ("test JOBS=3", "--numprocesses 3"),
        ("test CHAPTERS=a.ipynb", "--nbval --nbval-current-env a.ipynb"),
        ("test-oldest", "oldest/bin/pytest"),
        ("lab", "jupyter lab"),
        ("pdf", "latexmk"),
        ("course", "tools.course"),
        ("cover", "tools.cover"),
        ("test-published SAMPLE=1", "--sample"),
        ("test-browser CHAPTERS=a.ipynb", "--chapter=a.ipynb"),
        ("bench", "benchmarks.designs"),
        ("bench-quick CHAPTERS=a.ipynb", "benchmarks.notebooks --quick a.ipynb"),
        ("bench-browser CHAPTERS=a.ipynb", "benchmarks.browser a.ipynb"),
        ("refresh CHAPTERS=a.ipynb", "tools.refresh a.ipynb"),
        ("clean", "rm -rf _build"),
    ],
)
def test_a_documented_make_command_runs_what_it_did(command, runs):
    """Make prints its plan, with the arguments passed on, and each module exists."""
    alone = {"PATH": os.environ["PATH"]}  # a make that runs the tests passes its own
    dry_run = ["make", "--dry-run", *command.split()]
    plan = subprocess.check_output(dry_run, cwd=HERE.parents[1], env=alone, text=True)
    assert runs in " ".join(plan.split())
    assert all(map(find_spec, re.findall(r"python -m ([a-z_.]+)", plan)))
