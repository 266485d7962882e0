"""A study warns of likely mistakes, and still returns what it always did."""

import numpy as np
import pytest

import prmimo_lite as pr
from prmimo_lite.rates import UNSENT_POWER

RAW = pr.raytraced_links("munich")[:2]
LINKS = [link.normalized() for link in RAW]
PLAIN = {"physical": pr.design_isotropic}
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("designs", "snr_db"), [(PLAIN, 10), ({"paper": pr.design_sof_cfpa}, 120)]
)
def test_path_loss_that_silences_a_link_or_is_cancelled(designs, snr_db):
    with pytest.warns(UserWarning, match=r"normalized\(\)") as caught:
        pr.monte_carlo(RAW, designs, snr_db)
    assert len(caught) == 1 and caught[0].filename == __file__


def test_normalised_links_and_true_link_budgets_stay_quiet():
    assert pr.monte_carlo(LINKS, PLAIN, -30).mean["physical"] > 0
    assert pr.monte_carlo(RAW, PLAIN, 124).mean["physical"] > 1


def faded(decibels):
    return pr.Link([2 * 10 ** (-decibels / 20)], [0], [0], n_tx=2, n_rx=2)


CANCELS = {"mine": lambda link: pr.scale_to_budget(link, np.ones((2, 1)))}


def test_a_deep_fade_is_not_path_loss():
    model = pr.ClusteredModel(1, n_rays=1, n_tx=2, n_rx=2)
    result = pr.monte_carlo(model, PLAIN | CANCELS, trials=30, seed=97)
    assert result.budget["physical"].min() < 1e-3
    pr.monte_carlo([faded(0)] * 9 + [faded(40)], CANCELS)


@pytest.mark.parametrize("losses", [[35], [0] * 99 + [80], [0] * 90 + [35] * 10])
def test_links_too_weak_or_too_many_to_be_fades(losses):
    with pytest.warns(UserWarning, match="path loss"):
        pr.monte_carlo([faded(x) for x in losses], CANCELS)


def test_the_advice_for_users_keeps_near_and_far():
    def row(angles):
        return np.exp(1j * np.pi * np.outer([-0.5, 0.5], np.sin(angles)))

    array = pr.CoupledArray(73.1296 * np.eye(2), row, 2)
    near = pr.link_from_rays([1e-4], [0], [0], n_tx=2, n_rx=1)
    far = pr.link_from_rays([1e-6], [np.pi / 2], [0], n_tx=2, n_rx=1)  # orthogonal
    groups = [pr.Users([far, near])] * 2
    designs = {"fixed": lambda users: array.transmitter(users, 0)}
    with pytest.warns(UserWarning, match="with 80 dB of it, snr_db=90") as caught:
        pr.monte_carlo(groups, designs, snr_db=10)
    assert len(caught) == 1 and "normalized()" not in str(caught[0].message)
    # At 10 dB, the near user takes all the power, and gains 2 from the two elements.
    result = pr.monte_carlo(groups, designs, snr_db=90)
    assert result.mean["fixed"] == pytest.approx(np.log2(1 + 10 * 2), abs=1e-3)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_pattern_left_in_decibels(n_jobs):
    def in_dbi(link):
        return np.tile(8 - 12 * link.aod**2, (link.n_tx, 1))

    with pytest.warns(UserWarning, match=r"'mine' returned negative gains.*dBi"):
        result = pr.monte_carlo(
            LINKS, {"mine": in_dbi}, n_jobs=n_jobs, check_budget=False
        )
    expected = pr.capacity(LINKS[0].channel(in_dbi(LINKS[0])))
    assert result.capacity["mine"][0, 0] == pytest.approx(expected)


def test_decibels_converted_as_the_warning_says_are_quiet():
    def doubled(link):
        return 10 ** (np.full((link.n_tx, link.n_paths), 6.0206) / 20)

    result = pr.monte_carlo(LINKS, {"mine": doubled}, check_budget=False)
    expected = pr.capacity(2 * LINKS[0].channel())
    assert result.capacity["mine"][0, 0] == pytest.approx(expected)


def test_more_receivers_than_transmitters_warn_once():
    with pytest.warns(UserWarning) as caught:
        pr.monte_carlo(pr.ClusteredModel(2, n_tx=2), PLAIN, trials=20)
    assert [str(x.message) for x in caught] == [UNSENT_POWER]


def test_patterns_beside_transmitters():
    designs = {**PLAIN, "metered": pr.Lobes(np.ones((32, 1))).transmitter}
    with pytest.warns(UserWarning, match="do not rank them together"):
        pr.monte_carlo(LINKS, designs)
    lobes = pr.Lobes(np.ones((32, 1)))
    result = pr.monte_carlo(LINKS, {**PLAIN, "lobes": lambda link: lobes(link.aod)})
    assert result.mean["lobes"] == pytest.approx(result.mean["physical"])


@pytest.mark.parametrize(
    ("environment", "quick"),
    [
        ({}, False),
        ({"PRMIMO_QUICK": "1"}, True),
        ({"PRMIMO_QUICK": "0", "BINDER_REPO_URL": "x"}, False),
        ({"BINDER_REPO_URL": "x"}, True),
    ],
)
def test_quick_mode_says_when_it_is_on(monkeypatch, capsys, environment, quick):
    monkeypatch.setattr("os.environ", environment)
    assert pr.quick_mode() is quick
    assert ("Quick mode" in capsys.readouterr().out) is quick
