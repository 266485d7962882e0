"""Tuned loads of limited range, and loads that are learned from pilots."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import approx_fprime

import prmimo_lite as pr
from prmimo_lite.antennas.bounded import BoundedLoads
from prmimo_lite.antennas.dipoles import ring_positions
from prmimo_lite.studies.pilots import DIRECTIONS

MODEL = pr.ClusteredModel(1, n_rays=4, n_rx=2, delay_spread=1e-7)
TRAINING = [pr.draw_link(MODEL, 1, k) for k in range(24)]
LINKS = [pr.draw_link(MODEL, 0, k) for k in range(8)]
PLACES = ring_positions(2, 1.5, [(0.25, 6)])
RINGS = [pr.dipole_array(PLACES, 2, frequency=f, radius=0.002) for f in (0.99, 1.01)]
SITE = pr.Site(TRAINING, 2.4e9)
pytestmark = pytest.mark.filterwarnings("error")


def savings(designs, site=SITE, links=LINKS):
    verdict = site.contest(links, designs, [RINGS], progress=False)
    return [verdict.saved_db[name].mean() for name in designs]


@pytest.mark.parametrize("bits", [None, 1, 4])
def test_no_load_leaves_its_span(bits):
    design = SITE.tuned(RINGS, bits, span_ohms=56)
    loads = np.array([design.setting(link) for link in LINKS[:4]])
    assert_allclose(np.diff(design.ends, axis=0), 56)
    assert (np.abs(loads - design.ends.mean(axis=0)) <= 28 + 1e-9).all()
    assert np.ptp(loads, axis=0).max() == pytest.approx(56, rel=1e-3)


def test_a_wider_span_saves_more_and_a_placed_one_beats_one_at_resonance():
    narrow = SITE.tuned(RINGS, span_ohms=40)
    designs = {
        "at resonance": replace(narrow, ends=np.outer([-62, -22], np.ones(12))),
        "narrow": narrow,
        "wide": SITE.tuned(RINGS, span_ohms=160),
        "any": SITE.tuned(RINGS),
    }
    assert (np.diff(savings(designs)) > 0.05).all()


def test_the_bounded_climb_has_the_right_slopes_and_rounds_to_the_nearest_value():
    ends = np.outer([-150, 20], np.ones(12))
    problem = BoundedLoads(RINGS[0], LINKS[0], 10, "capacity", ends)
    angles = np.linspace(-9, 9, 12)
    loads, slopes = problem.setting(angles)
    numeric = approx_fprime(angles, lambda x: problem.setting(x)[0]).diagonal()
    assert_allclose(slopes, numeric, atol=1e-3)
    rounded = problem.nearest(angles, problem.even_values(8))
    assert_allclose(rounded, loads, atol=1)


def test_every_pilot_takes_the_power_of_the_data():
    design = pr.Site(TRAINING, 2.4e9, snr_db=20).tuned(RINGS, pilots=6)
    for array, currents in zip(design.band, design.prior.currents, strict=True):
        assert_allclose(
            np.diag(currents.conj().T @ array.port_power @ currents), [100] * 6
        )


def test_the_sites_prior_gives_the_least_squares_fit_of_channels_to_noisy_pilots():
    design = SITE.tuned(RINGS, pilots=4, prior="site")
    links = [link.at_frequency(0.99, 2.4e9) for link in TRAINING]
    rows = np.tile(np.vstack([RINGS[0].port_channel(x) for x in links]), (2000, 1))
    noise = np.random.default_rng(0).normal(size=(len(rows), 4, 2)) @ [1, 1j] / 2**0.5
    heard = rows @ design.prior.currents[0] + noise
    fitted = heard @ np.linalg.lstsq(heard, rows)[0]
    found = design.prior.estimates(heard[None, None])[0, 0]
    assert np.linalg.norm(found - fitted) < 0.02 * np.linalg.norm(fitted)


def test_the_noise_on_the_pilots_has_unit_power():
    class Raw:
        currents = np.zeros((2, 14, 14))
        estimates = staticmethod(np.asarray)

    design = SITE.tuned(RINGS)
    _, noise = design.planner.sounded(design.band, LINKS[0], Raw)
    assert np.var([x.matrix for x in noise]) == pytest.approx(1, abs=0.1)


def test_the_fit_finds_a_paths_direction_and_power():
    design = SITE.tuned(RINGS, pilots=16)
    fields = np.array([x.patterns(np.radians(140)).T for x in design.band])
    rng = np.random.default_rng(0)
    gains = 3 * np.exp(2j * np.pi * rng.random((12, 2, 2, 1)))
    noise = rng.normal(size=(12, 2, 2, 16, 2)) @ [1, 1j] / 2**0.5
    powers = design.prior.angular_power(gains * fields @ design.prior.currents + noise)
    near = np.abs(np.degrees(DIRECTIONS) - 140) < 3
    assert powers[near].sum() == pytest.approx(9, rel=0.1)
    assert powers[~near].sum() < 0.2


def test_fitting_the_directions_wins_back_what_few_pilots_lose():
    designs = {
        "site": SITE.tuned(RINGS, pilots=4, prior="site"),
        "link": SITE.tuned(RINGS, pilots=4),
        "told": SITE.tuned(RINGS),
    }
    site, link, told = savings(designs)
    assert site + 0.1 < link < told + 0.1


def test_pilots_need_no_angles_and_repeat_in_another_process():
    blind = pr.Site(TRAINING, 2.4e9, angle_error_deg=45).tuned(RINGS, pilots=8)
    sent = pickle.loads(pickle.dumps(SITE.tuned(RINGS, pilots=8)))
    assert_array_equal(blind.setting(LINKS[0]), sent.setting(LINKS[0]))


@pytest.mark.parametrize("prior", ["site", "link"])
def test_users_can_be_learned_with_loads_of_limited_span(prior):
    single = [link.resized(n_rx=1) for link in TRAINING + LINKS]
    groups = [pr.Users(single[k : k + 2]) for k in range(0, 32, 2)]
    site = pr.Site(groups[:12], 2.4e9, rate="zero_forcing")
    design = site.tuned(RINGS, span_ohms=300, pilots=16, prior=prior)
    assert savings({"learned": design}, site, groups[12:])[0] > 0.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"span_ohms": 0}, "span_ohms is 0"),
        ({"span_ohms": (-70, -20)}, "span_ohms.*one number"),
        ({"span_ohms": np.inf}, "span_ohms"),
        ({"pilots": 0}, "pilots"),
        ({"pilots": 5}, "multiple of 2"),
        ({"pilots": 10**6}, "pilots.*limit"),
        ({"pilots": 4, "prior": "angles"}, "'link' or 'site'"),
        ({"prior": "site"}, "give pilots"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        SITE.tuned(RINGS, **options)
