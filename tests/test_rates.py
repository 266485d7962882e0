import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import prmimo_lite as pr

SIZES, SEEDS, SNRS = st.integers(1, 9), st.integers(0, 999), st.floats(-30, 40)


def gaussian(seed, *shape):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, *shape))
    return real + 1j * imaginary


@pytest.mark.filterwarnings("ignore:there are more receive")
@given(SEEDS, SIZES, SIZES, SNRS)
def test_capacity_is_the_log_determinant(seed, n_rx, n_tx, snr_db):
    channel = gaussian(seed, n_rx, n_tx)
    matrix = np.eye(n_rx) + 10 ** (snr_db / 10) / n_rx * channel @ channel.conj().T
    expected = np.log2(np.linalg.det(matrix).real)
    assert pr.capacity(channel, snr_db) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:there are more receive")
@given(SEEDS, SIZES, SIZES, SNRS)
def test_the_bound_holds_and_an_even_spectrum_attains_it(seed, n_rx, n_tx, snr_db):
    bound = pr.capacity_bound(n_tx, n_rx, snr_db)
    channel = gaussian(seed, n_rx, n_tx)
    channel *= np.sqrt(n_rx * n_tx) / np.linalg.norm(channel)
    assert pr.capacity(channel, snr_db) <= bound + 1e-9
    ideal = np.sqrt(max(n_rx, n_tx)) * np.eye(n_rx, n_tx)
    assert pr.capacity(ideal, snr_db) == pytest.approx(bound)


def test_more_receivers_than_transmitters_get_one_warning_and_its_cure():
    stack = np.ones((5, 8, 1))
    with pytest.warns(UserWarning, match="leaves the rest unsent") as caught:
        assert pr.capacity(stack) == pytest.approx(np.log2(11))
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match=r"add 10 \* log10\(n_rx / n_tx\)"):
        cured = pr.capacity_bound(1, 8, 10 + 10 * np.log10(8))
    assert cured == pytest.approx(np.log2(81))


@pytest.mark.filterwarnings("error")
def test_other_shapes_and_the_designs_themselves_do_not_warn():
    assert pr.capacity(np.eye(3)) < pr.capacity_bound(3, 3)
    link = pr.Link([1, 1j], [0, 1], [0, 1], n_tx=2, n_rx=4)
    assert pr.design_optimal(link).shape == (2, 2)


def test_capacity_takes_stacks_and_arrays_of_snrs():
    stack = gaussian(0, 3, 2, 4)
    expected = [[pr.capacity(h, snr) for snr in (0, 10)] for h in stack]
    assert_allclose(pr.capacity(stack, [0, 10]), expected)
    assert isinstance(pr.capacity(stack[0]), float)


def test_capacity_neither_overflows_nor_underflows():
    assert pr.capacity(16 * np.eye(256), 60) == pytest.approx(256 * np.log2(1 + 1e6))
    assert pr.capacity([[1e-9]], 0) * np.log(2) / 1e-18 == pytest.approx(1)
    assert pr.capacity(np.zeros((2, 2))) == 0


@pytest.mark.parametrize(
    ("channel", "snr_db", "cause"),
    [
        ([[np.nan]], 0, "channel.*NaN"),
        ([1, 2], 0, "shape"),
        ([[1]], np.nan, "snr_db"),
        (np.ones((1, 2000)), 0, "limit"),
        (pr.small_link(), 0, "numeric"),
    ],
)
def test_bad_input_to_capacity_is_named(channel, snr_db, cause):
    with pytest.raises(ValueError, match=cause):
        pr.capacity(channel, snr_db)


@given(st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=8), SNRS)
def test_water_filling_meets_the_optimality_conditions(gains, snr_db):
    powers = pr.water_filling([*gains, 0], snr_db)
    assert powers[-1] == 0 and powers.min() >= 0
    assert powers.sum() == pytest.approx(10 ** (snr_db / 10))
    surface = powers[:-1] + 1 / np.array(gains)
    assert_allclose(surface[powers[:-1] > 1e-12], surface.min())


@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
@pytest.mark.parametrize("scale", [1, 1e-6])
def test_water_filling_takes_eigenvalues_with_their_rounding(dtype, scale):
    channel = (scale * pr.ClusteredModel().draw(0).channel()).astype(dtype)
    eigenvalues = np.linalg.eigvalsh(channel.conj().T @ channel)
    assert eigenvalues.min() < 0
    exact = np.linalg.svd(channel, compute_uv=False)[::-1] ** 2
    expected = [*np.zeros(24), *pr.water_filling(exact)]
    assert_allclose(pr.water_filling(eigenvalues), expected, atol=1e-4)


@pytest.mark.parametrize("gains", [[], [0, 0], [1, -1], [1e-20, -1e-23], [-1], [[1]]])
def test_water_filling_refuses_bad_gains(gains):
    with pytest.raises(ValueError, match="mode_gains"):
        pr.water_filling(gains)
