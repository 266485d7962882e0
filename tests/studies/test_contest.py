"""The contest at a site, and a design's worth in fixed chains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions
from prmimo_lite.studies.verdict import Verdict

MODEL = pr.ClusteredModel(2, n_rays=2, n_rx=2)
TRAINING = [pr.draw_link(MODEL, 1, k) for k in range(25)]
LINKS = [pr.draw_link(MODEL, 0, k) for k in range(6)]
SITE = pr.Site(TRAINING)
ONE, TWO, FOUR = (
    pr.dipole_array(ring_positions(n, 4 / n, [(0.25, 3)]), n) for n in (1, 2, 4)
)
RIVALS = {("fixed", 32): 6, ("fixed", 8): 0, ("fixed", 16): 4}
pytestmark = pytest.mark.filterwarnings("error")


def saving(design, rivals=RIVALS, n_links=3):
    """A verdict in which each design saves these dB, on every link or on each."""
    snrs = np.arange(-10, 31, 2.0)
    savings = rivals | {"design": design}
    curves = {k: np.add.outer(x + np.zeros(n_links), snrs) for k, x in savings.items()}
    return Verdict(pr.MonteCarloResult(snrs, curves))


@pytest.mark.parametrize(
    ("saved_db", "chains", "words"),
    [
        (2, 8 * 2**0.5, "11.3 (11.3 to 11.3)"),
        (5, 16 * 2**0.5, "22.6 (22.6 to 22.6)"),
        (0, 8, "8.0 (8.0 to 8.0)"),
        (6, 32, "32.0 (32.0 to 32.0)"),
        (7, np.inf, "over 32"),
        (-1, 0, "under 8"),
    ],
)
def test_the_worth_is_read_on_a_logarithmic_axis(saved_db, chains, words):
    verdict = saving(saved_db)
    assert_allclose(verdict.worth("design"), [chains] * 3)
    assert verdict.in_words("design") == words


def test_where_more_chains_do_worse_the_fewest_count():
    dipping = RIVALS | {("fixed", 20): 1}
    assert saving(2, dipping).worth("design").chains == pytest.approx(8 * 2**0.5)


def test_another_kind_of_rival_has_its_own_curve_but_the_same_baseline():
    verdict = saving(3, RIVALS | {("placed", 8): 1, ("placed", 32): 5})
    assert verdict.worth("design", "placed").chains == pytest.approx(16)
    assert list(verdict.curve("placed")) == [8, 32]


def test_the_interval_is_that_of_the_saving_carried_through_the_curve():
    saved = np.random.default_rng(0).normal(2, 1, 200)
    _, low, high = saving(saved, n_links=200).worth("design")
    expected = 8 * 2 ** (pr.confidence_interval(saved) / 4)
    assert_allclose([low, high], expected, rtol=0.003)


def test_the_interval_pairs_the_links():
    luck = np.linspace(0.5, 1.5, 20)
    rivals = {("fixed", 8): 0, ("fixed", 32): 6 * luck}
    assert_allclose(saving(3 * luck, rivals, 20).worth("design"), 16)


def test_an_interval_may_be_open():
    assert saving(2, n_links=1).worth("design")[1:] == (0, np.inf)
    assert saving(np.array([5, 5, 7])).in_words("design").endswith("to over 32)")
    assert saving(np.array([5, 7, 7])).in_words("design") == "over 32 (at least 22.6)"
    assert saving(np.array([-3, -3, 4])).in_words("design") == "under 8 (at most 16.0)"


@pytest.mark.parametrize("snr_db", [0, 10])
def test_a_contest_saves_what_a_study_by_hand_does(snr_db):
    site = pr.Site(TRAINING, snr_db=snr_db)
    designs = {"tuned": site.tuned(TWO)}
    verdict = site.contest(LINKS, designs, [FOUR, site.fixed(TWO)], progress=False)
    designs |= {2: site.fixed(TWO), 4: site.fixed(FOUR)}
    result = pr.monte_carlo(LINKS, designs, np.arange(-12, 14, 0.5), progress=False)
    saved = result.saved_db(2, snr_db)
    assert_allclose(verdict.saved_db["tuned"], saved["tuned"], atol=0.05)
    assert_allclose(verdict.curve()[4], saved[4], atol=0.05)
    assert str(verdict).startswith(
        f"tuned: saves {verdict.saved_db['tuned'].mean():.1f}"
    )


def test_users_are_scored_at_the_sites_rate():
    groups = [pr.Users([x.resized(n_rx=1)] * 2) for x in TRAINING + LINKS]
    site = pr.Site(groups[:25], rate="zero_forcing")
    verdict = site.contest(groups[25:], {}, [TWO], progress=False)
    assert verdict.result.origin["rate"] == "zero_forcing"


def test_a_verdict_comes_back_from_its_checkpoint(tmp_path):
    options = {"trials": 4, "checkpoint": tmp_path / "site.npz", "progress": False}
    verdict = SITE.contest(MODEL, {"two": SITE.fixed(TWO)}, [ONE, FOUR], **options)
    again = Verdict(pr.MonteCarloResult.load(tmp_path / "site.npz"))
    assert_equal(again.worth("two"), verdict.worth("two"))


def test_scoring_on_training_links_gets_a_warning():
    with pytest.warns(UserWarning, match="training links") as caught:
        SITE.contest(TRAINING[:2], {}, [ONE], progress=False)
    assert [x.filename for x in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: SITE.contest(LINKS, {}, []), "not empty"),
        (lambda: SITE.contest(LINKS, {}, ONE), "must be a list"),
        (lambda: SITE.contest(LINKS, {}, [ONE, ONE]), "two rivals have 1 chains"),
        (lambda: SITE.contest(LINKS, {}, [SITE.tuned(ONE)]), "a rival must be fixed"),
        (lambda: SITE.contest(LINKS, [print], [ONE]), "must be a dict"),
        (lambda: SITE.contest(LINKS, {("fixed", 1): print}, [ONE]), "rename"),
        (lambda: SITE.contest([np.eye(2)], {}, [ONE]), "list of links"),
        (lambda: saving(1).worth("other"), "'other' is not one of"),
        (lambda: saving(1).worth("design", "placed"), "no design is named"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
