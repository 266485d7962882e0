"""Chapter 17's stored studies are whole, and are what the code still gives."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import prmimo_lite as pr
from prmimo_lite.studies import survey
from prmimo_lite.studies.survey import BASELINE, STUDIES, stored
from prmimo_lite.studies.survey_sites import Clusters
from tools.survey import FOLDER, main

DRAWS = 3
# In bit/s/Hz. Other BLAS kernels and the oldest libraries moved most designs by under
# 0.005. Zero forcing's training, and the ladder's long climbs, moved by up to 0.16.
TOLERANCE = 0.02
LOOSE_TOLERANCE = 0.4
# Training takes seconds, so each study reruns its baseline and only these. Between
# them they have every kind of design.
SAMPLES = {
    "10_in_front": ["tuned", ("fixed", 10)],
    "2_in_front": ["shifters", ("fixed", 32)],
    "10_all_round": [("placed", 16)],
    "2_all_round": ["shifters"],
    "users_10_in_front": [("fixed", 32)],
    "users_2_all_round": ["tuned"],
    "ill_conditioned": [("fixed", 32)],
    "ladder": ["fixed, ideal", "one match", "slow"],
    "changes_10_in_front": ["span 56"],
    "changes_2_all_round": [
        "pilots, site's prior",
        "pilots, link's prior",
        "nec2c, by formulas",
    ],
}
every_study = pytest.mark.parametrize("name", STUDIES)
pytestmark = pytest.mark.filterwarnings("error")


def drifted(name, designs):
    """The designs whose fresh rates are not the stored ones.

    Another processor's rounding can tip one load of one link to its next value, which
    moves that link alone. A change in the code moves them all, so take the median.
    """
    fresh = STUDIES[name].run(designs, trials=DRAWS, progress=False).result
    old = stored(name).result
    assert_array_equal(fresh.snr_db, old.snr_db)
    gaps = {k: np.abs(x - old.capacity[k][:DRAWS]) for k, x in fresh.capacity.items()}
    limit = LOOSE_TOLERANCE if name.startswith(("users", "ladder")) else TOLERANCE
    return [k for k, x in gaps.items() if np.median(x.max(axis=1)) > limit]


@every_study
def test_a_sample_of_the_stored_draws_comes_out_the_same(name):
    assert drifted(name, SAMPLES.get(name, [])) == [], (
        f"if the change is meant, delete {FOLDER / name}.npz and run make survey"
    )


def test_a_small_change_in_a_design_is_seen(monkeypatch):
    monkeypatch.setattr(pr.Site.tuned, "__defaults__", (4, 2.2))  # ohms, in place of 2
    assert drifted("10_in_front", ["tuned"]) == ["tuned"]


def test_the_files_are_those_of_the_studies_and_are_small():
    paths = list(FOLDER.glob("*.npz"))
    assert {path.stem for path in paths} == set(STUDIES)
    assert all(STUDIES[path.stem].is_whole(path) for path in paths)
    assert sum(path.stat().st_size for path in paths) < 700e3


@every_study
def test_a_file_names_its_seeds(name):
    origin = stored(name).result.origin
    assert origin["seed"] != origin["training_seed"]


def test_the_command_resumes_and_leaves_a_whole_file_alone(tmp_path, monkeypatch):
    def entries(site, training, place):
        pair = pr.dipole_array([(0, 0), (0, -0.25)], 1)
        return {BASELINE: lambda: site.fixed(row), "pair": lambda: counted(site, pair)}

    def counted(site, antenna):
        design = site.fixed(antenna)
        return lambda link: scored.append(link) or design(link)

    row = pr.dipole_array([(k, 0) for k in range(8)], 8)
    scored = []
    monkeypatch.setattr(survey, "_site_at", survey._site_at.__wrapped__)  # own tones
    for trials in (2, 5, 5):
        study = survey.Study(Clusters(2, False), trials, entries)
        monkeypatch.setitem(STUDIES, "small", study)
        main(["small", "--folder", str(tmp_path / "new")])
        assert len(scored) == trials
    resumed = pr.MonteCarloResult.load(tmp_path / "new" / "small.npz")
    unbroken = study.run(progress=False).result
    assert_array_equal(resumed.capacity["pair"], unbroken.capacity["pair"].astype("f4"))


def test_an_unknown_study_is_named(capsys):
    with pytest.raises(SystemExit):
        main(["mars"])
    assert "there is no study mars" in capsys.readouterr().err
    with pytest.raises(ValueError, match="the stored studies are"):
        stored("mars")
    with pytest.raises(ValueError, match="cannot be pooled"):
        stored("ladder", "cdl_A")


def test_all_round_mirrors_half_of_the_clusters_and_changes_nothing_else():
    pairs = [
        [pr.draw_link(Clusters(10, x), 0, k) for x in (False, True)] for k in range(40)
    ]
    behind = np.array([front.aod != both.aod for front, both in pairs]).reshape(-1, 8)
    assert (behind.all(axis=1) == behind.any(axis=1)).all()
    assert behind.mean() == pytest.approx(0.5, abs=0.07)
    front, both = pairs[0]
    np.testing.assert_allclose(front.channel(), both.channel(), atol=1e-9)
