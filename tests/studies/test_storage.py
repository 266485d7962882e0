"""Saving a result, loading it, and writing it as a table."""

import csv
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

import prmimo_lite as pr

HERE = Path(__file__).parent
MODEL = pr.ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2)
load = pr.MonteCarloResult.load


def halved(link):
    return pr.design_isotropic(link) / 2


def study(trials=5, **options):
    """With its defaults, this is the study in format_1.npz."""
    designs = {"physical": pr.design_isotropic, ("λ", 2): halved}
    options |= {"progress": False, "measure": lambda link, pattern: link.aod[:2]}
    return pr.monte_carlo(MODEL, designs, [0, 10], trials, seed=3, **options)


def named(*names):
    return pr.MonteCarloResult(np.array([10]), {x: np.ones((2, 1)) for x in names})


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def path(tmp_path):
    study().save(tmp_path / "study.npz")
    return tmp_path / "study.npz"


@pytest.mark.parametrize(
    "result",
    [
        study(),
        study().over(("λ", 2)),
        named("", "a/b", "8", 8, 0.5, np.inf, None, np.int64(3), (1, ("x",))).over(8),
        pr.monte_carlo([MODEL.draw(0)], {"t": pr.Lobes(np.ones((4, 1))).transmitter}),
    ],
    ids=["study", "over", "names", "transmitter"],
)
def test_a_result_comes_back_as_it_was(result, tmp_path):
    result.save(str(tmp_path / "no suffix"))
    again = load(tmp_path / "no suffix")
    assert_equal(vars(again), vars(result))
    assert repr(again) == repr(result)
    assert os.listdir(tmp_path) == ["no suffix"]


def test_numpy_alone_opens_the_documented_format(path):
    result = study()
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].item())
    assert arrays["version"] == 1 and arrays["snr_db"].tolist() == [0, 10]
    assert [x["name"] for x in header["designs"]] == ["physical", ["λ", 2]]
    assert arrays["draws_0"].tolist() == [0, 1, 2, 3, 4]
    for key in ("capacity", "budget", "measured"):
        assert_equal(arrays[f"{key}_1"], getattr(result, key)["λ", 2])
    expected = {"model": repr(MODEL), "seed": 3, "trials": 5, "rate": "capacity"}
    expected |= {"prmimo_lite": pr.__version__, "numpy": np.__version__}
    assert expected.items() <= header["origin"].items()


@pytest.mark.filterwarnings("ignore:the checkpoint was begun with other versions")
def test_a_file_of_format_1_opens_and_resumes(tmp_path):
    """Readers have such files. Never write this one again to make the test pass."""
    stored, fresh = load(HERE / "format_1.npz"), study()
    for key in ("capacity", "budget", "measured"):
        for name in fresh.capacity:
            assert_allclose(getattr(stored, key)[name], getattr(fresh, key)[name])
    copy = tmp_path / "copy.npz"
    copy.write_bytes((HERE / "format_1.npz").read_bytes())
    longer = study(8, checkpoint=copy)
    assert_allclose(longer.capacity["physical"], study(8).capacity["physical"])


def test_a_file_that_is_cut_short_is_refused(path):
    whole = path.read_bytes()
    for length in [*range(0, len(whole), 97), len(whole) - 1]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"study\.npz is damaged"):
            load(path)


def test_a_flipped_bit_is_refused_or_changes_nothing(path):
    whole, expected = path.read_bytes(), vars(load(path))
    refused = 0
    for place in range(0, len(whole), 23):
        damaged = bytearray(whole)
        damaged[place] ^= 1 << place % 8
        path.write_bytes(damaged)
        try:
            assert_equal(vars(load(path)), expected)
        except ValueError as error:
            assert "is damaged" in str(error)
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2, "header": "unknown"}, "in format 2.*install a newer"),
        ({"version": None}, "not a saved study"),
        ({"budget_1": None}, "damaged.*budget_1"),
        ({"header": "{}"}, "damaged"),
        ({"capacity_0": np.ones((5, 3))}, r"capacity of design 'physical'.*\(5, 2\)"),
        ({"capacity_0": np.full((5, 2), np.nan)}, "finite"),
        ({"capacity_0": np.full((5, 2), None)}, "damaged.*pickle"),
        ({"draws_0": [0, 1, 1, 2, 3]}, "count upwards"),
    ],
)
def test_a_newer_or_altered_file_is_refused(path, changes, cause):
    with np.load(path) as file:
        arrays = dict(file) | changes
    np.savez(path, **{key: x for key, x in arrays.items() if x is not None})
    with pytest.raises(ValueError, match=cause):
        load(path)


def test_other_files_and_bad_paths_are_refused(path):
    study().to_csv(path)
    with pytest.raises(ValueError, match="not a saved study"):
        load(path)
    with pytest.raises(FileNotFoundError, match="absent"):
        load(path.with_name("absent.npz"))
    with pytest.raises(FileNotFoundError, match="no folder"):
        study().save(path.parent / "absent" / "study.npz")
    with pytest.raises(IsADirectoryError, match="is a folder"):
        study().save(path.parent)
    with pytest.raises(ValueError, match="a file's name"):
        study().save(True)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("no space left")

    before = path.read_bytes()
    with pytest.raises(ValueError, match="cannot be saved: name a design by"):
        named(halved).save(path)
    monkeypatch.setattr(os, "fsync", full_disk)
    for write in (study(7).save, study(7).to_csv):
        with pytest.raises(OSError, match="no space"):
            write(path)
    assert path.read_bytes() == before and os.listdir(path.parent) == [path.name]


def test_the_table_has_a_row_for_each_design_draw_and_snr(tmp_path):
    result = study()
    result.to_csv(tmp_path / "study.csv")
    rows = read_csv(tmp_path / "study.csv")
    assert len(rows) == 2 * 5 * 2
    row = rows[7]
    assert (row.pop("design"), row.pop("draw")) == ("physical", "3")
    assert {key: float(x) for key, x in row.items()} == {
        "snr_db": 10,
        "capacity": result.capacity["physical"][3, 1],
        "budget": result.budget["physical"][3],
        "measured_0": result.measured["physical"][3, 0],
        "measured_1": result.measured["physical"][3, 1],
    }
    result.over("physical").to_csv(tmp_path / "study.csv")
    assert read_csv(tmp_path / "study.csv")[0]["added_capacity"] == "0.0"


def test_a_name_stays_text_in_a_spreadsheet(tmp_path):
    risky = ["=1+1", "+3 dB", "-x", "@a", "\t=1", "1-2", "1e3", 8, "TRUE", "Mar 5", "'"]
    plain = ["SOF + CFPA", 'a, "b"\nc', "λ/2", "marginal", "Decoupled 2"]
    named(*risky, *plain).to_csv(tmp_path / "study.csv")
    rows = read_csv(tmp_path / "study.csv")[::2]
    assert [row["design"] for row in rows] == [f"'{x}" for x in risky] + plain
    assert {row["budget"] for row in rows} == {""}


@pytest.mark.parametrize("release", ["9f72643", "2511c4d", "370b4b3", "fd7b916"])
def test_a_result_pickled_by_a_release_has_every_method(release, tmp_path):
    pickled = HERE.parent / "released" / release / "objects.pickle"
    old = pickle.loads(pickled.read_bytes())["result"]
    assert (old.budget, old.origin, old.draws.tolist()) == ({}, {}, [0, 1, 2, 3, 4])
    assert not old.over("physical").mean["physical"].any()
    assert not old.saved_db("physical")["physical"].any()
    old.to_csv(tmp_path / "old.csv")
    assert len(read_csv(tmp_path / "old.csv")) == 10
    old.save(tmp_path / "old.npz")
    assert_equal(vars(load(tmp_path / "old.npz")), vars(old))
