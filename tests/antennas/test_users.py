"""Several users: their two rates, against references that share no code with them."""

import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize

import prmimo_lite as pr
from prmimo_lite.antennas import slopes
from prmimo_lite.antennas.coupled import MeasuredChannel
from prmimo_lite.antennas.dipoles import ring_positions

ARRAY = pr.dipole_array(ring_positions(2, 1, [(0.25, 2)]), 2)
USER = pr.ClusteredModel(2, n_tx=4, n_rx=1)
USERS = pr.Users(map(USER.draw, range(3)))
CHANNEL, POWER = ARRAY.transmitter(USERS, 0)
RATES = pr.zero_forcing_rate, pr.sum_capacity
seeds = st.integers(0, 10**6)


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def drawn(seed):
    """Up to 5 users of unequal strength, up to 4 feeds, and a power matrix."""
    rng = np.random.default_rng(seed)
    n_users, n_feeds = rng.integers(1, [6, 5])
    root = gaussian(rng, n_feeds, 2 * n_feeds)
    channel = gaussian(rng, n_users, n_feeds) * 10 ** rng.uniform(-1, 0, (n_users, 1))
    return channel, root @ root.conj().T / (4 * n_feeds)


def nulled(channel, power_matrix, served, power):
    """The rate that these users hear from explicit beams that null each other."""
    root = np.linalg.inv(np.linalg.cholesky(power_matrix)).conj().T
    beams = root @ np.linalg.pinv(channel[served] @ root)
    costs = np.diag(beams.conj().T @ power_matrix @ beams).real
    level = brentq(
        lambda x: (x - costs).clip(0).sum() - power, 0, 2 * power + max(costs)
    )
    heard = abs(channel[served] @ beams) ** 2 * (level / costs - 1).clip(0)
    return np.log2(1 + heard.diagonal() / (1 + heard.sum(1) - heard.diagonal())).sum()


@given(seeds, st.floats(-30, 50))
def test_zero_forcing_is_below_the_sum_capacity_and_that_below_cooperation(seed, snr):
    h, r = drawn(seed)
    alone = max(pr.radiated_capacity([row], r, snr) for row in h)
    rates = [alone, *(rate(h, r, snr) for rate in (*RATES, pr.radiated_capacity))]
    assert (np.diff(rates) >= -1e-8 * rates[-1]).all()


@given(seeds, st.floats(-10, 30))
def test_zero_forcing_is_the_greedy_choice_among_explicit_beams(seed, snr_db):
    (h, r), power = drawn(seed), 10 ** (snr_db / 10)
    served, best = [], 0
    while len(served) < min(h.shape):
        others = set(range(len(h))) - set(served)
        rate, k = max((nulled(h, r, [*served, k], power), k) for k in others)
        if rate <= best * (1 + 1e-9):
            break
        served, best = [*served, k], rate
    assert pr.zero_forcing_rate(h, r, snr_db) == pytest.approx(best)


@given(seeds, st.floats(-10, 30))
def test_the_sum_capacity_is_that_of_the_dual_uplink(seed, snr_db):
    (h, r), power = drawn(seed), 10 ** (snr_db / 10)

    def loss(shares):
        received = r + power * (h.conj().T * shares) @ h
        return np.log2(np.linalg.det(r).real / np.linalg.det(received).real)

    found = minimize(
        loss,
        np.full(len(h), 1 / len(h)),
        bounds=[(0, 1)] * len(h),
        constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
        options={"ftol": 1e-11, "eps": 1e-9},
    )
    assert pr.sum_capacity(h, r, snr_db) == pytest.approx(-found.fun, rel=1e-5)


def test_the_sum_capacity_is_what_dirty_paper_coding_reaches_on_the_downlink():
    h = gaussian(np.random.default_rng(0), 2, 3)

    def loss(x):  # the second user is spared the first one's signal, which is known
        beams = np.sqrt(10) * x.view(complex).reshape(3, 2) / np.linalg.norm(x)
        heard = abs(h @ beams) ** 2
        return -np.log2((1 + heard[0, 0] / (1 + heard[0, 1])) * (1 + heard[1, 1]))

    found = minimize(loss, h.conj().T.copy().view(float).ravel())
    assert pr.sum_capacity(h, np.eye(3), 10) == pytest.approx(-found.fun)


@pytest.mark.parametrize("rate", RATES)
def test_cases_that_can_be_worked_on_paper(rate):
    apart, alike = np.diag([1, 0.5**0.5, 0.1]), [[1, 1], [2, 2], [1, 1]]
    assert rate(apart, np.eye(3), 10) == pytest.approx(np.log2(6.5 * 3.25))
    assert_allclose(rate(alike, np.eye(2), [0, 10]), np.log2([9, 81]))
    assert rate(np.zeros((2, 2)), np.eye(2)) == 0


def test_zero_forcing_leaves_out_a_user_who_is_in_the_way():
    h, r = np.array([[2, 0], [1.9, 0.1], [0, 1]]), np.eye(2)
    pairs = [nulled(h, r, list(pair), 10) for pair in combinations(range(3), 2)]
    assert pr.zero_forcing_rate(h, r) == pytest.approx(pairs[1]) == max(pairs)


@pytest.mark.parametrize("rate", RATES)
@given(seeds)
def test_order_path_loss_and_a_silent_user_change_nothing(rate, seed):
    h, r = drawn(seed)
    other = 1e-7 * np.vstack([0 * h[0], h[::-1]])
    assert rate(other, r, 150) == pytest.approx(rate(h, r, 10))


@pytest.mark.parametrize(
    "rate", [slopes.one_receiver, slopes.best_coding, slopes.zero_forcing]
)
@given(seeds, st.floats(0.1, 100))
def test_each_slope_matches_finite_differences_throughout_a_stack(rate, seed, power):
    rng = np.random.default_rng(seed)
    h, nudge = gaussian(rng, 2, 3, *rng.integers(1, 5, 2))

    def of(x):
        return x @ slopes.adjoint(x)

    up, down = of(h + 1e-5 * nudge), of(h - 1e-5 * nudge)
    nats, d = rate(of(h), power)
    change = rate(up, power)[0] - rate(down, power)[0]
    assert_allclose(np.einsum("ljk,lkj->l", d, up - down), change, 1e-3, 1e-8)
    assert_allclose(nats, [rate(a[None], power)[0][0] for a in of(h)], 1e-7)


def test_an_array_gives_users_a_row_each_and_their_sum_capacity():
    rows = [ARRAY.transmitter(link, 0).channel[0] for link in USERS.links]
    assert_allclose(CHANNEL, rows)
    together = pr.radiated_capacity(np.asarray(CHANNEL), POWER)
    apart = pr.sum_capacity(rows, POWER)
    assert ARRAY.capacity(USERS, 0) == pytest.approx(apart, rel=1e-12)
    assert apart < together - 0.1
    every_port = np.asarray(ARRAY.port_channel(USERS)), ARRAY.port_power
    assert ARRAY.bound(USERS) == pytest.approx(pr.sum_capacity(*every_port))
    assert ARRAY.bound(USERS) < pr.radiated_capacity(*every_port) - 0.1


def test_users_stay_separate_through_shifters_measurements_and_pickles():
    shifted = ARRAY.with_shifters([0, 1], 1)
    assert shifted.capacity(USERS, 0) == pr.sum_capacity(*shifted.transmitter(USERS, 0))
    measured = MeasuredChannel(ARRAY.port_channel(USERS))
    for users in (measured, *pickle.loads(pickle.dumps([USERS, measured]))):
        assert ARRAY.capacity(users, 0) == pytest.approx(ARRAY.capacity(USERS, 0))


def test_loads_for_measured_users_are_chosen_for_separate_users():
    measured = MeasuredChannel(ARRAY.port_channel(USERS))
    found = [pr.optimize_loads(ARRAY, x, starts=1) for x in (measured, USERS)]
    assert_allclose(*found)


@pytest.mark.parametrize(
    "call",
    [
        lambda: pr.capacity(CHANNEL),
        lambda: pr.capacity([CHANNEL, CHANNEL]),
        lambda: pr.capacity(np.stack([CHANNEL, CHANNEL])),
        lambda: pr.capacity(2 * CHANNEL[:2]),
        lambda: pr.radiated_capacity(CHANNEL, POWER),
        lambda: pr.radiated_capacity(ARRAY.port_channel(USERS), ARRAY.port_power),
    ],
)
def test_no_rate_lets_users_cooperate(call):
    with pytest.raises(ValueError, match=r"separate users.*sum_capacity"):
        call()


@pytest.mark.parametrize(
    "function",
    [getattr(pr, name) for name in pr.__all__ if name.startswith("design_")]
    + [pr.optimize_lobes, pr.select_states, pr.Lobes([[1]]).bound],
)
def test_what_designs_for_one_receiver_refuses_users(function):
    with pytest.raises(ValueError, match="takes a Link, not Users"):
        function(USERS)


def test_a_user_whom_no_path_reaches_is_not_served():
    lost = replace(USERS.links[0], gains=0 * USERS.links[0].gains)
    more = pr.Users([lost, *USERS.links])
    rates = [
        ARRAY.capacity(x, pr.optimize_loads(ARRAY, x, starts=1)) for x in (more, USERS)
    ]
    assert rates[0] == pytest.approx(rates[1], 1e-4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.Users(USER.draw(0)), "a list of links"),
        (lambda: pr.Users([]), "number of users"),
        (lambda: pr.Users([USER.draw(0)] * 257), "limit of 256"),
        (lambda: pr.Users([CHANNEL]), "takes a Link"),
        (lambda: pr.Users([USER.draw(0), pr.small_link()]), r"links\[1\] has n_rx=2"),
        (lambda: pr.sum_capacity(CHANNEL, np.eye(3)), "power_matrix must have shape"),
        (lambda: pr.sum_capacity(CHANNEL, np.ones((2, 2))), "singular"),
        (lambda: pr.zero_forcing_rate(CHANNEL * np.nan, POWER), "finite"),
        (lambda: pr.zero_forcing_rate(CHANNEL, POWER, 200), "over 100 dB"),
        (lambda: pr.optimize_loads(ARRAY, USERS, 200), "over 100 dB"),
        (lambda: pr.optimize_loads(ARRAY, USERS, rate="zf"), "rate must be one of"),
        (lambda: pr.optimize_loads(ARRAY, USERS.links, rate="zero_forcing"), "Users"),
        (lambda: pr.optimize_loads(ARRAY, [USERS, USER.draw(0)]), "mixes Users"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
