"""The one climb: for loads and phases, on one link, a band or several users."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions
from prmimo_lite.antennas.loads import Loads
from prmimo_lite.antennas.shifters import Phases

PLACES = ring_positions(4, 0.7, [(0.25, 1)])
TONES = (0.95, 1, 1.04)
BAND = [pr.dipole_array(PLACES, 4, frequency=f, radius=0.002) for f in TONES]
ARRAY = BAND[1]
PAIR = pr.dipole_array([(0, 0), (0.6, 0), (0, 0.2), (0.5, -0.2)], 2)
KINDS = {"link": "capacity", "users": "capacity", "nulled": "zero_forcing"}
every_kind = pytest.mark.parametrize("kind", KINDS)


def receiver(kind, seed, rows=3):
    """One receiver with this many antennas, or this many users."""
    rng = np.random.default_rng(seed)
    n_rx = rows if kind == "link" else 1
    model = pr.ClusteredModel(3, n_rays=2, n_rx=n_rx, delay_spread=1e-7)
    if kind == "link":
        return model.draw(rng)
    return pr.Users(model.draw(rng) for _ in range(rows))


def scored(kind, array, link, loads, snr_db=10):
    """The rate by the public functions, which do not go through the climb."""
    if kind == "nulled":
        return pr.zero_forcing_rate(*array.transmitter(link, loads), snr_db)
    return array.capacity(link, loads, snr_db)


LINK = receiver("link", 0)


@every_kind
@pytest.mark.parametrize("setting", ["loads", "phases"])
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), snr_db=st.floats(-10, 25), matched=st.booleans())
def test_every_gradient_matches_finite_differences(
    setting, kind, seed, snr_db, matched
):
    rng = np.random.default_rng(seed)
    band = BAND if matched else [array.driven_by(50 - 20j) for array in BAND]
    arrays = [*band, band[0]]  # two links share an array, and their sizes differ
    links = [receiver(kind, seed + k, rng.integers(1, 6)) for k in range(4)]
    loads = rng.normal(0, 150, 4)
    problem = Loads(arrays, links, snr_db, KINDS[kind])
    if setting == "phases":
        problem = Phases(arrays, links, snr_db, KINDS[kind], 2, loads)

    def total(angles):
        x = problem.setting(angles)[0]
        shifted = (
            arrays if setting == "loads" else [a.with_shifters(x, 2) for a in arrays]
        )
        return sum(
            scored(kind, array, link, x if setting == "loads" else loads, snr_db)
            for array, link in zip(shifted, links, strict=True)
        )

    angles, nudge = rng.uniform(-1.4, 1.4, 4), 1e-4 * rng.normal(size=4)
    x, stretch = problem.setting(angles)
    value, gradient = problem.rate(x)
    up, down = total(angles + nudge), total(angles - nudge)
    assert_allclose(problem.angles(x), angles)
    assert value == pytest.approx((up + down) / 2)
    assert gradient() * stretch @ nudge == pytest.approx((up - down) / 2, 1e-3, 2e-8)


@every_kind
def test_the_loads_beat_a_grid_and_stay_under_the_bound(kind):
    link = receiver(kind, 1)
    grid = product([-400, -150, -90, -60, -30, 0, 60, 1e4], repeat=2)
    best = max(scored(kind, PAIR, link, loads) for loads in grid)
    loads = pr.optimize_loads(PAIR, link, starts=4, rate=KINDS[kind])
    assert best <= scored(kind, PAIR, link, loads) <= PAIR.bound(link)


@every_kind
def test_the_phases_beat_a_grid_and_stay_under_a_chain_for_every_feed(kind):
    link = receiver(kind, 2)

    def rate(phases):
        return scored(kind, ARRAY.with_shifters(phases, 2), link, 20)

    best = max(
        rate([0, a, 0, b]) for a, b in product(np.arange(8) * np.pi / 4, repeat=2)
    )
    phases = pr.optimize_phases(
        ARRAY, link, n_chains=2, reactances=20, starts=4, rate=KINDS[kind]
    )
    assert phases.shape == (4,) and abs(phases).max() <= np.pi
    assert best <= rate(phases) <= ARRAY.capacity(link, 20)


def test_each_rate_is_highest_with_the_loads_that_were_chosen_for_it():
    users, kinds = receiver("users", 3, rows=4), ("users", "nulled")
    loads = [pr.optimize_loads(ARRAY, users, starts=3, rate=KINDS[k]) for k in kinds]
    rates = [[scored(kind, ARRAY, users, x) for x in loads] for kind in kinds]
    assert rates[0][0] > rates[0][1] and rates[1][1] > rates[1][0]


def test_loads_for_a_band_serve_it_better_than_those_of_any_one_frequency():
    links = [LINK.at_frequency(f) for f in TONES]
    pairs = list(zip(BAND, links, strict=True))
    choices = [pr.optimize_loads(*x, starts=3) for x in [(BAND, links), *pairs]]
    totals = [sum(array.capacity(link, x) for array, link in pairs) for x in choices]
    assert totals[0] > max(totals[1:])


def test_neighbouring_feeds_share_a_chain_and_lead_it_by_their_phases():
    phases = np.array([0.3, -1, 2, 0.5])
    t = np.zeros((4, 2), complex)
    t[:2, 0], t[2:, 1] = np.exp(1j * phases[:2]), np.exp(1j * phases[2:])
    h, r = ARRAY.transmitter(LINK, 20)
    shifted = ARRAY.with_shifters(phases, 2).transmitter(LINK, 20)
    assert_allclose(shifted.channel, h @ t)
    assert_allclose(shifted.power_matrix, t.conj().T @ r @ t)


def test_one_chain_steers_distant_feeds_at_a_lone_path():
    feeds, angle = pr.dipole_array(ring_positions(4, 500.25, []), 4), 0.4
    phases = pr.optimize_phases(feeds, pr.Link([1], [0], [angle]), n_chains=1)
    arriving = np.exp(1j * (phases + 2 * np.pi * 500.25 * np.sin(angle) * np.arange(4)))
    assert abs(arriving.sum()) == pytest.approx(4, abs=1e-3)


def test_switched_phases_take_the_allowed_values_and_no_switch_helps():
    values = np.pi / 2 * np.arange(4)
    phases = pr.optimize_phases(ARRAY, LINK, n_chains=2, values=values, starts=3)
    assert set(phases) <= set(values)
    best = ARRAY.with_shifters(phases, 2).capacity(LINK, 1e9)
    for k, value in product(range(4), values):
        other = ARRAY.with_shifters(np.where(np.arange(4) == k, value, phases), 2)
        assert other.capacity(LINK, 1e9) <= best + 1e-6


def test_one_bit_shifters_find_the_best_signs_for_a_lone_path():
    def row(angles):
        return np.exp(1j * np.pi * np.outer(np.arange(8) - 3.5, np.sin(angles)))

    array = pr.CoupledArray(73.1296 * np.eye(8), row, 8)
    signs = np.array(list(product([1, -1], repeat=8)))
    for angle in np.radians(np.arange(0, 90, 3)):
        link = pr.Link([1], [0], [angle], n_tx=1, n_rx=1)
        phases = pr.optimize_phases(
            array, link, n_chains=1, values=[0, np.pi], starts=1
        )
        fields = row([angle])[:, 0]
        found = abs(np.exp(1j * phases) @ fields)
        assert found == pytest.approx(np.abs(signs @ fields).max())


@pytest.mark.parametrize(
    ("n_feeds", "n_chains", "values"),
    [(8, 2, [0, np.pi]), (8, 4, [0, np.pi]), (4, 1, [0, 1, 4]), (3, 1, np.arange(6))],
)
def test_coarse_shifters_come_near_an_exhaustive_search(n_feeds, n_chains, values):
    array = pr.dipole_array(ring_positions(n_feeds, 0.5, []), n_feeds)
    for seed in range(4):
        link = receiver("link", seed)
        problem = Phases(array, link, 10, "capacity", n_chains, 0)
        every = np.array(list(product(values, repeat=n_feeds)))
        best = max(problem.rate(phases)[0] for phases in every)
        phases = pr.optimize_phases(array, link, n_chains=n_chains, values=values)
        assert array.with_shifters(phases, n_chains).capacity(link, 0, 10.1) > best


def test_a_call_gives_the_same_setting_every_time():
    first, second = (
        pr.optimize_phases(ARRAY, LINK, n_chains=2, starts=3) for _ in "12"
    )
    assert_allclose(first, second)


CROWDED = pr.dipole_array(ring_positions(40, 0.02, []), 40, loss_ohms=0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.optimize_loads(BAND, [LINK] * 2), "3 arrays for 2 links"),
        (lambda: pr.optimize_loads(BAND, LINK), "do not match"),
        (lambda: pr.optimize_loads([ARRAY, PAIR], [LINK] * 2), "one antenna"),
        (lambda: pr.optimize_loads(ARRAY, LINK, starts=10**9), "starts.*limit"),
        (lambda: pr.optimize_loads(ARRAY, LINK, values=range(10**5)), "values.*limit"),
        (lambda: pr.optimize_loads(ARRAY, LINK, [0, 10]), "snr_db must be one number"),
        (lambda: pr.optimize_phases(BAND, [LINK], n_chains=2), "do not match"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=3), "must divide 4 feeds"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=8), "must divide 4 feeds"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=0), "n_chains"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=1, starts=10**9), "limit"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=1, values=[90]), "degrees"),
        (lambda: pr.optimize_phases(ARRAY, LINK, n_chains=1, reactances=[1]), "4 val"),
        (lambda: pr.optimize_phases(CROWDED, LINK, n_chains=20), "add some loss"),
        (lambda: ARRAY.with_shifters([0, 0], 2), "4 values"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
