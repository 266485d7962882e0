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
    ("call", "cause"),
    [
        (lambda: study([8, 10, 12]).saved_db("plain"), "'louder' on draw 0.*below 8"),
        (lambda: study([8, 10, 12]).saved_db("louder"), "above 12 dB.*wider range"),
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
