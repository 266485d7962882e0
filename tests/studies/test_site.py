"""A site's designs: what they count, what they know, and what they refuse."""

import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions
from prmimo_lite.antennas.loads import Loads
from prmimo_lite.studies.site_designs import Planner
from prmimo_lite.studies.site_doubts import contest_doubts

CARRIER = 2.4e9  # not the book's, so that a default would show
TONES = (0.99, 1.01)
MODEL = pr.ClusteredModel(2, n_rays=2, n_rx=2, delay_spread=1e-7)
TRAINING = [pr.draw_link(MODEL, 1, k) for k in range(25)]
LINKS = [pr.draw_link(MODEL, 0, k) for k in range(8)]
SNRS = range(-10, 25, 2)


def antenna(n_feeds, wires, tones=TONES, **options):
    places = ring_positions(n_feeds, 2 / n_feeds, [(0.25, wires)])
    return [
        pr.dipole_array(places, n_feeds, frequency=f, radius=0.002, **options)
        for f in tones
    ]


RINGS = antenna(2, 4)
ROW = antenna(4, 2)
SITE = pr.Site(TRAINING, CARRIER)


def study(designs, links=LINKS, **options):
    return pr.monte_carlo(links, designs, SNRS, progress=False, **options)


def by_hand(arrays, match, link, loads, ohms=0):
    """The mean rate at 10 dB, from circuit theory and nothing of the site's."""
    rates = []
    for array in arrays:
        f = array.frequency
        n = array.n_feeds
        z = array.impedance.copy()
        drifted = np.where(loads > 0, loads * f, loads / f)
        source = match.real + 1j * match.imag * np.where(match.imag > 0, f, 1 / f)
        z += np.diag([*source, *(ohms + 1j * drifted)])
        currents = np.linalg.inv(z)[:, :n] * np.sqrt(4 * source.real * 73.1296)
        channel = array.port_channel(link.at_frequency(f, CARRIER)) @ currents
        rates.append(pr.radiated_capacity(channel, np.eye(n)))
    return np.mean(rates)


def test_the_rates_are_those_of_the_circuit_with_its_match_and_resistance():
    fixed = SITE.fixed(RINGS)
    tuned = SITE.tuned(RINGS, ohms=7)
    found = pr.monte_carlo(LINKS[:1], {"fixed": fixed, "tuned": tuned}, progress=False)
    link = LINKS[0]
    assert_allclose(found.mean["fixed"], by_hand(RINGS, fixed.match, link, fixed.loads))
    expected = by_hand(RINGS, fixed.match, link, tuned.setting(link), ohms=7)
    assert_allclose(found.mean["tuned"], expected)


def test_the_fixed_loads_are_as_good_as_the_optimisers_and_the_feeds_are_matched():
    fixed = SITE.fixed(RINGS)
    arrays = [x for x in fixed.band for _ in TRAINING]
    links = [link.at_frequency(f, CARRIER) for f in TONES for link in TRAINING]
    problem = Loads(arrays, links, 10, "capacity")
    best = problem.rate(pr.optimize_loads(arrays, links))[0]
    assert problem.rate(fixed.loads)[0] > 0.995 * best
    feeds = [np.diag(x.impedance[:2] @ x.currents(fixed.loads)) for x in RINGS]
    assert_allclose(np.mean(feeds, axis=0), fixed.match.conj(), rtol=0.03)


def test_better_parts_and_knowledge_save_more():
    blind = pr.Site(TRAINING, CARRIER, angle_error_deg=45)
    designs = {
        "fixed": SITE.fixed(RINGS),
        "ideal": SITE.tuned(RINGS, bits=None, ohms=0),
        "usual": SITE.tuned(RINGS),
        "coarse": SITE.tuned(RINGS, bits=1),
        "lossy": SITE.tuned(RINGS, ohms=30),
        "blind": blind.tuned(RINGS),
    }
    saved = {k: x.mean() for k, x in study(designs).saved_db("fixed").items()}
    assert saved["ideal"] > saved["usual"] > 1
    assert saved["usual"] > max(saved["coarse"], saved["lossy"], saved["blind"])


def test_shifters_lie_between_cables_and_a_chain_for_every_feed():
    designs = {
        "cables": SITE.fixed(ROW, n_chains=2),
        "one bit": SITE.shifted(ROW, n_chains=2, bits=1),
        "four bits": SITE.shifted(ROW, n_chains=2),
        "chains": SITE.fixed(ROW),
    }
    saved = [x.mean() for x in study(designs).saved_db("cables").values()]
    assert saved == sorted(saved)
    _, phases = designs["four bits"].setting(LINKS[0])
    assert_allclose(np.exp(16j * phases), 1)


def test_a_switch_turns_each_chain_to_the_side_of_its_paths():
    design = SITE.shifted(ROW, n_chains=2, switch_ohms=2)

    def sides(aod):
        link = pr.Link([9, 9], [-0.5, 0.5], aod, n_rx=2, delays=[0, 0])
        loads, phases = design.setting(link)
        array = design.band[0].with_shifters(phases, 2)
        front, back = np.abs(array.patterns([0, np.pi]).T @ array.currents(loads))
        return sorted(front > back)

    assert sides([0.3, -0.3]) == [True, True]
    assert sides([2.9, -2.9]) == [False, False]
    assert sides([0.3, -2.9]) == [False, True]


def test_a_setting_does_not_follow_the_phases():
    site = pr.Site(TRAINING, CARRIER, angle_error_deg=0)
    design = site.tuned(RINGS, bits=None)
    link = replace(LINKS[0], delays=np.zeros(4))
    fast = pr.optimize_loads(
        design.band, [link.at_frequency(f, CARRIER) for f in TONES]
    )
    rates = [
        by_hand(RINGS, design.match, link, x, 2) for x in (design.setting(link), fast)
    ]
    assert rates[0] < rates[1] - 0.02


def test_a_link_gets_errors_of_the_stated_size_and_the_same_in_every_design():
    link = pr.ClusteredModel(50, delay_spread=1e-7).draw(0)
    site = pr.Site(TRAINING, CARRIER, angle_error_deg=3)
    designs = site.tuned(RINGS), site.shifted(ROW, 2)
    first, second = (x.planner.known(x.band, link)[1] for x in designs)
    assert np.degrees(first[0].aod - link.aod).std() == pytest.approx(3, rel=0.1)
    for one, other in zip(first, second, strict=True):
        assert_array_equal(one.gains, other.gains)
        assert_array_equal(one.aod, first[0].aod)
    planner = designs[0].planner
    rounded = replace(link, aod=link.aod + 1e-15).normalized()
    assert_allclose(planner.guesses(rounded, 1)[0].aod, first[0].aod)
    assert not np.allclose(
        replace(planner, seed=1).guesses(link, 1)[0].aod, first[0].aod
    )


def test_the_results_depend_on_neither_the_processes_nor_the_order():
    designs = {"tuned": SITE.tuned(RINGS), "shifters": SITE.shifted(ROW, 2)}
    alone = study(designs, LINKS[:3])
    designs["tuned"] = pickle.loads(pickle.dumps(SITE.tuned(RINGS[::-1])))
    shared = study(designs, LINKS[2::-1], n_jobs=2)
    for name in designs:
        assert_array_equal(alone.capacity[name], shared.capacity[name][::-1])


def test_a_loads_values_follow_its_own_port():
    """An antenna of three times the impedance is the same antenna, in other units."""
    scaled = [
        pr.CoupledArray(
            3 * x.impedance,
            lambda angles, x=x: 3**0.5 * x.patterns(angles),
            x.n_feeds,
            frequency=x.frequency,
        )
        for x in RINGS
    ]
    for bits in (1, 4):
        loads = SITE.tuned(RINGS, bits, ohms=2).setting(LINKS[0])
        assert len(set(loads.round(6))) <= 2**bits
        assert_allclose(SITE.tuned(scaled, bits, ohms=6).setting(LINKS[0]), 3 * loads)


def test_each_port_has_its_own_values():
    uneven = antenna(2, 4, loss_ohms=np.arange(10) * 20)
    own = np.mean([x.impedance.diagonal()[2:] for x in uneven], axis=0)
    loads = SITE.tuned(uneven, bits=1, ohms=0).setting(LINKS[0])
    assert_allclose(np.abs(loads + own.imag), own.real)


def test_designs_are_made_for_the_sites_snr():
    designs = {
        snr: pr.Site(TRAINING, CARRIER, snr_db=snr).tuned(RINGS, bits=None)
        for snr in (-10, 24)
    }
    means = study(designs).mean
    assert means[-10][0] > means[24][0] and means[-10][-1] < means[24][-1]


@pytest.mark.filterwarnings("ignore:too few training links")
@pytest.mark.parametrize(
    ("count", "n_tones"),
    [(1, 3), (2, 3), (3, 3), (193, 3), (24, 20), (24, 101), (200, 150)],
)
def test_training_links_are_shared_evenly_among_the_tones(count, n_tones, monkeypatch):
    monkeypatch.setattr(Planner, "moved", lambda self, arrays, links: links)
    band = tuple(antenna(1, 0, tones=np.linspace(0.95, 1.05, n_tones)))
    training = [replace(LINKS[0]) for _ in range(count)]
    arrays, links = pr.Site(training, CARRIER)._on_tones(band, training)
    shares = [arrays.count(array) for array in band]
    assert min(shares) >= min(count, 8) and np.ptp(shares) <= 1
    assert len({links.count(link) for link in training}) == 1
    assert len(set(zip(arrays, links, strict=True))) == len(links)


def test_more_tones_than_links_are_matched_over_the_whole_band():
    band = antenna(1, 0, tones=np.linspace(0.95, 1.05, 41))
    middle = np.mean([array.impedance[0] for array in band], axis=0)
    assert_allclose(pr.Site(TRAINING, CARRIER).fixed(band).match, middle.conj(), 0.01)


def faded(links, loss_db=100):
    return [replace(x, gains=x.gains * 10 ** (-loss_db / 20)) for x in links]


def groups_of(links):
    return [pr.Users([x.resized(n_rx=1), *faded([x.resized(n_rx=1)])]) for x in links]


@pytest.mark.parametrize(
    ("training", "snr_db", "cause"),
    [
        (TRAINING[:6], 10, r"too few training links \(6\)"),
        (TRAINING[:6] * 50, 10, r"too few training links \(6\)"),
        (faded(TRAINING), 10, r"about 10\d dB of path loss.*normalized.*near 11\d"),
        (faded(TRAINING, 30), 10, "path loss"),
        (groups_of(faded(TRAINING)), 10, "path loss.* 10 dB, give Site"),
        (TRAINING, 110, "only if the links still have it"),
    ],
)
def test_doubtful_training_gets_one_warning(training, snr_db, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        pr.Site(training, snr_db=snr_db)
    assert [x.filename for x in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_sound_training_gets_no_warning():
    pr.Site(TRAINING, snr_db=-20)
    pr.Site(TRAINING + faded(LINKS))  # some are far away
    pr.Site(groups_of(TRAINING[:10]))  # 20 users


@pytest.mark.filterwarnings("error")
def test_path_loss_that_the_snr_makes_up_for_changes_no_design():
    far = pr.Site(faded(TRAINING), CARRIER, snr_db=110)
    assert_allclose(far.fixed(RINGS).loads, SITE.fixed(RINGS).loads, rtol=1e-3)
    setting = far.tuned(RINGS).setting(faded(LINKS)[0])
    assert_allclose(setting, SITE.tuned(RINGS).setting(LINKS[0]))


def test_designs_made_for_another_study_are_doubted():
    def doubts(other, snrs=SNRS, rate="capacity"):
        designs = {"own": print, "band": SITE.fixed(pair), "other": other}
        return " ".join(contest_doubts(designs, np.array(snrs), rate))

    pair = antenna(2, 0)
    same = pr.Site(TRAINING, CARRIER).fixed(pair)
    assert doubts(same) == doubts(same, snrs=[0]) == ""
    one_tone = pr.Site(TRAINING).fixed(antenna(2, 0, tones=[1])[0])
    assert "'other' is scored at the carrier alone, but 'band'" in doubts(one_tone)
    assert "same tones" in doubts(pr.Site(TRAINING, 2 * CARRIER).fixed(pair))
    assert "nearest SNR of this study is 80" in doubts(same, snrs=range(80, 130))
    assert "the same rate" in doubts(same, rate="zero_forcing")


def test_a_study_warns_once_of_two_sites_with_different_tones():
    designs = {
        "band": SITE.fixed(antenna(2, 0)),
        "one tone": pr.Site(TRAINING).fixed(antenna(2, 0, tones=[1])),
    }
    with pytest.warns(UserWarning, match="same tones for all") as caught:
        study(designs)
    assert [x.filename for x in caught] == [__file__]


def test_one_array_is_one_frequency_and_needs_no_delays_or_carrier():
    plain = [replace(link, delays=None) for link in TRAINING]
    site = pr.Site(plain)
    (array,) = antenna(2, 4, tones=[1])
    bare = pr.dipole_array([(0, 0), (1, 0)], 2)
    designs = {"bare": site.fixed(bare), "fixed": site.fixed(array)}
    assert study(designs, plain).saved_db("bare")["fixed"].mean() > 1


@pytest.mark.parametrize("rate", ["capacity", "zero_forcing"])
def test_users_are_served(rate):
    user = replace(MODEL, n_rx=1)
    groups = [pr.Users([user.draw(k), user.draw(k + 99)]) for k in range(20)]
    site = pr.Site(groups[4:], CARRIER, rate=rate)
    designs = {"fixed": site.fixed(RINGS), "tuned": site.tuned(RINGS)}
    designs["shifters"] = site.shifted(ROW, 2, switch_ohms=2)
    saved = study(designs, groups[:4], rate=rate).saved_db("fixed")
    assert saved["tuned"].mean() > 0.5 and saved["shifters"].mean() > 0.5


def test_an_antenna_is_installed_once(monkeypatch):
    site = pr.Site(TRAINING, CARRIER)
    fixed = site.fixed(RINGS)
    monkeypatch.setattr(Loads, "climb", None)
    assert site.tuned(list(RINGS)).match is fixed.match


@pytest.mark.filterwarnings("ignore:too few training links")
def test_too_large_a_site_is_refused_before_any_channel_is_computed(monkeypatch):
    crowd = pr.Users([replace(MODEL, n_rx=1).draw(0)] * 256)
    monkeypatch.setattr(pr.CoupledArray, "port_channel", None)
    monkeypatch.setattr(pr.Link, "at_frequency", None)
    with pytest.raises(ValueError, match=r"800 links with 256 .* GB of memory"):
        pr.Site([crowd] * 800, CARRIER).fixed(RINGS)
    with pytest.raises(ValueError, match="GB of memory"):
        pr.optimize_loads(RINGS[0], [crowd] * 800)


NO_DELAYS = [replace(LINKS[0], delays=None)]
USERS = pr.Users([LINKS[0].resized(n_rx=1)])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.Site([]), "not empty"),
        (lambda: pr.Site(MODEL), "model.draw"),
        (lambda: pr.Site([LINKS[0].channel()]), r"training\[0\] must be a Link"),
        (lambda: pr.Site([LINKS[0], USERS]), "mixes Users"),
        (lambda: pr.Site(LINKS, 3.5), "looks like GHz"),
        (lambda: pr.Site(LINKS, 3500), "looks like MHz"),
        (lambda: pr.Site(LINKS, 28_000), "looks like MHz"),
        (lambda: pr.Site(LINKS, CARRIER, -1), "angle_error_deg"),
        (lambda: pr.Site(LINKS, snr_db=[0, 10]), "one number"),
        (lambda: pr.Site(LINKS, rate="zero_forcing"), "several users"),
        (lambda: pr.Site(LINKS).fixed(RINGS), "needs Site.*carrier_hz"),
        (lambda: pr.Site(NO_DELAYS, CARRIER).fixed(RINGS), "no delays.*delay_s"),
        (lambda: study({"x": SITE.tuned(RINGS)}, NO_DELAYS), "no delays"),
        (lambda: [SITE.fixed(x) for x in (RINGS, ROW[:1])], "same tones"),
        (lambda: SITE.fixed([]), "empty list"),
        (lambda: SITE.fixed(RINGS[:1] * 2), "two arrays at one tone"),
        (lambda: SITE.fixed([RINGS[0], ROW[1]]), "one antenna"),
        (lambda: SITE.fixed(np.eye(2)), "must be a CoupledArray"),
        (lambda: SITE.tuned(RINGS, bits=0), "bits"),
        (lambda: SITE.tuned(RINGS, bits=64), "bits.*limit"),
        (lambda: SITE.tuned(RINGS, ohms=-1), "cannot be negative"),
        (lambda: SITE.tuned(antenna(2, 0)), "no loads to tune"),
        (lambda: SITE.shifted(ROW, 3), "must divide 4 feeds"),
        (lambda: SITE.shifted(ROW, None), "n_chains"),
        (lambda: SITE.shifted(antenna(2, 0), 1, switch_ohms=2), "no loads to switch"),
    ],
)
@pytest.mark.filterwarnings("ignore:too few training links")
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def manual():
    """The manual's made-up inputs, its contest, and its inputs from files."""
    page = (Path(__file__).parents[2] / "docs" / "own-site.md").read_text("utf-8")
    pasted, from_files = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    made_up, contest = re.split(r"(?m)^(?=site = )", pasted)
    return made_up, contest, from_files


@pytest.mark.filterwarnings("error")
def test_the_manual_opens_with_lines_that_run_as_pasted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made_up, contest, _ = manual()
    exec(made_up + contest, names := {})
    assert 2 < names["verdict"].worth("tuned").low < 6


@pytest.mark.filterwarnings("ignore:too few training links")
def test_the_manual_runs_on_a_file_of_rays_and_s_parameters(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    rows = ["link,gain_re,gain_im,aod_az_deg,aoa_az_deg,delay_s"]
    for k in range(60):
        gain = 1e-5 * rng.normal(size=2)
        azimuths = rng.uniform(-180, 180, 2)
        rows.append(",".join(map(str, [k // 3, *gain, *azimuths, 1e-7 * rng.random()])))
    (tmp_path / "rays.csv").write_text("\n".join(rows))
    angles = np.radians(np.arange(0, 360, 5))
    ended = [x.impedance + 50 * np.eye(10) for x in RINGS]
    np.savez(
        tmp_path / "antenna.npz",
        hertz=CARRIER * np.array(TONES),
        angles=angles,
        s=[np.eye(10) - 100 * np.linalg.inv(z) for z in ended],
        fields=[
            np.sqrt(480 * 50) * np.linalg.solve(z.T, x.patterns(angles))
            for z, x in zip(ended, RINGS, strict=True)
        ],
    )
    _, contest, from_files = manual()
    monkeypatch.chdir(tmp_path)
    names = {"pr": pr, "all_fed": ROW}
    exec(from_files + contest, names)

    links = names["links"]
    site = pr.Site(links[0::2], CARRIER)
    designs = {"fixed": site.fixed(RINGS), "tuned": site.tuned(RINGS)}
    expected = study(designs, links[1::2]).saved_db("fixed")["tuned"]
    assert expected.mean() > 1
    assert_allclose(names["verdict"].saved_db["tuned"], expected, atol=0.1)
