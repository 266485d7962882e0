"""Each source's delays, and the link that they give at another frequency."""

import pickle
import re
from ast import literal_eval
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import prmimo_lite as pr

MODEL = pr.ClusteredModel(3, n_rays=2, n_tx=4, n_rx=2, delay_spread=1e-7)
LINK = MODEL.draw(0)
LIGHT = 299_792_458
HEADER = "link,gain_re,gain_im,aod_deg,aoa_deg,tau\n"


@given(st.floats(0.5, 1.5), st.integers(0, 10**6))
def test_another_frequency_matches_the_exact_distances_by_way_of_scatterers(f, seed):
    rng, carrier_hz = np.random.default_rng(seed), 2e9
    aod, aoa = rng.uniform(-np.pi, np.pi, (2, 3))
    ranges, half_wave = rng.uniform(2e4, 3e4, 3), LIGHT / carrier_hz / 2

    def distances(azimuths, n):  # from each element to each path's scatterer
        elements = 1j * half_wave * (np.arange(n) - (n - 1) / 2)
        return abs(ranges * np.exp(1j * azimuths) - elements[:, None])

    lengths = distances(aoa, 2)[:, None] + distances(aod, 4)
    exact = np.exp(-2j * np.pi * f * carrier_hz * lengths / LIGHT).sum(axis=2)
    delays = 2 * ranges / LIGHT
    gains = np.exp(-2j * np.pi * carrier_hz * delays)
    link = pr.link_from_rays(gains, aod, aoa, n_tx=4, n_rx=2, delays=delays)
    assert_allclose(link.at_frequency(f, carrier_hz).channel(), exact, atol=1e-3)


@pytest.mark.parametrize("model", [MODEL, pr.CDLModel("C", delay_spread=1e-7)])
def test_delays_leave_a_seeds_paths_as_they_were(model):
    plain = replace(model, delay_spread=None).draw(5)
    assert plain.delays is None
    assert_array_equal(model.draw(5).channel(), plain.channel())
    assert_allclose(model.draw(5).at_frequency(1).channel(), plain.channel())


def test_a_clusters_rays_share_one_exponential_delay():
    model = replace(MODEL, n_clusters=20_000)
    first, second = model.draw(0).delays.reshape(-1, 2).T
    assert_array_equal(first, second)
    assert_allclose([first.mean(), first.std()], 1e-7, rtol=0.03)


@pytest.mark.parametrize("profile", "ABCDE")
def test_a_cdl_link_has_the_rms_delay_spread_that_was_asked_for(profile):
    link = pr.CDLModel(profile, delay_spread=3e-7).draw(0)
    variance = np.cov(link.delays, aweights=abs(link.gains) ** 2, ddof=0)
    assert np.sqrt(variance) == pytest.approx(3e-7, rel=0.01)


@pytest.mark.parametrize("city", ["munich", "etoile"])
def test_a_citys_links_carry_the_delays_of_their_rows(city):
    text = (files("prmimo_lite") / "data" / "raytraced" / f"{city}.csv").read_text()
    rows = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    links, plain = pr.raytraced_links(city, delays=True), pr.raytraced_links(city)
    for k, link in enumerate(links):
        assert_array_equal(link.delays, rows["delay_s"][rows["link"] == k])
        assert_array_equal(link.gains, plain[k].gains)
        assert plain[k].delays is None


@pytest.mark.parametrize(("unit", "seconds"), [("delay_ns", 1e-9), ("delay_s", 1)])
def test_a_column_of_any_name_gives_delays_when_asked(tmp_path, unit, seconds):
    taus = np.array([1e-7, 2e-7, 3e-7]) / seconds
    rows = [f"{k % 2},1,0,10,20,{tau:g}\n" for k, tau in enumerate(taus)]
    (text := tmp_path / "rays.csv").write_text(HEADER + "".join(rows))
    arrays = np.genfromtxt(text, delimiter=",", names=True)
    np.savez(tmp_path / "rays.npz", **{key: arrays[key] for key in arrays.dtype.names})
    for file in (text, tmp_path / "rays.npz"):
        first, second = pr.read_paths(file, columns={"tau": unit})
        assert_allclose([*first.delays, *second.delays], [1e-7, 3e-7, 2e-7])
        assert pr.read_paths(file)[0].delays is None


def write_rays(folder, suffix=".csv", **delays):
    table = dict(link=[0, 1, 0], power_db=[-80] * 3, phase_deg=[0, 40, 80])
    table |= dict(aod_deg=[10, 20, 30], aoa_deg=[5, 15, 25]) | delays
    file = folder / f"rays{suffix}"
    if suffix == ".npz":
        np.savez(file, **table)
    elif suffix == ".mat":
        savemat(file, table)
    else:
        rows = [table, *zip(*table.values(), strict=True)]
        file.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return file


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".csv", ".npz", ".mat"])
@pytest.mark.parametrize(("name", "unit"), [("delay_s", 1), ("Delay_NS", 1e-9)])
def test_a_column_named_for_its_delays_is_read(tmp_path, suffix, name, unit):
    file = write_rays(tmp_path, suffix, **{name: np.array([1e-7, 2e-7, 3e-7]) / unit})
    first, second = pr.read_paths(file)
    assert_allclose([*first.delays, *second.delays], [1e-7, 3e-7, 2e-7])
    assert pr.read_paths(file, columns={name: None})[0].delays is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".csv", ".npz"])
@pytest.mark.parametrize(
    ("delays", "cause"),
    [
        ({"delay_s": [100, 200, 300]}, "Check its unit"),
        ({"delay_s": [1e-7, -1, 1e-7]}, "outside"),
        ({"delay_s": [1e-7, np.nan, 1e-7]}, "number"),
        ({"delay_ns": ["5", "", "7"]}, "empty|text"),
        ({"delay_s": [1e-7] * 3, "delay_ns": [100] * 3}, "same quantity"),
    ],
)
def test_bad_delays_that_were_not_asked_for_cost_only_the_delays(
    tmp_path, suffix, delays, cause
):
    plain = pr.read_paths(write_rays(tmp_path, suffix))
    file = write_rays(tmp_path, suffix, **delays)
    with pytest.warns(UserWarning, match=f"delays were not read.*({cause})") as caught:
        links = pr.read_paths(file)
    assert links[0].delays is None
    assert_array_equal(links[0].channel(), plain[0].channel())
    advice = re.search("columns=({.*})", str(caught[0].message))[1]
    assert len(pr.read_paths(file, columns=literal_eval(advice))) == 2


def test_a_fault_beside_good_delays_is_still_an_error(tmp_path):
    file = write_rays(tmp_path, delay_s=[0, 0, 0], aod_deg=[10, 999, 30])
    with pytest.raises(ValueError, match="row 3, column 'aod_deg'"):
        pr.read_paths(file)


def test_the_callers_column_of_delays_comes_before_the_files(tmp_path):
    file = write_rays(tmp_path, delay_s=[0, 0, 0], tau=[10, 20, 30])
    assert_allclose(pr.read_paths(file, columns={"tau": "delay_ns"})[1].delays, 2e-8)


@pytest.mark.parametrize("name", ["tau", "delay", "delays"])
def test_the_advice_for_a_file_without_delays_gives_them(tmp_path, name):
    file = write_rays(tmp_path, **{name: [1e-7, 2.5e-7, 3e-7]})
    with pytest.raises(ValueError, match=r"from a file.*read_paths") as caught:
        pr.read_paths(file)[1].at_frequency(1.001, 1e9)
    advice = re.search("columns=({.*?})", str(caught.value))[1].replace("tau", name)
    link = pr.read_paths(file, 1, 1, columns=literal_eval(advice))[1]
    assert_allclose(link.at_frequency(1.001, 1e9).gains, -1j * link.gains)


@pytest.mark.parametrize("tau", ["250", "0.003", "-1e-7"])
def test_a_delay_that_cannot_be_in_seconds_is_refused(tmp_path, tau):
    (file := tmp_path / "rays.csv").write_text(f"{HEADER}0,1,0,10,20,{tau}\n")
    with pytest.raises(ValueError, match=r"row 2, column 'tau'.*Check its unit"):
        pr.read_paths(file, columns={"tau": "delay_s"})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("megahertz", [1000, 3500, 28_000, 300_000])
def test_a_carrier_in_megahertz_gets_a_warning_that_gives_it_in_hertz(megahertz):
    link = pr.Link([1], [0], [0], n_tx=1, n_rx=1, delays=[250e-6 / megahertz])
    for receiver in (link, pr.Users([link])):
        with pytest.warns(UserWarning, match="looks like megahertz") as caught:
            receiver.at_frequency(1.001, megahertz)
        assert caught[0].filename == __file__
    hertz = float(str(caught[0].message).split()[-1])
    assert_allclose(link.at_frequency(1.001, hertz).gains, [-1j])


def test_copies_keep_the_delays():
    for link in (
        LINK.normalized(),
        LINK.resized(2, 1),
        pickle.loads(pickle.dumps(LINK)),
    ):
        assert_array_equal(link.delays, LINK.delays)
        assert not link.delays.flags.writeable


def test_users_move_in_frequency_together():
    link = LINK.resized(n_rx=1)
    (moved,) = pr.Users([link]).at_frequency(1.01, 2e9).links
    assert_array_equal(moved.channel(), link.at_frequency(1.01, 2e9).channel())


@pytest.mark.parametrize("name", [x for x in pr.__all__ if x.startswith("design_")])
def test_a_design_ignores_the_delays_even_of_a_dead_path(name):
    design, link = getattr(pr, name), replace(LINK, gains=LINK.gains * np.arange(6))
    assert_allclose(design(link), design(replace(link, delays=None)), atol=1e-6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.small_link().at_frequency(1.01), "no delays.*delay_spread"),
        (lambda: LINK.at_frequency(1.01).at_frequency(1.01), "no delays"),
        (lambda: LINK.at_frequency(3.5e9), "relative to the centre"),
        (lambda: LINK.at_frequency(1.01, carrier_hz=3.5), "in hertz"),
        (lambda: replace(LINK, delays=[0]), "one for each path"),
        (lambda: replace(LINK, delays=LINK.delays * 1e9), "in seconds"),
        (lambda: pr.ClusteredModel(delay_spread=100), "in seconds"),
        (lambda: pr.CDLModel("A", delay_spread=-1e-7), "delay_spread"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
