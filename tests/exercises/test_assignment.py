import cProfile
import itertools
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pkgutil import resolve_name
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

import prmimo_lite as pr
from prmimo_lite.antennas.loads import Loads
from prmimo_lite.antennas.lobe_design import optimize_lobes
from prmimo_lite.antennas.lobes import Lobes, lobe_shapes
from prmimo_lite.antennas.power import capacity_slopes
from prmimo_lite.antennas.slopes import one_receiver
from prmimo_lite.antennas.users import chosen_rate
from prmimo_lite.exercises.assignment import (
    Scorecard,
    assignment_links,
    check_entry,
    feasible_pattern,
    score,
)
from prmimo_lite.exercises.assignment.banned import (
    ALLOWED,
    BANNED,
    banned_calls,
    is_banned,
)
from prmimo_lite.exercises.assignment.marks import capacity_marks
from prmimo_lite.optimum.gradient import Objective

LINK = pr.ClusteredModel(3, n_tx=4, n_rx=2).draw(0)
WIRES = pr.dipole_array([(0, 0), (0.5, 0), (0.2, 0.2)], n_feeds=2)
USERS = pr.Users([LINK.resized(n_rx=1), pr.small_link().resized(n_rx=1)])


def everywhere(profile, n_tx=4):
    return lambda angles: np.tile(profile(angles), (n_tx, 1))


def constant(value, n_tx=4):
    return everywhere(lambda angles: np.full(len(angles), value), n_tx)


def spikes(angles):
    return 1 + 100 * (np.abs(angles[:, None] - LINK.aod).min(axis=1) < 1e-9)


def sharpened(angles):
    """Non-negative and within the lobes' span, but with a negative weight."""
    return 0.5 * np.array([1, 1, 1, -0.3, 1, 1, 1, 1]) @ lobe_shapes(angles)


@pytest.mark.parametrize(
    ("antenna", "cause"),
    [
        (constant(-1), "negative gain"),
        (constant(1.01), "too much power: element 1 radiates 1.02 times"),
        (constant(1e200), "too much power"),
        (lambda x: np.outer([0, 0, 1.5, 0], np.ones(len(x))), "power: element 3"),
        (constant(np.nan), "NaN"),
        (constant(np.inf), "infinity"),
        (constant(1j), "complex"),
        (constant(1, n_tx=3), "wrong shape"),
        (lambda angles: np.ones((len(angles), 4)), "wrong shape"),
        (lambda angles: None, "numeric"),
        (np.ones((4, LINK.n_paths)), "function of angle"),
        (None, "function of angle"),
        (optimize_lobes(LINK, n_lobes=16), "resolution"),
        (everywhere(spikes), "resolution"),
        (everywhere(sharpened), "resolution"),
        (everywhere(lambda angles: 1.0 * (np.cos(angles) > 0)), "mirror"),
    ],
)
def test_an_infeasible_antenna_is_refused_by_cause(antenna, cause):
    with pytest.raises(ValueError, match=cause):
        feasible_pattern(LINK, antenna)


def test_a_feasible_antenna_is_scored_as_it_is():
    lobes = optimize_lobes(LINK)
    for scale in 1, 0.5, 0:
        pattern = feasible_pattern(LINK, lambda x, scale=scale: scale * lobes(x))
        np.testing.assert_allclose(pattern, scale * lobes(LINK.aod), atol=1e-9)


def test_the_slack_adds_nothing():
    np.testing.assert_allclose(feasible_pattern(LINK, constant(1.0004)), 1)
    faint_spikes = everywhere(lambda angles: 1 + 5e-8 * (spikes(angles) - 1))
    np.testing.assert_allclose(feasible_pattern(LINK, faint_spikes), 1, rtol=1e-10)


def test_an_antenna_that_changes_after_inspection_adds_nothing():
    levels = iter([1, 100, 100])
    pattern = feasible_pattern(LINK, lambda x: np.full((4, len(x)), next(levels)))
    np.testing.assert_allclose(pattern, 1)


def test_the_draws_are_fixed_distinct_and_follow_the_seed():
    def first_gains(seed):
        return [link.gains[0] for link in assignment_links(seed)]

    assert first_gains(0) == first_gains(0)
    assert len({*first_gains(0), *first_gains(1)}) == 80


def test_the_books_own_design_ties_for_first_and_is_flagged():
    card = score(optimize_lobes)
    assert card.share == pytest.approx(1)
    assert "1. yours" in repr(card) and "100%" in repr(card)
    assert card.flags == ("optimize_lobes",)
    assert repr(card).endswith("Against the rules: the design calls optimize_lobes.")


def test_isotropic_elements_score_the_physical_channel():
    card = score(lambda link: Lobes(np.ones((32, 8))))
    physical = [pr.capacity(link.channel()) for link in assignment_links()]
    np.testing.assert_allclose(card.capacity["yours"], physical)
    assert "1. optimised lobes" in repr(card) and "share is 0%" in repr(card)


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        (lambda link: constant(1 + link.n_paths // 160, 32), r"\[20\]: too much power"),
        (pr.design_sof_cfpa, "function of angle"),
        (lambda link: 1 / 0, "ZeroDivisionError"),
        (np.ones(3), "the design itself"),
    ],
)
def test_score_names_the_link_and_the_cause(design, cause):
    with pytest.raises(ValueError, match=cause):
        score(design)


def test_the_radiated_score_counts_the_whole_array():
    def half_power(link):
        lobes = optimize_lobes(link)
        return lambda angles: lobes(angles) / 2

    card = score(half_power, budget="radiated", n_feeds=16)
    link = assignment_links(n_feeds=16)[3]
    expected = pr.radiated_capacity(*optimize_lobes(link).transmitter(link))
    assert link.spacing_tx == 1 and card.capacity["yours"][3] == pytest.approx(expected)
    assert 0.7 < card.share < 0.9 and "per-element lobes" in repr(card)
    with pytest.raises(ValueError, match="budget must be"):
        score(half_power, budget="total")


def isotropic(link):
    return Lobes(np.ones((link.n_tx, 8)))


def test_the_card_prints_its_seed_and_rules():
    card = score(isotropic, 3, budget="radiated", n_feeds=2, snr_db=-5)
    first = "seed=3, budget='radiated', n_feeds=2, snr_db=-5, angle_error_deg=0"
    assert repr(card).splitlines()[0] == first and card.flags == ()
    link = assignment_links(3, n_feeds=2)[7]
    expected = pr.radiated_capacity(*isotropic(link).transmitter(link), -5)
    assert card.capacity["yours"][7] == pytest.approx(expected)
    assert repr(pickle.loads(pickle.dumps(card))) == repr(card)


def test_a_card_that_holds_only_capacities_prints():
    capacity = {"isotropic": np.ones(3), "optimised lobes": np.full(3, 5.0)}
    card = object.__new__(Scorecard)  # as a released one is unpickled
    vars(card)["capacity"] = {**capacity, "yours": np.full(3, 2.0)}
    assert "share is 25%" in repr(card) and "seed" not in repr(card)
    card.capacity["optimised lobes"] = np.ones(3)
    assert "No share" in repr(card)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"snr_db": np.nan}, "snr_db must be finite"),
        ({"snr_db": [0, 10]}, "snr_db must be one number"),
        ({"snr_db": 100}, "snr_db must be from -50 to 50"),
        ({"angle_error_deg": -1}, "angle_error_deg must be from 0 to 30"),
        ({"n_feeds": 64}, "past the limit of 32"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_rules_are_refused_by_name(rules, cause):
    with pytest.raises(ValueError, match=cause):
        score(isotropic, **rules)


def test_a_design_sees_wrong_angles_and_last_years_answer_does_not_win():
    """On the variant that the manual suggests. One test, as the rivals are slow."""
    given = []

    def last_years(link):
        given.append(link)
        return optimize_lobes(link, budget="radiated")

    card = score(last_years, budget="radiated", n_feeds=16, snr_db=0, angle_error_deg=3)
    pairs = list(zip(given, assignment_links(n_feeds=16), strict=True))
    errors = np.hstack([[a.aoa - b.aoa, a.aod - b.aod] for a, b in pairs])
    np.testing.assert_allclose(np.degrees(errors.std(axis=1)), 3, rtol=0.05)
    assert abs(np.corrcoef(errors)[0, 1]) < 0.05
    middles = [link.resized(n_tx=1, n_rx=1).gains for link in pairs[0]]
    np.testing.assert_allclose(*middles)
    wrong, true = pairs[0]
    expected = pr.radiated_capacity(*last_years(wrong).transmitter(true), 0)
    assert card.capacity["yours"][0] == pytest.approx(expected)

    # With the new SNR put in, last year's answer is the trusting lobes.
    retuned = Scorecard({**card.capacity, "yours": card.capacity["trusting lobes"]})
    assert 0.5 < card.share < retuned.share < 0.96
    lead = card.capacity["optimised lobes"] - card.capacity["trusting lobes"]
    assert pr.confidence_interval(lead)[0] > 0


def in_a_thread(link):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(optimize_lobes, link).result()


def slopes(link):
    resolve_name("prmimo_lite.antennas.slopes:one_receiver")(np.eye(2)[None], 10)


def old_path(link):
    resolve_name("prmimo_lite.realizable:radiated_rate")(link, 10, 8, 0.01)


@pytest.mark.parametrize(
    ("call", "flag"),
    [
        (pr.design_realizable, "design_realizable"),
        (pr.design_optimal, "design_optimal"),
        (pr.design_switched, "design_switched"),
        (lambda x: pr.monte_carlo([x, x], {"a": pr.design_optimal}), "design_optimal"),
        (lambda x: pr.optimize_loads(WIRES, x), "optimize_loads"),
        (lambda x: pr.optimize_loads(WIRES, USERS, starts=1), "optimize_loads"),
        (
            lambda x: pr.optimize_phases(WIRES, x, n_chains=1, reactances=[0]),
            "optimize_phases",
        ),
        (lambda x: Loads(WIRES, x, 10, "capacity"), "Loads"),
        (lambda x: one_receiver(np.eye(2)[None], 10), "one_receiver"),
        (lambda x: chosen_rate("capacity", True)(np.eye(2)[None], 10), "best_coding"),
        (in_a_thread, "optimize_lobes"),
        (old_path, "radiated_rate"),
    ],
)
def test_a_banned_call_is_flagged_however_it_is_reached(call, flag):
    with banned_calls() as flags:
        call(LINK)
    assert flags == {flag}


def test_every_public_optimiser_is_banned():
    names = {n for n in pr.__all__ if n.startswith(("optimize_", "design_", "select_"))}
    free = {n for n in names if not is_banned(getattr(pr, n).__module__, n)}
    assert free == {"design_isotropic", "design_sof_cfpa"}


@pytest.mark.parametrize("place", [*BANNED, *ALLOWED])
def test_no_listed_function_has_moved(place):
    found = resolve_name(f"prmimo_lite.{place}")
    home = f"{found.__module__}." if callable(found) else ""
    assert home + found.__name__ == f"prmimo_lite.{place}"


def test_whatever_uses_scipys_minimiser_is_banned():
    modules = {n: m for n, m in sys.modules.items() if n.startswith("prmimo_lite.")}
    users = [m for m in modules.values() if vars(m).get("minimize") is minimize]
    assert users and all(is_banned(m.__name__, "anything") for m in users)


def test_the_model_the_paper_and_the_scorer_itself_are_not_flagged():
    with banned_calls() as flags:
        lobes = pr.fit_lobes(LINK, pr.design_sof_cfpa(LINK))
        pr.radiated_capacity(*lobes.transmitter(LINK))
        pr.capacity(LINK.channel()), lobes.bound(LINK), pr.water_filling([1, 2])
        WIRES.capacity(LINK, [0]), WIRES.bound(LINK), WIRES.with_shifters([0, 1], 1)
        pr.sum_capacity(*WIRES.transmitter(USERS, [0]))
        pr.zero_forcing_rate(*WIRES.transmitter(USERS, [0]))
        score(isotropic, 11, n_feeds=1, budget="radiated")
    assert flags == set()


def test_the_slopes_that_the_assignment_recommends_are_not_flagged():
    with banned_calls() as flags:
        Objective(LINK, 10)(np.ones((4, LINK.n_paths)))
        capacity_slopes(LINK.channel(), np.eye(4), 10)
    assert flags == set()


def test_marks_rise_steadily_and_never_fall_below_the_guides_steps():
    shares = np.arange(-20, 140)
    marks = np.array([capacity_marks(share) for share in shares])
    steps = 10 * (shares[:, None] >= [50, 75, 97]).sum(axis=1)
    assert (marks >= steps).all() and set(np.diff(marks)) == {0, 1}
    assert [capacity_marks(s) for s in (40, 50, 75, 96, 97)] == [0, 10, 20, 29, 30]
    assert marks.max() == 30


def checked(design, capsys, monkeypatch, seconds=0):
    """What a student sees, where each reading of the clock is `seconds` later."""
    clock = SimpleNamespace(monotonic=itertools.count(step=seconds).__next__)
    monkeypatch.setattr("prmimo_lite.exercises.assignment.checks.time", clock)
    check_entry(design, n_feeds=2, snr_db=-5)
    return capsys.readouterr().out


def test_a_student_is_told_the_marks_to_expect(capsys, monkeypatch):
    def aimed(link):
        seen = lobe_shapes(link.aod) @ np.abs(link.gains) ** 2
        return Lobes(np.tile(seen, (link.n_tx, 1)))

    percent = round(100 * score(aimed, budget="radiated", n_feeds=2, snr_db=-5).share)
    printed = checked(aimed, capsys, monkeypatch)
    assert "MEND" not in printed and "Feasibility: 10 of 10" in printed
    assert f"{capacity_marks(percent)} of 30, for a share of {percent}%" in printed
    assert "MEND  80 links took 200 s" in checked(aimed, capsys, monkeypatch, 100)


def test_a_student_is_told_what_to_mend(capsys, monkeypatch):
    rng = np.random.default_rng(0)
    noisy = checked(lambda link: Lobes(rng.random((2, 8))), capsys, monkeypatch)
    assert "MEND  a second run differs" in noisy and "Feasibility: 0 of" in noisy
    banned = checked(lambda x: slopes(x) or isotropic(x), capsys, monkeypatch)
    assert "MEND  the design calls one_receiver" in banned and "Capacity" not in banned
    table = {x.gains[0]: isotropic(x) for x in assignment_links(n_feeds=2)}
    learnt = checked(lambda link: table[link.gains[0]], capsys, monkeypatch)
    assert "MEND  refused on" in learnt and "KeyError" in learnt
    with pytest.raises(ValueError, match="the design itself"):
        check_entry(np.ones(3))


def test_watching_nests_and_leaves_a_profiler_running():
    before = sys.gettrace(), sys.getprofile()
    with banned_calls() as outer, banned_calls() as inner:
        slopes(LINK)
    assert outer == inner == {"one_receiver"}
    assert (sys.gettrace(), sys.getprofile()) == before
    with cProfile.Profile() as profiler, banned_calls() as flags:
        slopes(LINK)
    assert flags == outer and "one_receiver" in str(profiler.getstats())
