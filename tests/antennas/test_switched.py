import re
from importlib.resources import files
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import prmimo_lite as pr
from prmimo_lite.antennas.switched import (
    design_switched,
    espar_gains,
    select_states,
    switched_states,
)

LINK = pr.ClusteredModel(4, n_tx=6, n_rx=3).draw(0)


def rate(link, pattern=None):
    return pr.capacity(link.channel(pattern))


def mean_power(edge, **options):
    angles = edge * (np.arange(-1800, 1800) + 0.5) / 1800
    return (switched_states(angles, **options) ** 2).mean(axis=1)


def test_the_data_ship_with_a_deck_for_each_state():
    decks = files("prmimo_lite") / "data" / "espar" / "decks"
    assert {deck.name for deck in decks.iterdir()} == {
        f"{name}.nec" for name in espar_gains()
    }
    assert 10 * np.log10(espar_gains()["beam000"].max()) == pytest.approx(
        7.88, abs=0.01
    )


def test_each_state_radiates_isotropic_power():
    np.testing.assert_allclose(mean_power(np.pi), 1, rtol=1e-9)
    np.testing.assert_allclose(switched_states(LINK.aod)[0], 1, atol=1e-3)


def test_mirrored_states_send_half_their_power_forward():
    assert mean_power(np.pi / 2)[1] > 1.8
    for edge in np.pi / 2, np.pi:
        np.testing.assert_allclose(mean_power(edge, mirrored=True), 1, rtol=1e-9)


@pytest.mark.parametrize("state", range(1, 7))
def test_a_lone_path_gets_the_beam_that_points_at_it(state):
    for turn in 0, -360:
        link = pr.Link([1e-9], [0], [np.radians(60 * (state - 1) + turn)], n_tx=3)
        assert select_states(link).tolist() == [state] * 3


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_search_comes_close_to_exhaustive_search(mirrored):
    model = pr.ClusteredModel(4, n_tx=3, n_rx=2)
    choices = np.array(list(product(range(8), repeat=3)))
    gaps = []
    for link in map(model.draw, range(40)):
        states = switched_states(link.aod, mirrored=mirrored)
        channels = np.array([link.channel([state] * 3) for state in states])
        best = pr.capacity(channels[choices, :, np.arange(3)].swapaxes(1, 2)).max()
        gaps.append(best - rate(link, design_switched(link, mirrored=mirrored)))
    assert min(gaps) > -1e-9
    assert np.mean(np.array(gaps) < 1e-6) >= 0.8
    assert np.mean(gaps) < 0.03


def test_no_single_switch_and_no_common_state_is_better():
    states, chosen = switched_states(LINK.aod), select_states(LINK)
    best = rate(LINK, design_switched(LINK)) + 1e-8
    for k, state in product(range(LINK.n_tx), range(8)):
        other = chosen.copy()
        other[k] = state
        assert rate(LINK, states[other]) <= best
        assert rate(LINK, states[[state] * LINK.n_tx]) <= best


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: switched_states(60), "degrees"),
        (lambda: design_switched(pr.Link([0], [0], [0])), "all gains are zero"),
        (lambda: design_switched(LINK, snr_db=[0, 10]), "snr_db"),
        (lambda: design_switched(LINK.channel()), "takes a Link"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


TURN = np.radians(np.arange(360))
TABLE = "azimuth_deg,left_dbi,right_dbi\n0,0,3\n90,10,3\n180,0,3\n270,-10,3\n"
PROBES = np.radians([0, 45, 90, 315, -45])
LEFT = np.sqrt(np.array([1, 5.5, 10, 0.55, 0.55]) / 3.025)  # the mean is 12.1 / 4


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_books_antenna_given_in_dbi_is_the_books_antenna(mirrored):
    states = TURN, 10 * np.log10(list(espar_gains().values()))
    np.testing.assert_allclose(
        design_switched(LINK, mirrored=mirrored, states=states),
        design_switched(LINK, mirrored=mirrored),
    )


@pytest.mark.parametrize(
    ("degrees", "dbi"),
    [
        ([0, 90, 180, 270], [0, 10, 0, -10]),
        ([0, 90, 180, 270, 360], [7, 17, 7, -3, 7]),
        ([180, 90, 0, -90, -180], [0, 10, 0, -10, 0]),
        ([0, 90, 180, 270, 360], 10 * np.log10([0.5, 10, 1, 0.1, 1.5])),
        ([0, 45, 90, 180, 270], 10 * np.log10([1, 5.5, 10, 1, 0.1])),
    ],
)
def test_own_states_wrap_round_and_radiate_isotropic_power(degrees, dbi):
    states = np.radians(degrees), dbi
    np.testing.assert_allclose(switched_states(PROBES, states=states), [LEFT])
    np.testing.assert_allclose(mean_power(np.pi, states=states), 1)
    np.testing.assert_allclose(mean_power(np.pi / 2, states=states, mirrored=True), 1)


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        ("Gains in dBi\n\n" + TABLE.replace(",", ";").replace(";3", ";3,25")).encode(),
        TABLE.replace("azimuth_deg", "Phi (°)")
        .replace("_dbi", " [dBi]")
        .encode("utf-16"),
        TABLE.replace("left_dbi", "D B(Gain Total) [] - Freq='3GHz'").encode(),
        ("# " + TABLE.replace(",", " ")).encode(),
        b",a_dbi,az_rad,gain_db\n0,0,-3.1416,0\n1,-10,-1.5708,0\n2,0,0,0\n3,10,1.5708,0",
    ],
)
@pytest.mark.filterwarnings("error")
def test_own_states_from_a_table(tmp_path, content):
    (file := tmp_path / "antenna.csv").write_bytes(content)
    np.testing.assert_allclose(switched_states(PROBES, states=file), [LEFT, [1] * 5])


@pytest.mark.parametrize("name", ["right", "right_gain_dbi_std"])
def test_a_column_with_no_unit_is_reported_and_left_out(tmp_path, name):
    (file := tmp_path / "antenna.csv").write_text(TABLE.replace("right_dbi", name))
    with pytest.warns(UserWarning, match="did not read .'right") as caught:
        np.testing.assert_allclose(switched_states(PROBES, states=file), [LEFT])
    assert caught[0].filename == __file__


def test_own_states_from_variables(tmp_path):
    columns = {"az_deg": [0, 90, 180, 270], "left_dbi": [0, 10, 0, -10]}
    np.savez(tmp_path / "a.npz", **columns)
    savemat(tmp_path / "a.mat", columns)
    for file in tmp_path.iterdir():
        np.testing.assert_allclose(switched_states(PROBES, states=str(file)), [LEFT])


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        (np.zeros((2, 360)), "a pair"),
        ((np.arange(360), np.zeros(360)), "degrees"),
        ((TURN, np.zeros((360, 2))), "a row for each state"),
        (([], []), "a row for each state"),
        ((TURN, np.full(360, -np.inf)), "finite"),
        ((TURN, np.full(360, -9999)), "peak"),
        ((TURN[:181] - np.pi / 2, np.zeros(181)), "180 degrees after 90"),
        ((np.tile(TURN, 2), np.repeat([0, -6], 360)), "angles repeat"),
        (TABLE.replace("_dbi", ""), "row 1: .*'left'.*with units"),
        (TABLE.replace("azimuth_deg", "azimuth"), "'azimuth'.*with units"),
        (TABLE.replace("left_dbi", "phi_deg"), "one angle"),
        (TABLE.replace("90,10", "90,"), "row 3, column 'left_dbi'.*empty"),
        (TABLE.replace("90,10", "900,10"), "row 3, column 'azimuth_deg'.*outside"),
        ("0,1\n90,2", "no known column name.*azimuth_deg"),
    ],
)
def test_bad_states_are_named(tmp_path, states, cause):
    if isinstance(states, str):
        (tmp_path / "antenna.csv").write_text(states)
        states = tmp_path / "antenna.csv"
    with pytest.raises(ValueError, match=cause):
        design_switched(LINK, states=states)


MISREAD = Path(__file__).parent / "misread"


def assert_cardioid(states):
    amplitudes = switched_states([0, np.pi], states=states)
    np.testing.assert_allclose(amplitudes, [[1.818, 0.182]], atol=5e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "states",
    [
        MISREAD / "hfss_header.csv",
        MISREAD / "turntable_repeats.csv",
        (MISREAD / "attenuation.csv", {"attenuation_db": "-gain_db"}),
        (MISREAD / "dead_column.csv", {"total_db": "gain_db", "horizontal_db": None}),
    ],
)
def test_known_gains_are_taken_quietly(states):
    assert_cardioid(states)


def test_an_attenuation_is_negated_with_a_warning():
    with pytest.warns(UserWarning, match="took .'-attenuation_db'. for gains"):
        assert_cardioid(MISREAD / "attenuation.csv")


def test_an_axial_ratio_is_no_state():
    with pytest.warns(UserWarning, match="did not read .'Axial ratio"):
        amplitudes = switched_states(PROBES, states=MISREAD / "axial_ratio.csv")
    np.testing.assert_allclose(amplitudes, np.ones((1, 5)))


def test_a_dead_column_is_named_and_left_out():
    file = MISREAD / "dead_column.csv"
    with pytest.warns(UserWarning) as caught:
        assert_cardioid(file)
    assert "left out 'horizontal_db'" in str(caught[-1].message)
    dead = {"total_db": None, "horizontal_db": "gain_db"}
    with (
        pytest.warns(match="horizontal_db"),
        pytest.raises(ValueError, match="no state"),
    ):
        assert_cardioid((file, dead))


@pytest.mark.parametrize(
    "name", ["right_db", "S21 (dB)", "low_loss_db", "gain_error_db"]
)
def test_any_other_column_in_db_is_still_a_state_but_gets_a_warning(tmp_path, name):
    (file := tmp_path / "antenna.csv").write_text(TABLE.replace("right_dbi", name))
    with pytest.warns(UserWarning, match=re.escape(f"took ['{name}']")) as caught:
        np.testing.assert_allclose(
            switched_states(PROBES, states=file), [LEFT, [1] * 5]
        )
        design_switched(LINK, states=file)
    assert {warning.filename for warning in caught} == {__file__}


def test_a_header_with_units_is_not_asked_for_them():
    with pytest.raises(ValueError, match="recipe for CST") as caught:
        assert_cardioid(MISREAD / "cst_header.txt")
    assert "units" not in str(caught.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "degrees", [range(0, 360, 10), range(180, -180, -10), range(-180, 180, 10)]
)
def test_a_table_that_is_cut_short_anywhere_is_noticed(tmp_path, degrees):
    rows = [f"{x},{-10.25 - k:.2f}\n" for k, x in enumerate(degrees)]
    whole = "azimuth_deg,gain_dbi\n" + "".join(rows)
    file = tmp_path / "antenna.csv"
    for lost in range(2, 120):
        file.write_text(whole[:-lost])
        with pytest.raises(
            (ValueError, UserWarning), match=r"cut short|row \d+, col|no gain"
        ):
            switched_states(0, states=file)
    file.write_text(whole[:-1])
    assert switched_states(0, states=file).shape == (1,)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "degrees",
    [[*range(-90, 91, 5), 135, 180, 225], [*range(0, 301, 10), 0], range(0, 361, 7)],
)
def test_uneven_steps_are_not_taken_for_a_table_that_is_cut_short(degrees):
    states = np.radians(degrees), np.zeros(len(degrees))
    np.testing.assert_allclose(switched_states(0, states=states), 1)


def test_repeats_get_their_mean_power():
    degrees, powers = [0, 0, 0, 90, 90, 180, 270], [0.5, 1, 1.5, 9, 11, 1, 0.1]
    states = np.radians(degrees), 10 * np.log10(powers)
    np.testing.assert_allclose(switched_states(PROBES, states=states), [LEFT])


@pytest.mark.parametrize(
    ("meanings", "cause"),
    [
        ({"gain": None}, "'gain' must be in .'angle_deg', 'gain_db'"),
        ({"gain_db": "volts"}, "'-gain_db', 'azimuth_deg' or None"),
        (["gain_db"], "a dict"),
    ],
)
def test_bad_meanings_are_named(meanings, cause):
    with pytest.raises(ValueError, match=cause):
        assert_cardioid((MISREAD / "turntable_repeats.csv", meanings))


@pytest.mark.filterwarnings("error")
def test_the_manuals_examples(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "own-antennas.md").read_text("utf-8")
    table, *code = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    Path("antenna.csv").write_text(table)
    Path("farfield.txt").write_bytes((MISREAD / "cst_header.txt").read_bytes())
    exec("\n".join(code), names := {})
    np.testing.assert_allclose(
        names["left_only"], switched_states(np.radians(60), states="antenna.csv")[:1]
    )
    assert_cardioid(names["states"])
    assert f"# {names['chosen'].tolist()}" in page
    rates = names["result"].capacity
    assert rates["mine"].mean() > rates["physical"].mean()


def read_cst(table, header="Theta [deg.]  Phi [deg.]  Abs(Dir.)[dBi]", **axes):
    """Write a CST export, and read it with the manual's recipe."""
    page = (MISREAD.parents[2] / "docs" / "own-antennas.md").read_text("utf-8")
    names = {"np": np, "re": re}
    exec(re.search(r"def read_cst.*?\n\n\n", page, re.DOTALL)[0], names)
    np.savetxt("farfield.txt", table, header=f"{header}\n---", comments="")
    return names["read_cst"]("farfield.txt", **axes)


def sphere(thetas, phis, front=(1, 0, 0), along=(0, 1, 0)):
    """A pattern that leans back and along, with a mean of 1 round the horizon."""
    theta, phi = (x.ravel() for x in np.meshgrid(thetas, phis))
    t, p = np.radians([theta, phi])
    out = np.c_[np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]
    return np.c_[theta, phi, 10 * np.log10(1 - out @ front * 0.8 + out @ along * 0.3)]


AROUND = np.radians([0, 90, 180, 270])
LEANING = [np.sqrt([0.2, 1.3, 1.8, 0.7])]
SIGNED = np.arange(-180, 180, 5), np.arange(-90, 91, 5)


@pytest.mark.parametrize("grid", [SIGNED, (np.arange(0, 181, 5), np.arange(0, 360, 5))])
@pytest.mark.parametrize(
    "axes",
    [
        dict(front=(1, 0, 0), along=(0, 1, 0)),
        dict(front=(0, 0, 1), along=(0, 1, 0)),
        dict(front=(0, 1, 0), along=(1, 0, 0)),
    ],
)
def test_the_cst_recipe_keeps_the_whole_horizon(tmp_path, monkeypatch, grid, axes):
    monkeypatch.chdir(tmp_path)
    states = read_cst(sphere(*grid, **axes), **axes)
    amplitudes = switched_states(AROUND, states=states)
    np.testing.assert_allclose(amplitudes, LEANING, atol=1e-3)


@pytest.mark.parametrize(
    "header",
    [
        "Theta [deg.]  Phi   [deg.]  Abs(E   )[V/m   ]  Ax.Ratio[dB    ]",
        "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[      ]",
        "Phi [deg.]  Theta [deg.]  Abs(Dir.)[dBi]",
    ],
)
def test_the_cst_recipe_refuses_other_columns(tmp_path, monkeypatch, header):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="with the gain in dB"):
        read_cst(sphere(*SIGNED), header, front=(1, 0, 0), along=(0, 1, 0))


def test_the_advice_for_half_a_horizon_recovers_the_other_half():
    theta, phi, dbi = sphere(*SIGNED).T
    with pytest.raises(ValueError, match="at theta = -90, with 180 degrees added"):
        switched_states(AROUND, states=(np.radians(phi[theta == 90]), dbi[theta == 90]))
    cut = abs(theta) == 90
    angles = np.radians(phi + 180 * (theta == -90))
    amplitudes = switched_states(AROUND, states=(angles[cut], dbi[cut]))
    np.testing.assert_allclose(amplitudes, LEANING, atol=1e-3)
