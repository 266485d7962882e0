"""The exact solution of P1, the ascent behind it, and the local solution of P2."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prmimo_lite as pr
from prmimo_lite.optimum import ascent, designs
from prmimo_lite.optimum.cone import corner_pattern, orthogonal_patterns, spread_pattern
from prmimo_lite.optimum.nonnegative import nnls

pytestmark = pytest.mark.filterwarnings("ignore:there are more receive")

FULL = pr.ClusteredModel(10, "good").draw(1)
both_designs = pytest.mark.parametrize(
    "design", [pr.design_optimal, pr.design_single_pattern]
)


def rate(link, pattern, snr_db=10):
    """The capacity of a pattern, which must be feasible."""
    channel = link.channel(pattern)
    assert pattern.min() >= 0
    assert np.linalg.norm(channel) ** 2 == pytest.approx(channel.size, rel=1e-9)
    return pr.capacity(channel, snr_db)


def mean_gain_db(link, pattern):
    return 10 * np.log10(np.mean(pr.scale_to_budget(link, pattern) ** 2))


@pytest.mark.parametrize("conditioning", ["good", "ill"])
@pytest.mark.parametrize("n_clusters", [10, 20])
def test_the_bound_is_attained_in_the_papers_settings(n_clusters, conditioning):
    for seed in range(4):
        link = pr.ClusteredModel(n_clusters, conditioning).draw(seed)
        rates = rate(link, pr.design_optimal(link), [-10, 10, 30])
        assert rates == pytest.approx(pr.capacity_bound(32, 8, [-10, 10, 30]), abs=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        {"n_tx": 4},
        {"n_tx": 8},
        {"n_tx": 1},
        {"n_rx": 1},
        {"gains": FULL.gains * 1e-140},
        {"gains": FULL.gains * np.where(np.arange(80) < 8, 1, 1e-9)},
        {"gains": FULL.gains * (np.arange(80) % 10 > 0)},
    ],
    ids=["tall", "square", "one tx", "one rx", "faint", "mostly faint", "some zero"],
)
def test_the_bound_is_attained_for_other_shapes_and_gains(changes):
    link = replace(FULL, **changes)
    pattern = pr.design_optimal(link)
    bound = pr.capacity_bound(link.n_tx, link.n_rx)
    assert rate(link, pattern) == pytest.approx(bound, abs=1e-8)
    assert not pattern[:, link.gains == 0].any()


def test_the_corner_builds_the_papers_ideal_channel_from_few_entries():
    pattern = corner_pattern(FULL)
    assert FULL.channel(pattern) == pytest.approx(np.sqrt(32) * np.eye(8, 32), abs=1e-8)
    assert np.count_nonzero(pattern, axis=1).tolist() == [16] * 8 + [0] * 24


def test_eight_full_cones_are_enough_wherever_they_are():
    link = pr.draw_link(pr.ClusteredModel(4), seed=0, trial=1)  # 15 of 32 are full
    pattern = corner_pattern(link)
    assert pattern[8:].any()
    assert rate(link, pattern) == pytest.approx(pr.capacity_bound())


def test_each_element_takes_the_least_norm_gains_for_its_column():
    pattern = pr.design_optimal(FULL)
    for k in (0, 13, 31):
        vectors = FULL.steering_rx * FULL.gains * FULL.steering_tx[k].conj()
        stacked = np.vstack([vectors.real, vectors.imag, 1e-7 * np.eye(80)])
        goal = np.append(stacked[:16] @ pattern[k], np.zeros(80))
        assert pattern[k] == pytest.approx(nnls(stacked, goal)[0], abs=1e-4)


def test_moving_the_target_saves_gain_and_keeps_every_element_on():
    savings = []
    for seed in range(6):
        link = pr.ClusteredModel().draw(seed)
        best = pr.design_optimal(link)
        assert best.any(axis=1).all()
        others = corner_pattern(link), spread_pattern(link, steps=0)
        savings.append(
            [mean_gain_db(link, m) - mean_gain_db(link, best) for m in others]
        )
    assert (np.mean(savings, axis=0) > 6).all()


def test_elements_that_miss_their_targets_are_switched_off():
    link = pr.ClusteredModel(2, n_rays=4, n_tx=16, n_rx=2).draw(0)
    pattern = pr.scale_to_budget(link, spread_pattern(link))
    assert 2 <= pattern.any(axis=1).sum() < 16
    assert rate(link, pattern) == pytest.approx(pr.capacity_bound(16, 2))


def test_the_ascent_attains_the_bound_without_the_constructions(monkeypatch):
    monkeypatch.setattr(designs, "MAX_CONE_WORK", 0)
    link = pr.small_link()
    assert not spread_pattern(link).any()
    assert not corner_pattern(link).any()
    assert rate(link, pr.design_optimal(link)) == pytest.approx(pr.capacity_bound(4, 2))


@pytest.mark.parametrize("seed", [0, 2])
def test_free_columns_attain_the_bound_where_fixed_targets_fail(seed):
    link = pr.ClusteredModel(3).draw(seed)
    assert np.linalg.matrix_rank(link.channel(corner_pattern(link))) < 8
    assert rate(link, pr.design_optimal(link)) == pytest.approx(pr.capacity_bound())


def test_each_orthogonal_pattern_has_one_more_equal_mode():
    link = pr.ClusteredModel(2).draw(0)
    patterns = orthogonal_patterns(link)
    assert 4 < len(patterns) < 8
    for rank, pattern in enumerate(patterns, start=1):
        assert pattern.min() == 0 and pattern.any(axis=1).sum() == rank
        modes = np.linalg.svd(link.channel(pattern)).S
        assert modes == pytest.approx([1] * rank + [0] * (8 - rank), abs=1e-6)


@both_designs
def test_a_shared_phase_does_not_move_an_ascent(design):
    link = pr.ClusteredModel(2, n_rays=3, n_tx=6, n_rx=4).draw(4)
    pattern = design(link)
    assert rate(link, pattern) < pr.capacity_bound(6, 4) - 0.1
    for turn in (-1, 1j):
        assert np.array_equal(design(replace(link, gains=turn * link.gains)), pattern)


def test_a_shared_phase_does_not_move_a_construction():
    turned = replace(FULL, gains=np.exp(0.7j) * FULL.gains)
    pattern = pr.design_optimal(FULL)
    gap = np.abs(pr.design_optimal(turned) - pattern).max()
    assert gap < 1e-4 * pattern.max()
    assert rate(FULL, pattern) == pytest.approx(pr.capacity_bound())


@pytest.mark.parametrize("phase", [0, 0.7, 2])
def test_a_sparse_link_attains_the_bound_at_any_shared_phase(phase):
    """Rounding picks among its several patterns that do."""
    link = pr.ClusteredModel(4).draw(13)
    link = replace(link, gains=np.exp(1j * phase) * link.gains)
    assert rate(link, pr.design_optimal(link)) == pytest.approx(pr.capacity_bound())


def test_modes_that_an_ascent_leaves_empty_are_built():
    link = pr.ClusteredModel(2).draw(5)  # ascents alone reach 23
    six_modes = 6 * np.log2(1 + 10 * 32 / 6)
    assert rate(link, pr.design_optimal(link)) > six_modes - 1e-6


@settings(max_examples=15)
@given(
    seed=st.integers(0, 1000),
    n_paths=st.integers(1, 9),
    n_tx=st.integers(1, 5),
    n_rx=st.integers(1, 4),
    snr_db=st.sampled_from([-20, 10, 40]),
)
def test_the_designs_stand_in_order(seed, n_paths, n_tx, n_rx, snr_db):
    link = pr.ClusteredModel(n_paths, "ill", 1, n_tx=n_tx, n_rx=n_rx).draw(seed)
    best = rate(link, pr.design_optimal(link, snr_db), snr_db) + 1e-9
    single = rate(link, pr.design_single_pattern(link, snr_db), snr_db)
    assert pr.capacity(link.normalized().channel(), snr_db) - 1e-9 <= single <= best
    assert rate(link, pr.design_sof_cfpa(link), snr_db) <= best
    assert best <= pr.capacity_bound(n_tx, n_rx, snr_db) + 2e-9


def test_a_sparse_link_gains_far_more_than_the_heuristic_finds():
    link = pr.ClusteredModel(2).draw(0)
    heuristic = rate(link, pr.design_sof_cfpa(link))
    assert rate(link, pr.design_optimal(link)) > heuristic + 3


def test_a_link_past_the_work_limits_still_gets_a_design(monkeypatch):
    monkeypatch.setattr(designs, "MAX_CONE_WORK", 0)
    monkeypatch.setattr(ascent, "MAX_WORK", 10**6)
    heuristic = rate(FULL, pr.design_sof_cfpa(FULL))
    assert heuristic < rate(FULL, pr.design_optimal(FULL)) < pr.capacity_bound() - 1e-3


@pytest.mark.parametrize("conditioning", ["good", "ill"])
def test_a_single_pattern_averages_39_with_ten_clusters(conditioning):
    links = [pr.ClusteredModel(10, conditioning).draw(seed) for seed in range(6)]
    patterns = [pr.design_single_pattern(link) for link in links]
    assert all((pattern == pattern[0]).all() for pattern in patterns)
    assert np.mean(list(map(rate, links, patterns))) > 39


@pytest.mark.parametrize("snr_db", [-40, 10])
def test_a_single_pattern_is_as_good_as_a_grid_search(snr_db):
    link, grid = pr.small_link(), np.linspace(0.01, 1, 25)
    rows = np.stack(np.meshgrid(grid, grid, 1), axis=-1).reshape(-1, 1, 3)
    patterns = (pr.scale_to_budget(link, np.ones((4, 1)) * row) for row in rows)
    searched = pr.capacity([link.channel(m) for m in patterns], snr_db).max()
    assert rate(link, pr.design_single_pattern(link, snr_db), snr_db) >= searched


@both_designs
@pytest.mark.parametrize("link", [FULL, pr.small_link()], ids=["full", "small"])
def test_designs_are_deterministic(design, link):
    assert np.array_equal(design(link), design(link))


@both_designs
@pytest.mark.parametrize("snr_db", [np.nan, 101, [0, 10], "10"])
def test_a_bad_snr_is_refused_by_name(design, snr_db):
    with pytest.raises(ValueError, match="snr_db"):
        design(FULL, snr_db)
