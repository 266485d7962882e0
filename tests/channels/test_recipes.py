"""The manual's recipes, run on each tool's way of writing the same two rays."""

import json
import re
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import prmimo_lite as pr

pytestmark = pytest.mark.filterwarnings("error")
PAGE = (Path(__file__).parents[2] / "docs" / "ray-tracers.md").read_text("utf-8")
CODE = {
    section.partition("\n")[0]: "".join(
        re.findall(r"```python\n(.*?)```", section, re.S)
    )
    for section in PAGE.split("\n## ")
}

# A direct ray, and one by way of a wall that halves it and turns its phase.
TX, RX, WALL = np.array([[0, 0, 20], [30, 10, 1.5], [12, 25, 9]])
OUT, BACK = np.array([RX - TX, WALL - TX]), np.array([TX - RX, WALL - RX])
LENGTH = np.linalg.norm(OUT, axis=1) + np.linalg.norm(BACK, axis=1) * [0, 1]
DELAY, LOSS_DB, TURN = LENGTH / 299_792_458, np.array([80, 86]), np.array([0, 2.0])
PHASE = TURN - 2 * np.pi * 60e9 * DELAY
AOD, AOA = (np.degrees(np.arctan2(v[:, 1], v[:, 0])) for v in (OUT, BACK))
ZOD, ZOA = (np.degrees(np.arctan2(np.hypot(*v.T[:2]), v[:, 2])) for v in (OUT, BACK))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(tool, edit=("", ""), **names):
    exec(CODE["# Rays from other tools"] + CODE[tool].replace(*edit), names)
    return names["links"]


def assert_two_rays(link, first_tx=-15.5, first_rx=-3.5, phase=PHASE):
    """An element nearer to where a ray goes, or comes from, is ahead in phase."""
    out, back = (v[:, 1] / np.linalg.norm(v, axis=1) for v in (OUT, BACK))
    y_tx, y_rx = first_tx + np.arange(32), first_rx + np.arange(8)
    ahead = np.pi * (y_rx[:, None, None] * back + y_tx[:, None] * out)
    expected = np.exp(1j * (phase + ahead)) @ 10 ** (-LOSS_DB / 20)
    np.testing.assert_allclose(link.channel(), expected, rtol=1e-8)
    np.testing.assert_allclose(link.delays, DELAY)


def test_every_recipe_has_a_test_here():
    assert len(CODE) == 6 and all(CODE.values())


def test_deepmimo():
    Path("city").mkdir()
    rays = dict(aod_az=AOD, aoa_az=AOA, aod_el=ZOD, aoa_el=ZOA, delay=DELAY)
    for name, row in (rays | dict(power=-LOSS_DB, phase=np.degrees(PHASE))).items():
        np.savez(f"city/{name}_t000_tx000_r001.npz", **{name: [row] * 101})
    links = run("DeepMIMO")
    assert len(links) == 100
    assert_two_rays(links[0], first_tx=0, first_rx=0)
    (small,) = pr.read_paths("city", 16, origin="first", receivers=[0])
    error = np.linalg.norm(small.resized(n_tx=32).channel() - links[0].channel())
    assert error > 0.5 * np.linalg.norm(links[0].channel())


def test_sionna_against_the_matrices_that_it_computed_for_munich():
    folder = files("prmimo_lite") / "data" / "raytraced"
    table = np.genfromtxt(folder / "munich.csv", delimiter=",", names=True)
    counts = np.bincount(table["link"].astype(np.intp))
    valid = np.arange(counts.max()) < counts[:, None, None]

    def tensor(values):
        padded = np.zeros(valid.shape, values.dtype)
        padded[valid] = values
        return SimpleNamespace(numpy=lambda: padded)

    def cir(*, normalize_delays, out_type):
        gains = tensor(table["gain_re"] + 1j * table["gain_im"]).numpy()
        return gains[:, None, :, None, :, None], tensor(table["delay_s"]).numpy()

    angles = {
        f"{angle}_{side}": tensor(np.radians(table[f"{end}_{ours}_deg"]))
        for angle, ours in [("phi", "az"), ("theta", "zenith")]
        for side, end in [("t", "aod"), ("r", "aoa")]
    }
    paths = SimpleNamespace(cir=cir, valid=tensor(valid[valid]), **angles)
    with np.load(folder / "munich_sionna_H.npz") as traced:
        for link, channel in zip(
            run("Sionna RT", paths=paths), traced["H"], strict=True
        ):
            error = np.linalg.norm(link.channel() - channel)
            assert error < 1e-4 * np.linalg.norm(channel)
            assert link.delays.min() > 0


def test_matlab():
    header = (
        (Path(__file__).parent / "misread" / "matlab_rays.csv").read_text().split()[0]
    )
    rays = np.c_[LOSS_DB, -PHASE % (2 * np.pi), AOD, 90 - ZOD, AOA, 90 - ZOA, DELAY]
    np.savetxt("rays.csv", rays, delimiter=",", header=f"{header},delay_s", comments="")
    (link,) = run("MATLAB's `raytrace`")
    assert_two_rays(link)


@pytest.mark.parametrize("dbm", [0, 30])
def test_insite(dbm):
    rays = np.c_[dbm - LOSS_DB, np.degrees(PHASE) % 360, DELAY, ZOA, AOA, ZOD, AOD]
    direct, bounced = (" ".join(map(str, ray)) for ray in rays)
    paths = (
        f"-79 1e-7 1e-8\n1 0 {direct}\nTx-Rx\n0 0 20\n30 10 1.5\n"
        f"2 1 {bounced}\nTx-R-Rx\n0 0 20\n12 25 9\n30 10 1.5\n"
    )
    text = f"# Receiver Set: street\n# <phase(deg)>\n3\n1 2\n{paths}2 0\n3 2\n{paths}"
    Path("city.paths.t001_01.r002.p2m").write_text(text)
    links = run("Wireless InSite", ("transmit_dbm = 0", f"transmit_dbm = {dbm}"))
    assert [link.label for link in links] == ["rays.txt, link 1", "rays.txt, link 3"]
    assert_two_rays(links[1])


def test_insite_without_phases_is_stopped():
    Path("city.paths.t001_01.r002.p2m").write_text("1\n1 1\n1 0 -80 1e-7 90 0 90 0\n")
    with pytest.raises(ValueError, match="no phases"):
        run("Wireless InSite")


BOUNCES, TRAVEL = np.pi * np.array([0, 1]), 2 * np.pi * 60e9 * DELAY


def write_qd(phase):
    rays = dict(Gain=-LOSS_DB, Phase=phase, Delay=DELAY)
    rays |= dict(AODAZ=AOD % 360, AOAAZ=AOA % 360, AODEL=ZOD, AOAEL=ZOA)
    steps = {key: [x.tolist(), [], x[:1].tolist()] for key, x in rays.items()}
    lines = [json.dumps({"TX": 0, "RX": rx} | steps) + "\n" for rx in (1, 2)]
    Path("qdOutput.json").write_text("".join(lines))


OLD = ("phase_has_delay=True)", "phase_has_delay=False)")


@pytest.mark.parametrize(
    ("phase", "edit"),
    [
        ((BOUNCES + TRAVEL) % (2 * np.pi), ("", "")),
        (BOUNCES + TRAVEL % (2 * np.pi), ("", "")),
        (BOUNCES, OLD),
    ],
)
def test_qd(phase, edit):
    write_qd(phase)
    links = run("NIST Q-D", edit)
    assert [link.n_paths for link in links] == [2, 1, 2, 1]
    assert links[3].label == "0 to 2, step 2"
    assert_two_rays(links[0], phase=BOUNCES - TRAVEL)


def read_qd(phase, delay, keys="Gain Phase Delay AODAZ AOAAZ AODEL AOAEL", **options):
    """The gains of one link at 28 GHz, written in single precision and read back."""
    ones = np.ones(len(delay))
    columns = [0 * ones, phase, delay, 0 * ones, 0 * ones, 90 * ones, 90 * ones]
    steps = np.float32(columns)[:, None].tolist()
    pair = {"tx": 0, "rx": 1} | dict(zip(keys.split(), steps, strict=True))
    Path("room.json").write_text(json.dumps(pair) + "\n")
    names = {"json": json, "np": np, "pr": pr}
    exec(CODE["NIST Q-D"].rpartition("links = ")[0], names)
    (link,) = names["read_qd"]("room.json", carrier_hz=28e9, n_tx=1, n_rx=1, **options)
    return link.gains


# Two specular rays among forty diffuse ones, whose phases are random.
ROOM_DELAY = np.random.default_rng(0).uniform(1e-8, 2e-8, 42)
ROOM_TURN = np.r_[BOUNCES, np.random.default_rng(1).uniform(0, 2 * np.pi, 40)]
ROOM_TRAVEL = 2 * np.pi * 28e9 * ROOM_DELAY


@pytest.mark.parametrize("has_delay", [False, True])
def test_qd_of_the_other_version_is_stopped_and_its_advice_is_right(has_delay):
    phase = (ROOM_TURN + has_delay * ROOM_TRAVEL) % (2 * np.pi)
    with pytest.raises(ValueError, match=f"pass phase_has_delay={has_delay}"):
        read_qd(phase, ROOM_DELAY, phase_has_delay=not has_delay)
    gains = read_qd(phase, ROOM_DELAY, phase_has_delay=has_delay)
    np.testing.assert_allclose(
        gains, np.exp(-1j * (ROOM_TURN + ROOM_TRAVEL)), atol=1e-3
    )


@pytest.mark.parametrize("has_delay", [False, True])
@pytest.mark.parametrize("phase", [0 * ROOM_TURN, np.r_[0, 0, ROOM_TURN[2:]]])
def test_qd_with_its_phases_turned_off_is_sent_back_to_the_tracer(phase, has_delay):
    with pytest.raises(ValueError, match="enablePhaseOutput set to 1"):
        read_qd(phase, ROOM_DELAY, phase_has_delay=has_delay)


def test_qd_with_targets_keys_and_paths_of_whole_wavelengths():
    keys = "gain phase delay aodAz aoaAz aodEl aoaEl"
    gains = read_qd(BOUNCES, np.array([300, 500]) / 28e9, keys, phase_has_delay=True)
    np.testing.assert_allclose(gains, [1, -1], atol=1e-6)
