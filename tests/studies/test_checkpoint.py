"""A study that fails, is interrupted or is killed keeps its finished draws."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_equal

import prmimo_lite as pr

MODEL = pr.ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2)
LINKS = [pr.draw_link(MODEL, 0, k) for k in range(40)]
NUMBERS = {link.aod[0]: k for k, link in enumerate(LINKS)}
load = pr.MonteCarloResult.load
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Counted:
    """A design that lists the draws it is given, and may fail on one."""

    def __init__(self, fail_on=None, error=ValueError):
        self.seen = []
        self.fail_on = fail_on
        self.error = error

    def __call__(self, link):
        if NUMBERS[link.aod[0]] == self.fail_on:
            raise self.error("unlucky")
        self.seen.append(NUMBERS[link.aod[0]])
        return pr.design_isotropic(link)


def study(designs=None, model=MODEL, **options):
    usual = {"snr_db": [0, 10], "trials": 30, "measure": lambda link, _: link.aod}
    designs = designs or {"a": pr.design_isotropic}
    return pr.monte_carlo(model, designs, progress=False, **usual | options)


def assert_same(first, second):
    assert_equal(vars(first), vars(second))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.npz"


@pytest.mark.parametrize("model", [MODEL, LINKS], ids=["model", "list"])
def test_only_what_is_missing_is_done(path, model):
    a, b = Counted(), Counted()
    study({"a": a}, model, trials=10, checkpoint=path)
    study({"a": a}, model, trials=20, checkpoint=path)
    result = study({"b": b, "a": a}, model, checkpoint=path)
    assert_same(study({"b": b, "a": a}, model, checkpoint=path), result)
    assert a.seen == b.seen == list(range(30))
    assert_same(result, study({"b": b, "a": a}, model))
    assert_same(load(path), result)


@pytest.mark.parametrize("model", [MODEL, LINKS], ids=["model", "list"])
def test_a_smaller_study_leaves_the_rest_in_the_file(path, model):
    with pytest.raises(pr.DesignError):
        study({"a": Counted(), "b": Counted(25)}, model, checkpoint=path)
    small = {"a": Counted(), "c": Counted()}
    result = study(small, model, trials=7, checkpoint=path)
    assert small["a"].seen == []
    assert_same(result, study(small, model, trials=7))
    with pytest.warns(UserWarning, match="'a': 26, 'b': 25, 'c': 7.*only the 7"):
        assert len(load(path).draws) == 7
    designs = {name: Counted() for name in "abc"}
    study(designs, model, checkpoint=path)
    assert [x.seen[0] for x in designs.values()] == [26, 25, 7]
    assert_same(load(path), study(designs, model))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seed": 1}, "seed=0, not 1"),
        ({"snr_db": [10, 0]}, r"snr_db=\[0.0, 10.0\], not"),
        ({"rate": "zero_forcing"}, "rate='capacity', not"),
        ({"model": replace(MODEL, conditioning="ill")}, "other links, from Clustered"),
        ({"model": replace(MODEL, spacing_tx=0.6)}, "other links"),
        ({"model": replace(MODEL, delay_spread=1e-7)}, "other links"),
        ({"model": LINKS}, "other links"),
        ({"measure": None}, "made with a measure"),
        ({"measure": lambda *_: 1}, "changed shape"),
        ({"designs": {len: pr.design_isotropic}}, "cannot be saved"),
    ],
)
def test_another_study_is_refused_and_the_file_left_whole(path, changes, cause):
    study(trials=3, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        study(checkpoint=path, **changes)
    assert path.read_bytes() == before


def responses(link, sign=1):
    return pr.Link.from_responses(link.gains, sign * link.steering_tx, link.steering_rx)


def test_a_list_may_grow_and_be_rounded_but_not_change(path):
    links = [*LINKS[:4], responses(LINKS[4])]
    options = {"trials": None, "measure": None, "checkpoint": path}
    study(model=links, **options)
    louder = replace(links[0], gains=links[0].gains * 1.001)
    turned = responses(LINKS[4], -1)
    for other in (links[:4], links[::-1], [louder, *links[1:]], [*links[:4], turned]):
        with pytest.raises(ValueError, match="other links, from a list of 5"):
            study(model=other, **options)
    rounded = replace(links[0], gains=links[0].gains * (1 + 1e-15))
    assert len(study(model=[rounded, *links[1:], LINKS[5]], **options).draws) == 6


def test_a_file_that_is_no_checkpoint_is_not_overwritten(path):
    by_hand = pr.MonteCarloResult(np.array([0, 10]), {"a": np.ones((2, 2))})
    for write, cause in [
        (by_hand.save, "which study it came from"),
        (study().over("a").save, "added capacities"),
        (study().to_csv, "not a saved study"),
    ]:
        write(path)
        before = path.read_bytes()
        with pytest.raises(ValueError, match=cause):
            study(checkpoint=path)
        assert path.read_bytes() == before


def test_a_missing_folder_is_refused_before_any_work(path):
    design = Counted()
    with pytest.raises(FileNotFoundError, match="no folder"):
        study({"a": design}, checkpoint=path.parent / "absent" / "study.npz")
    assert design.seen == []


def test_a_full_disk_leaves_the_draws_in_the_error(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("no space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space") as caught:
        study(checkpoint=path)
    assert caught.value.result.draws.tolist() == [0, 1, 2]


def test_a_finished_study_still_warns_of_its_budget(path):
    designs = {("big", 2): lambda link: 3 * pr.design_isotropic(link)}
    study(designs, checkpoint=path, check_budget=False)
    with pytest.warns(UserWarning, match="power budget"):
        study(designs, checkpoint=path)


def test_other_versions_warn_and_stay_on_record(path):
    result = study(trials=3)
    result.origin["numpy"] = "1.0"
    result.save(path)
    with pytest.warns(UserWarning, match="other versions.*'numpy': '1.0'"):
        assert study(checkpoint=path).origin["numpy"] == "1.0"


@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyError, pr.DesignError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_an_error_carries_the_finished_draws(path, error, raised):
    with pytest.raises(raised, match=r"17 of 30.*last_value") as caught:
        study({"a": Counted(), "b": Counted(17, error)})
    designs = {"a": Counted(), "b": Counted()}
    expected = study(designs, trials=17)
    expected.origin["trials"] = 30
    assert_same(caught.value.result, expected)

    caught.value.result.save(path)
    designs = {"a": Counted(), "b": Counted()}
    resumed = study(designs, checkpoint=path)
    assert designs["b"].seen == list(range(17, 30))
    assert_same(resumed, study(designs))


def test_an_error_on_the_first_draw_has_no_result_and_writes_no_file(path):
    with pytest.raises(pr.DesignError) as caught:
        study({"a": Counted(0)}, checkpoint=path)
    assert caught.value.result is None and not path.exists()


def test_an_error_carries_the_warnings_too():
    design = Counted(9)
    with pytest.raises(pr.DesignError, match="Warning: design 'a' uses"):
        study({"a": lambda link: 9 * design(link)})


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_an_error_in_a_worker_carries_finished_draws_that_resume(path, backend):
    unlucky = LINKS[17].aod[0]

    def fragile(link):
        return None if link.aod[0] == unlucky else pr.design_isotropic(link)

    with parallel_config(backend, n_jobs=2):
        with pytest.raises(pr.DesignError) as caught:
            study({"a": fragile})
        partial, whole = caught.value.result, study()
        assert 16 in partial.draws and 17 not in partial.draws
        assert_equal(partial.capacity["a"], whole.capacity["a"][partial.draws])
        partial.save(path)
        assert_same(study(checkpoint=path), whole)


CHILD = """
import sys, time
import prmimo_lite as pr

model = pr.ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2)
slow = pr.draw_link(model, 0, 13).aod[0]

def design(link):
    if link.aod[0] == slow:
        time.sleep(600)
    return pr.design_isotropic(link)

pr.monte_carlo(model, {"a": design}, [0, 10], 30, n_jobs=int(sys.argv[2]),
               measure=lambda link, _: link.aod, checkpoint=sys.argv[1], progress=False)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("n_jobs", "lost", "resume_jobs"), [(1, range(12, 30), 2), (2, [12, 13], 1)]
)
def test_a_killed_study_loses_only_its_running_batch(path, n_jobs, lost, resume_jobs):
    kept = [k for k in range(30) if k not in lost]
    command = [sys.executable, "-c", CHILD, path, str(n_jobs)]
    with subprocess.Popen(command, start_new_session=True) as child:
        try:
            for _ in range(1200):  # reading meanwhile also shows that the file is whole
                if path.exists() and len(load(path).draws) == len(kept):
                    break
                with pytest.raises(subprocess.TimeoutExpired):
                    child.wait(0.1)
        finally:
            os.killpg(child.pid, signal.SIGKILL)
    assert load(path).draws.tolist() == kept
    assert_same(study(checkpoint=path, n_jobs=resume_jobs), study())
