"""SOF amplifies rounding, so these tests check single steps and invariants."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prmimo_lite as pr
from benchmarks.plain import b_matrix

LINK = pr.ClusteredModel(5, n_rays=6, n_tx=8, n_rx=4, spacing_tx=0.6).draw(0)
MODIFICATION = np.random.default_rng(0).uniform(0, 2, (8, 30))


def subchannels(link, modification):
    transmit = link.steering_tx * modification
    return np.einsum("nl,kl->lnk", link.steering_rx, transmit.conj())


def test_the_pattern_channel_splits_into_subchannels():
    factors = np.linspace(1, 2, 30)
    parts = np.tensordot(LINK.gains * factors, subchannels(LINK, MODIFICATION), 1)
    assert_allclose(LINK.channel(MODIFICATION * factors), parts)


def test_gram_matrix_and_levels_follow_their_definitions():
    parts = subchannels(LINK, MODIFICATION)
    gram = np.array([[np.trace(a.conj().T @ b) for b in parts] for a in parts])
    assert_allclose(pr.gram_matrix(LINK, MODIFICATION), gram)
    levels = [sum(abs(np.delete(row, k)) ** 2) for k, row in enumerate(gram)]
    assert_allclose(pr.correlation_levels(gram), levels)


def test_the_weighted_quadratic_form_is_the_summed_correlation():
    matrix = b_matrix(LINK, MODIFICATION, 0, [3, 7, 9], weight_by_receiver=True)
    correlations = pr.gram_matrix(LINK, MODIFICATION)[0, [3, 7, 9]]
    vector = MODIFICATION[:, 0]
    assert vector @ matrix @ vector == pytest.approx(sum(abs(correlations) ** 2))


@pytest.mark.parametrize("weighted", [False, True])
def test_each_step_takes_the_most_correlated_path_and_the_better_clip(weighted):
    modification, done, compared = np.ones((8, 30)), [], 0
    for path, vector in pr.sof_steps(LINK, weight_by_receiver=weighted):
        levels = pr.correlation_levels(pr.gram_matrix(LINK, modification))
        assert levels[path] == pytest.approx(np.delete(levels, done).max())
        if done:
            matrix = b_matrix(LINK, modification, path, done, weighted)
            values, vectors = np.linalg.eigh(matrix)
            if values[1] - values[0] > 1e-5:  # the eigenvector is well defined
                clips = [np.maximum(sign * vectors[:, 0], 0) for sign in (1, -1)]
                clips = [m * np.sqrt(8 / (m @ m)) for m in clips if m.any()]
                best = min(clips, key=lambda m: m @ matrix @ m)
                assert_allclose(vector, best, atol=1e-5)
                compared += 1
        modification[:, path] = vector
        done.append(path)
    assert sorted(done) == list(range(30)) and compared >= 15
    assert_array_equal(pr.sof(LINK, weight_by_receiver=weighted), modification)


def test_a_null_space_gives_the_vector_nearest_isotropic():
    link = pr.small_link()
    (first, ones), (second, vector), _ = pr.sof_steps(link)
    matrix = b_matrix(link, np.ones((4, 3)), second, [first])
    nearest = ones - np.linalg.pinv(matrix, 1e-10) @ matrix @ ones
    clips = [np.maximum(sign * nearest, 0) for sign in (1, -1)]
    best = max(clips, key=np.linalg.norm)
    assert_allclose(vector, best * 2 / np.linalg.norm(best), atol=1e-3)


def test_the_small_link_does_not_depend_on_rounding():
    link = pr.small_link()
    for noise in np.random.default_rng(0).normal(0, 1e-15, (300, 3)):
        nudged = replace(link, aod=link.aod + noise)
        assert_allclose(pr.sof(nudged), pr.sof(link), atol=1e-3)


def test_sof_lowers_the_correlation_of_a_full_size_link():
    link = pr.ClusteredModel().draw(0)
    before = pr.correlation_levels(pr.gram_matrix(link))
    after = pr.correlation_levels(pr.gram_matrix(link, pr.sof(link)))
    assert after.sum() < before.sum() / 2


def test_a_zero_gain_path_is_left_out():
    padded = replace(
        LINK, gains=[*LINK.gains, 0], aoa=[*LINK.aoa, 0.1], aod=[*LINK.aod, 0.1]
    )
    steps = [path for path, _ in pr.sof_steps(padded)]
    assert sorted(steps) == list(range(30))
    assert_array_equal(pr.sof(padded)[:, -1], 1)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_paper_s_order_given_by_hand_changes_nothing(weighted):
    by_hand = pr.sof(LINK, weight_by_receiver=weighted, order=np.argmax)
    assert_array_equal(by_hand, pr.sof(LINK, weight_by_receiver=weighted))


def test_order_sees_the_levels_of_the_live_paths_that_wait():
    link = replace(LINK, gains=LINK.gains * (np.arange(30) != 4))
    waiting, seen = [n for n in range(30) if n != 4], []
    modification = np.ones((8, 30))
    modification[:, 4] = 0

    def lowest(levels):
        seen.append(levels.copy())
        levels *= 2  # must not reach SOF's own levels
        return levels.argmin()

    for path, shape in pr.sof_steps(link, order=lowest):
        levels = pr.correlation_levels(pr.gram_matrix(link, modification))
        assert_allclose(seen[-1], levels[waiting])
        assert path == waiting.pop(seen[-1].argmin())
        modification[:, path] = shape
    assert not waiting
    assert [n for n, _ in pr.sof_steps(LINK, order=lambda _: -1)] == [*range(30)][::-1]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("scale", [1, -3, 1e-200, 1e200])
def test_solve_gets_b_and_its_vector_is_clipped_and_scaled(weighted, scale):
    vector, seen = np.array([3, 4, -1, 0, 0, -2, 0, 0]), []

    def solve(matrix):
        seen.append(matrix)
        return list(scale * vector)

    steps = dict(pr.sof_steps(LINK, weight_by_receiver=weighted, solve=solve))
    *done, last = steps
    assert len(seen) == 29
    assert_allclose(steps[last], np.maximum(vector, 0) * np.sqrt(8) / 5, atol=1e-15)
    shapes = pr.sof(LINK, weight_by_receiver=weighted, solve=solve)
    assert_allclose(seen[-1], b_matrix(LINK, shapes, last, done, weighted), atol=1e-14)


def test_the_whole_design_takes_both_steps():
    steps = {"solve": np.diag, "order": np.argmin}
    shapes = pr.sof(LINK, **steps)
    assert_array_equal(
        pr.design_sof_cfpa(LINK, **steps), shapes * pr.cfpa(LINK, shapes)
    )


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"solve": "eigh"}, "solve must be a function"),
        ({"order": [2, 1, 0]}, "order must be a function"),
        ({"solve": lambda b: None}, r"solve\(B\) must be numeric"),
        ({"solve": lambda b: b}, r"shape \(8, 8\)"),
        ({"solve": lambda b: 0 * b[0]}, "zeros"),
        ({"solve": lambda b: 1j * b[0]}, r"solve\(B\) must be real"),
        ({"solve": lambda b: np.nan * b[0]}, r"solve\(B\) must be finite"),
        ({"solve": np.linalg.eigh}, r"solve\(B\)"),
        ({"order": np.max}, "position among the 30"),
        ({"order": np.argsort}, "position among the 30"),
        ({"order": lambda levels: 29}, "position among the 29"),
        ({"order": lambda levels: True}, "returned True"),
    ],
)
def test_a_bad_step_is_named(steps, message):
    with pytest.raises(ValueError, match=message):
        pr.sof(LINK, **steps)
