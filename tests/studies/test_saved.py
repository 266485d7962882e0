"""The power that a design saves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import prmimo_lite as pr

LINKS = [pr.ClusteredModel(3).draw(seed) for seed in range(4)]


def louder(decibels):
    return lambda link: np.full((32, link.n_paths), 10 ** (decibels / 20))


def study(snrs, decibels=3.3):
    designs = {"plain": louder(0), "louder": louder(decibels)}
    return pr.monte_carlo(LINKS, designs, snrs, progress=False, check_budget=False)


@pytest.mark.parametrize("snrs", [range(-6, 19, 2), [18, *range(18, -7, -2)]])
@pytest.mark.parametrize("snr_db", [10, 3])
@pytest.mark.parametrize("decibels", [3.3, -5])
def test_an_antenna_that_is_only_louder_saves_just_that(snrs, snr_db, decibels):
    saved = study(snrs, decibels).saved_db("plain", snr_db)
    assert saved["louder"].shape == (4,)
    assert_allclose(saved["louder"], decibels, atol=0.04)
    assert_allclose(saved["plain"], 0, atol=1e-12)


@pytest.mark.parametrize(
    ("snrs", "tolerance"),
    [
        (range(-30, 41, 2), 0.12),
        (range(-30, 41, 3), 0.02),
        (range(-30, 41, 5), 0.03),
        ([-60, -10, -5, -4, 0, 5, 10, 60], 0.06),
        ([-10, -5, 0, 5], 0.06),
    ],
)
def test_one_mode_bends_most_and_is_still_read_well(snrs, tolerance):
    snrs = np.array(snrs)
    gains = np.logspace(-2, 3, 26)[:, None]

    def rates(decibels):
        return np.log2(1 + gains * 10 ** ((snrs + decibels) / 10))

    savings = [-4.5, -1, 0, 0.3, 2.5, 3, 7]
    result = pr.MonteCarloResult(snrs, {x: rates(x) for x in savings})
    for snr_db in (-2, 0):
        for expected, saved in result.saved_db(0, snr_db).items():
            assert_allclose(saved, expected, atol=tolerance)


def test_steps_of_two_decibels_are_read_along_straight_lines():
    snrs = range(-10, 21, 2)
    result = study(snrs)
    pairs = zip(*result.capacity.values(), strict=True)
    expected = [10 - np.interp(old[10], new, snrs) for old, new in pairs]
    assert_allclose(result.saved_db("plain")["louder"], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: study([8, 10, 12]).saved_db("plain"), "'louder' on draw 0.*below 8"),
        (lambda: study([8, 10, 12]).saved_db("louder"), "above 12 dB.*wider range"),
        (lambda: study([0, 10]).saved_db("plain"), "between 0 and 10 dB.*steps of 2"),
        (lambda: study([-10, 10, 30]).saved_db("plain"), "between -10 and 10 dB"),
        (lambda: study([0, 5, 10]).saved_db("plain"), "between 5 and 10 dB"),
        (lambda: study([0, 2, 4, 20]).saved_db("plain", 5), "between 4 and 20 dB"),
        (lambda: study(10).saved_db("plain"), "both sides of 10 dB"),
        (lambda: study([0, 5]).saved_db("plain"), "both sides of 10 dB"),
        (lambda: study([0, 20]).saved_db("other"), "not one of"),
        (lambda: study([0, 20]).over("plain").saved_db("plain"), "without over"),
        (lambda: study([0, 20], -np.inf).saved_db("plain"), "channel zero"),
    ],
)
def test_a_saving_that_the_study_cannot_give_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
