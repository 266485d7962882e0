"""The gradient of (8), against finite differences of the package's own capacity."""

import numpy as np
import pytest

import prmimo_lite as pr
from prmimo_lite.optimum.gradient import Objective

LINKS = {
    "small": pr.small_link(),
    "wide": pr.ClusteredModel(2, n_rays=3, n_tx=5, n_rx=3, spacing_tx=0.7).draw(0),
    "tall": pr.ClusteredModel(2, n_rays=3, n_tx=2, n_rx=4).draw(1),
    "one path": pr.Link(2j, 0.3, -0.4, n_tx=3, n_rx=2),
}
every_link = pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)


def random_pattern(link):
    return np.random.default_rng(0).uniform(0.5, 1.5, (link.n_tx, link.n_paths))


def finite_differences(function, pattern, step=1e-5):
    nudges = step * np.eye(pattern.size).reshape(-1, *pattern.shape)
    slopes = [function(pattern + x) - function(pattern - x) for x in nudges]
    return np.reshape(slopes, pattern.shape) / (2 * step)


@every_link
@pytest.mark.filterwarnings("ignore:there are more receive")
@pytest.mark.parametrize("snr_db", [-10, 10, 40])
@pytest.mark.parametrize("on_budget", [False, True])
def test_rate_and_gradient(link, snr_db, on_budget):
    def capacity(pattern):
        pattern = pr.scale_to_budget(link, pattern) if on_budget else pattern
        return pr.capacity(link.channel(pattern), snr_db)

    objective, pattern = Objective(link, snr_db), random_pattern(link)
    rate, gradient = (objective.on_budget if on_budget else objective)(pattern)
    assert rate == pytest.approx(capacity(pattern))
    assert gradient == pytest.approx(finite_differences(capacity, pattern), abs=1e-7)


@every_link
def test_pull_back_is_the_adjoint_of_the_channel(link):
    objective, pattern = Objective(link, 10), random_pattern(link)
    weights = np.random.default_rng(1).normal(size=(link.n_rx, link.n_tx, 2)) @ [1, 1j]
    assert np.vdot(objective.pull_back(weights), pattern) == pytest.approx(
        np.vdot(weights, link.channel(pattern)).real
    )


def test_the_gradient_on_the_budget_vanishes_at_the_bound():
    link = pr.ClusteredModel().draw(0)
    rate, gradient = Objective(link, 10).on_budget(3 * pr.design_optimal(link))
    assert rate == pytest.approx(pr.capacity_bound())
    assert np.abs(gradient).max() < 1e-6


def test_a_dead_pattern_scores_zero():
    rate, gradient = Objective(pr.small_link(), 10).on_budget(np.zeros((4, 3)))
    assert rate == 0
    assert np.array_equal(gradient, np.zeros((4, 3)))
