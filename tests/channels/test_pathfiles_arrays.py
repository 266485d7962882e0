"""Variables in .npz and .mat files, and DeepMIMO scenario folders."""

import json
import pickle
import struct
import tracemalloc
import warnings
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from prmimo_lite.channels.files import NoPathWarning, deepmimo, limits, read_paths
from prmimo_lite.channels.geometry import link_from_rays

COLUMNS = {
    "gain_re": np.array([1e-5, -2e-5, 3e-6]),
    "gain_im": np.array([2e-5, 0, -1e-6]),
    "aod_az_deg": np.array([10, 135, -45]),
    "aoa_az_deg": np.array([-160.5, 20.25, 60], dtype=np.float32),
    "aod_zenith_deg": np.array([100, 95, 120], dtype=np.uint8),
    "aoa_zenith_deg": np.array([80.5, 91, 62.5]),
    "link": np.array([7.0, 3.0, 7.0]),
}
GAINS = COLUMNS["gain_re"] + 1j * COLUMNS["gain_im"]


@pytest.fixture(params=[".npz", ".mat"])
def file(request, tmp_path):
    return tmp_path / f"paths{request.param}"


def save(file, variables, compress=True):
    variables = {name: x for name, x in variables.items() if x is not None}
    if file.suffix == ".mat":
        savemat(file, variables, do_compression=compress)
    else:
        (np.savez_compressed if compress else np.savez)(file, **variables)
    return file


def assert_expected(links):
    angles = np.radians(np.array(list(COLUMNS.values())[2:6], dtype=float))
    for link, rows in zip(links, [[0, 2], [1]], strict=True):
        expected = link_from_rays(GAINS[rows], *angles[:, rows])
        np.testing.assert_allclose(link.channel(), expected.channel(), rtol=1e-12)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("shape", [(3,), (1, 3), (3, 1)])
def test_row_and_column_vectors_of_any_type(file, shape, compress):
    variables = {name.upper(): x.reshape(shape) for name, x in COLUMNS.items()}
    links = read_paths(save(file, variables | {"H": np.eye(4)}, compress))
    assert [x.label for x in links] == [f"{file.name}, link {k}" for k in (7, 3)]
    assert_expected(links)


@pytest.mark.parametrize(
    ("name", "rays", "cure"),
    [
        ("a.mat", np.zeros(3, [("gain", complex)]), r"struct2table\(rays\)"),
        ("a.mat", np.array([GAINS, "x"], object), "cells.*vector of numbers"),
        ("a.npz", COLUMNS, "objects.*vector of numbers"),
        ("a.npz", np.zeros(3, [("gain", complex)]), "records.*vector of numbers"),
    ],
)
def test_columns_inside_a_container_get_the_way_out(tmp_path, name, rays, cure):
    with pytest.raises(ValueError, match=f"variable 'rays'.*{cure}"):
        read_paths(save(tmp_path / name, {"rays": rays, "carrier": 3.5e9}))
    with warnings.catch_warnings(action="ignore"):  # of an unread column
        assert_expected(read_paths(save(tmp_path / name, COLUMNS | {"rays": rays})))


def test_complex_gains_and_named_links(file):
    changes = {"gain": GAINS, "gain_re": None, "gain_im": None}
    links = read_paths(save(file, COLUMNS | changes | {"link": ["roof", "a", "roof"]}))
    assert [x.label.split()[-1] for x in links] == ["roof", "a"]
    assert_expected(links)


def test_scalars_are_one_path(file):
    save(file, {"power_db": -20, "phase_rad": 0, "aod_rad": 0, "aoa_rad": 0})
    np.testing.assert_allclose(read_paths(file)[0].channel(), 0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gain_im": [0, np.nan, 0]}, "row 2, column 'gain_im'.*not a finite"),
        ({"link": [1, 1, np.nan]}, "row 3, column 'link'"),
        ({"gain_im": [0, 0]}, "row 3, column 'gain_im'.*2 entries"),
        ({"gain_re": np.ones((3, 2))}, r"'gain_re'.*shape \(3, 2\)"),
        ({"gain_re": np.ones(0)}, "'gain_re'.*shape"),
        ({"gain_re": GAINS}, "'gain_re'.*not complex numbers"),
        ({"gain_re": ["1", "2", "3"]}, "'gain_re'.*not text"),
        ({"gain_re": np.ones(3, bool)}, "'gain_re'.*not a plain array"),
        ({"gain_re": np.ones(3, object)}, "'gain_re'.*never loaded"),
        ({"gain_re": None, "gain_im": None, "gain": [1, 2, 3]}, "'gain'.*phase"),
        ({"gain": GAINS}, "'gain'.*Keep one"),
        ({"Link": [1, 2, 3]}, "'Link'.*same quantity"),
        ({"aod_az_deg": None, "aod": [1, 2, 3]}, "'aod'.*no unit"),
        ({"aod_az_deg": None, "aod_rad": [1, 20, 3]}, "row 2.*'aod_rad'.*degrees"),
        ({"aod_zenith_deg": None, "aod_el_deg": [1, 2, 3]}, "'aod_el_deg'.*Say which"),
    ],
)
def test_bad_variables_are_named(file, changes, message):
    with pytest.raises(ValueError, match=f"{file.name}.*{message}"):
        read_paths(save(file, COLUMNS | changes))


def test_no_pickle_is_loaded(tmp_path):
    witness = tmp_path / "unpickled"

    class Trap:
        def __reduce__(self):
            return open, (str(witness), "w")

    file, traps = tmp_path / "paths.npz", np.array([Trap()] * 3)
    with pytest.warns(UserWarning, match="'notes' was not read"):
        assert_expected(read_paths(save(file, COLUMNS | {"notes": traps})))
    with pytest.raises(ValueError, match="never loaded"):
        read_paths(save(file, COLUMNS | {"link": traps}))
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        file.write_bytes(pickle.dumps(Trap(), protocol))
        with pytest.raises(ValueError, match=r"pickle|neither"):
            read_paths(file)
    assert not witness.exists()


@pytest.mark.parametrize("compress", [False, True])
def test_a_file_cut_short_is_refused(file, compress):
    # The cut falls in an ignored variable, and takes the optional ones with it.
    needed = dict(list(COLUMNS.items())[:4])
    start = save(file, needed, compress).stat().st_size
    extra = {"x": np.random.default_rng(0).random(100)}
    data = save(file, needed | extra | COLUMNS, compress).read_bytes()
    for size in (3, 100, 131, 150, start + 4, start + 400, len(data) - 1):
        file.write_bytes(data[:size])
        with pytest.raises(ValueError, match=rf"{file.name}: .*(cut short|neither)"):
            read_paths(file)


@pytest.mark.parametrize("compress", [False, True])
def test_a_damaged_matlab_tag_never_reaches_scipy(tmp_path, compress):
    file = save(tmp_path / "paths.mat", COLUMNS, compress)
    data = bytearray(file.read_bytes())
    data[data.index(struct.pack("<II", 9, 24)) + 1 if not compress else 185] ^= 0x40
    file.write_bytes(data)
    with pytest.raises(ValueError, match=r"paths\.mat.*damaged"):
        read_paths(file)


def test_a_small_file_that_unpacks_past_the_limit_is_not_unpacked(file, monkeypatch):
    save(file, COLUMNS | {"gain_re": np.zeros(2_000_000, np.int8)})  # 16 MB as floats
    monkeypatch.setattr(limits, "MAX_BYTES", 10**7)
    tracemalloc.start()
    with pytest.raises(ValueError, match="unpacked is past the limit"):
        read_paths(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_other_formats_get_advice(tmp_path):
    file = tmp_path / "paths.mat"
    file.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(400))
    with pytest.raises(ValueError, match=r"v7\.3.*'-v7'"):
        read_paths(file)
    opaque = struct.pack("<6I", 14, 16, 6, 8, 17, 0)  # the start of a MATLAB table
    file.write_bytes(save(file, COLUMNS).read_bytes() + opaque)
    with pytest.raises(ValueError, match="writetable"):
        read_paths(file)
    with pytest.raises(ValueError, match=r"is a struct,.*'-struct', 'paths'"):
        read_paths(save(file, {"paths": COLUMNS}))
    with zipfile.ZipFile(tmp_path / "paths.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    with pytest.raises(ValueError, match="as CSV"):
        read_paths(tmp_path / "paths.xlsx")


def write_transmitter(folder, code="t001_tx000_r000", counts=(2, 1, 3), suffix=".npz"):
    """Write matrices with `counts` paths at each receiver, and return them."""
    rng = np.random.default_rng(list(code.encode()))
    padding = np.arange(3) >= np.array(counts)[:, None]
    ranges = {"power": (-120, -60), "aod_el": (0, 180), "aoa_el": (0, 180)}
    ranges["delay"] = (0, 1e-6)
    matrices = {}
    for name in ("power", "phase", "aod_az", "aoa_az", "aod_el", "aoa_el", "delay"):
        values = rng.uniform(*ranges.get(name, (-180, 180)), padding.shape)
        matrices[name] = np.where(padding, np.nan, values).astype(np.float32)
        save(folder / f"{name}_{code}{suffix}", {name: matrices[name]})
    return matrices


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_deepmimo_conventions(tmp_path, suffix):
    matrices = write_transmitter(tmp_path, suffix=suffix)
    with warnings.catch_warnings(action="error"):
        links = read_paths(tmp_path, n_tx=4, n_rx=2)
    for row, (link, count) in enumerate(zip(links, (2, 1, 3), strict=True)):
        power, *angles, _ = (x[row, :count].astype(float) for x in matrices.values())
        phase, *angles = np.radians(angles)
        gains = 10 ** (power / 20) * np.exp(1j * phase)
        expected = link_from_rays(gains, *angles, n_tx=4, n_rx=2)
        np.testing.assert_allclose(link.channel(), expected.channel(), rtol=1e-10)


def test_deepmimo_links_and_gaps_are_traceable(tmp_path):
    write_transmitter(tmp_path, "t001_tx1000_r000", (0, 0, 0, 2, 0), ".mat")
    write_transmitter(tmp_path, "t001_tx999_r000", (1, 0, 3))
    write_transmitter(tmp_path, "t002_tx000_r003", (0,))
    with pytest.warns(NoPathWarning, match="6 of 9 receivers") as caught:
        links = read_paths(tmp_path)
    assert [(x.label, x.n_paths) for x in links] == [
        (f"{tmp_path.name}, t001_tx999_r000, receiver 0", 1),
        (f"{tmp_path.name}, t001_tx999_r000, receiver 2", 3),
        (f"{tmp_path.name}, t001_tx1000_r000, receiver 3", 2),
    ]
    (warning,) = caught
    assert warning.filename == __file__
    assert "t001_tx1000_r000, receivers 0-2, 4;" in str(warning.message)
    assert warning.message.receivers == {
        "t001_tx999_r000": [1],
        "t001_tx1000_r000": [0, 1, 2, 4],
        "t002_tx000_r003": [0],
    }


def test_a_long_list_of_receivers_is_kept_whole_on_the_warning(tmp_path):
    write_transmitter(tmp_path, counts=(0, 1) * 60)
    with pytest.warns(NoPathWarning, match="96, 98, and 10 more") as caught:
        assert len(read_paths(tmp_path)) == 60
    assert caught[0].message.receivers == {"t001_tx000_r000": list(range(0, 120, 2))}


def test_one_deepmimo_file_stands_for_its_transmitter(tmp_path):
    write_transmitter(tmp_path)
    write_transmitter(tmp_path, "t001_tx001_r000", (1,))
    (link,) = read_paths(tmp_path / "power_t001_tx001_r000.npz")
    assert link.label.endswith("t001_tx001_r000, receiver 0")


@pytest.mark.parametrize(
    ("name", "cell", "value", "cause"),
    [
        ("phase", (2, 1), np.nan, "Padding"),
        ("aoa_az", (1, 2), 0, "Padding"),
        ("aod_el", (2, 1), -10, "zenith"),
        ("power", (2, 0), -np.inf, "not a finite"),
    ],
)
def test_bad_deepmimo_cells_are_named(tmp_path, name, cell, value, cause):
    matrix = write_transmitter(tmp_path)[name]
    matrix[cell] = value
    file = save(tmp_path / f"{name}_t001_tx000_r000.npz", {name: matrix})
    place = rf"{file.name}, row \(receiver\) {cell[0]}, column \(path\) {cell[1]}"
    with pytest.raises(ValueError, match=f"{place}.*{cause}"):
        read_paths(tmp_path)


def test_bad_deepmimo_folders(tmp_path):
    def refused(message):
        with pytest.raises(ValueError, match=message):
            read_paths(tmp_path)

    refused("not a DeepMIMO v4 scenario")
    phase = write_transmitter(tmp_path)["phase"]
    file = tmp_path / "phase_t001_tx000_r000.npz"
    save(file, {"phase": phase[:2]})
    refused(rf"{file.name}: has shape \(2, 3\), not \(3, 3\)")
    save(file, {"other": phase})
    refused("no variable called 'phase'")
    save(file, {"phase": phase.astype(object)})
    refused("never loaded")

    file.unlink()
    refused(r"no \.npz or \.mat file for phase_t001_tx000_r000")
    save(file, {"phase": phase})
    save(file.with_suffix(".mat"), {"phase": phase})
    refused("is there too")


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_BYTES", 200, "on disk"),
        ("MAX_BYTES", 20_000, r"r000\.npz: 24,000 bytes unpacked"),
        ("MAX_BYTES", 40_000, "48,000 bytes of powers.*receivers="),
        ("MAX_LINKS", 1500, "1,500 links.*receivers="),
    ],
)
def test_limits_cover_the_whole_folder(tmp_path, monkeypatch, limit, value, message):
    for code in ("t001_tx000_r000", "t001_tx001_r000"):
        write_transmitter(tmp_path, code, (0,) * 1000)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ValueError, match=message):
        read_paths(tmp_path)


def rows_of(links):
    return [link.label.split(", ", 1)[1] for link in links]


def channels(links):
    return np.array([link.channel() for link in links])


def describe(folder, tracer, **others):
    params = {"rt_params": {"raytracer_name": tracer, "frequency": 3.5e9}} | others
    (folder / "params.json").write_text(json.dumps(params))


@pytest.mark.parametrize(
    "receivers", [[4, 1], range(1, 5, 3), slice(1, None, 3), np.arange(5) % 3 == 1]
)
def test_chosen_receivers_keep_their_rows_and_channels(
    tmp_path, monkeypatch, receivers
):
    write_transmitter(tmp_path, counts=(1, 2, 3, 1, 2))
    whole = read_paths(tmp_path)
    monkeypatch.setattr(limits, "MAX_LINKS", 2)  # limits count the chosen alone
    monkeypatch.setattr(deepmimo, "BLOCK", 1)
    links = read_paths(tmp_path, receivers=receivers)
    assert rows_of(links) == [f"t001_tx000_r000, receiver {k}" for k in (1, 4)]
    np.testing.assert_array_equal(channels(links), channels(whole)[[1, 4]])


def test_messages_about_chosen_receivers_give_the_files_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(deepmimo, "BLOCK", 1)
    phase = write_transmitter(tmp_path, counts=(0, 1, 0, 2))["phase"]
    with pytest.warns(NoPathWarning, match="1 of 2 receivers: .*, receiver 2$"):
        assert len(read_paths(tmp_path, receivers=[2, 3])) == 1
    phase[3, 1] = np.inf
    save(tmp_path / "phase_t001_tx000_r000.npz", {"phase": phase})
    with pytest.raises(ValueError, match=r"\(receiver\) 3, column \(path\) 1"):
        read_paths(tmp_path, receivers=[1, 3])


@pytest.mark.parametrize("receivers", [[3], [0.5], "all", {0: [1]}, slice(0, 2, 0)])
def test_bad_receivers_are_refused(tmp_path, receivers):
    write_transmitter(tmp_path)
    with pytest.raises(ValueError, match=r"receivers must be .* of its 3 rows"):
        read_paths(tmp_path, receivers=receivers)


def test_the_stated_limit_on_receivers_leaves_room_for_deepmimos_25_paths():
    assert limits.MAX_LINKS * 25 * 8 <= limits.MAX_BYTES


@pytest.mark.parametrize("stations", ["r001", "r002"])  # by its files; by params.json
def test_links_between_base_stations_are_reported_or_left_out(tmp_path, stations):
    write_transmitter(tmp_path, counts=(1, 1))
    write_transmitter(tmp_path, f"t001_tx000_{stations}", (1,))
    sets = {"users": {"id": 0, "is_tx": False}, "masts": {"id": 2, "is_tx": True}}
    describe(tmp_path, "Remcom Wireless Insite", txrx_sets=sets)
    with pytest.warns(UserWarning, match=f"between base stations.*{stations}"):
        assert len(read_paths(tmp_path)) == 3
    with warnings.catch_warnings(action="error"):
        users = read_paths(tmp_path, receivers=slice(None))
        (mast,) = read_paths(tmp_path / f"power_t001_tx000_{stations}.npz")
    assert rows_of(users) == [f"t001_tx000_r000, receiver {k}" for k in (0, 1)]
    assert stations in mast.label


def change(folder, **matrices):
    for name, matrix in matrices.items():
        save(folder / f"{name}_t001_tx000_r000.npz", {name: matrix})


@pytest.mark.filterwarnings("error")
def test_a_scenario_gives_its_delays_and_still_opens_without_them(tmp_path):
    delays = write_transmitter(tmp_path)["delay"]
    links = read_paths(tmp_path, receivers=[0, 2])
    np.testing.assert_array_equal(links[0].delays, delays[0, :2])
    np.testing.assert_array_equal(links[1].delays, delays[2])
    change(tmp_path, delay=np.nan_to_num(delays))  # padded with zeros
    np.testing.assert_array_equal(read_paths(tmp_path)[0].delays, delays[0, :2])
    for spoilt in (1e9 * delays, np.nan * delays, delays[:2]):
        change(tmp_path, delay=spoilt)
        with pytest.warns(UserWarning, match="the delays were not read"):
            plain = read_paths(tmp_path, receivers=[0, 2])
        assert plain[0].delays is None
        np.testing.assert_array_equal(channels(plain), channels(links))
    (tmp_path / "delay_t001_tx000_r000.npz").unlink()
    assert read_paths(tmp_path)[0].delays is None


def test_a_scenario_from_sionna_gets_the_phase_of_the_delay(tmp_path):
    stored = write_transmitter(tmp_path)
    right = channels(read_paths(tmp_path))
    delay = stored["delay"].astype(float)
    change(tmp_path, delay=delay, phase=stored["phase"] + 360 * 3.5e9 * delay)
    wrong = channels(read_paths(tmp_path))
    describe(tmp_path, "Sionna Ray Tracing")
    with pytest.warns(UserWarning, match="lack that of the delay: corrected"):
        np.testing.assert_allclose(channels(read_paths(tmp_path)), right)
    with warnings.catch_warnings(action="error"):
        chosen = read_paths(tmp_path, correct=True, receivers=[2])
        np.testing.assert_allclose(channels(chosen), right[2:])
        np.testing.assert_allclose(channels(read_paths(tmp_path, correct=False)), wrong)

    for spoil in (
        lambda: change(tmp_path, delay=delay * np.nan),
        (tmp_path / "delay_t001_tx000_r000.npz").unlink,
        lambda: (tmp_path / "params.json").write_text("[1, 2"),
    ):
        spoil()
        with pytest.warns(UserWarning, match="is unknown|cannot tell|not read") as w:
            links = read_paths(tmp_path, correct=True)
        assert "not read" not in str(w[0].message)
        np.testing.assert_allclose(channels(links), wrong)


def test_a_scenario_from_aodt_gets_zenith_angles_and_arrivals_turned_round(tmp_path):
    stored = {k: x.astype(float) for k, x in write_transmitter(tmp_path).items()}
    right = read_paths(tmp_path)
    describe(tmp_path, "Aerial Omniverse Digital Twin")
    with warnings.catch_warnings(action="error"):  # past 90, they are no elevations
        np.testing.assert_allclose(channels(read_paths(tmp_path)), channels(right))
    change(tmp_path, aod_el=90 - stored["aod_el"], aoa_el=stored["aoa_el"] - 90)
    change(tmp_path, aoa_az=stored["aoa_az"] + 180)
    with pytest.warns(UserWarning, match="elevations.*corrected"):
        links = read_paths(tmp_path)
    np.testing.assert_allclose(channels(links), channels(right))
    np.testing.assert_allclose(links[2].aoa, right[2].aoa)
