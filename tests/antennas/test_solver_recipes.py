"""The recipes of docs/field-solvers.md, on files that hold a known pair of wires.

nec2c wrote each .out file in nec/ from the deck beside it.
"""

import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import prmimo_lite as pr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NEC = Path(__file__).parent / "nec"
PAGE = (NEC.parents[2] / "docs" / "field-solvers.md").read_text("utf-8")
BLOCKS = re.findall(r"```python\n(.*?)```", PAGE, re.S)
LIGHT = 299_792_458
PLACES = np.array([(0, 0), (0.12, -0.16)])  # along and in front, in wavelengths
TURN = np.radians(np.arange(0, 360, 15))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, **names):
    """Run the page's imports, and then the block that holds each word."""
    for word in ("import re", *words):
        (block,) = [x for x in BLOCKS if word in x]
        exec(block, names)
    return names


@pytest.fixture
def recipes():
    pytest.importorskip("skrf")
    return run("def read_hfss", "def read_ffs", "def antenna_at")


@dataclass
class Solver:
    """Writes what a solver would export for the pair."""

    centre_hz: float = 3.5e9
    front: tuple = (1, 0, 0)
    along: tuple = (0, 1, 0)
    watts: float = 1
    z0: complex = 50
    theta: tuple = (0, 180, 19)
    phi: tuple = (0, 360, 37)
    n_feeds: int = 1
    loss_ohms: float = 1

    @property
    def tones(self):
        return self.centre_hz + np.array([-100e6, 0, 100e6])

    @property
    def layout(self):
        keys = "centre_hz", "n_feeds", "front", "along"
        return {key: getattr(self, key) for key in keys}

    @property
    def wavelengths(self):
        return PLACES - PLACES[: self.n_feeds].mean(axis=0)

    @property
    def metres(self):
        return self.wavelengths @ [self.along, self.front] * LIGHT / self.centre_hz

    def truth(self, hertz):
        f = hertz / self.centre_hz
        return pr.dipole_array(
            self.wavelengths, self.n_feeds, self.loss_ohms, frequency=f
        )

    def grid(self):
        return np.meshgrid(
            np.linspace(*self.theta), np.linspace(*self.phi), indexing="ij"
        )

    def volts(self, hertz, port, origin):
        """Re and Im of E_theta and E_phi, with `watts` sent into `port`."""
        t, p = np.radians(self.grid())
        out = np.dstack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
        t_hat = np.dstack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)])
        p_hat = np.dstack([-np.sin(p), np.cos(p), 0 * p])
        array = self.truth(hertz)
        source = np.eye(2)[port] * np.sqrt(8 * np.real(self.z0) * self.watts)
        amps = np.linalg.solve(array.impedance + self.z0 * np.eye(2), source)
        phases = np.exp(2j * np.pi * hertz / LIGHT * out @ (self.metres - origin).T)
        up = np.cross(self.front, self.along)
        dipole = np.cos(np.pi / 2 * (out @ up)) / np.maximum(1 - (out @ up) ** 2, 1e-9)
        field = 60 * abs(array.patterns(0)[0, 0]) * dipole * (phases @ amps)
        return np.dstack([field * (t_hat @ up), field * (p_hat @ up)]).view(float)

    def touchstone(self):
        lines = [f"# GHz S MA R {np.real(self.z0)}"]
        ends = self.z0 * np.eye(2)
        for hertz in self.tones:
            z = self.truth(hertz).impedance
            s = np.linalg.solve(z + ends, z - ends).T.ravel()
            cells = np.c_[abs(s), np.angle(s, deg=True)].ravel()
            lines.append(text([hertz / 1e9, *cells]))
            if np.imag(self.z0):
                ohms = text([self.z0.real, self.z0.imag] * 2)
                lines += ["! Gamma 0 73 0 73", f"! Port Impedance {ohms}"]
        Path("antenna.s2p").write_text("\n".join(lines) + "\n")
        return pytest.importorskip("skrf").Network("antenna.s2p")

    def hfss(self, folder="."):
        """Away from the origin, with each phase counted from its own wire."""
        index = ["Source Name  File Name  X  Y  Z"]
        for port, place in enumerate(self.metres):
            index.append(f"A[1,{port}]w:1 element_{port} {text(place + 0.3)}  ")
            lines = [text(self.theta), text(self.phi), "Frequencies 3"]
            for hertz in self.tones:
                lines.append(f"Frequency {hertz:e}")
                lines += map(text, self.volts(hertz, port, place).reshape(-1, 4))
            Path(folder, f"element_{port}.ffd").write_text("\n".join(lines))
        file = Path(folder, "exportelement.txt")
        file.write_text("\n".join(index) + "\n\n")
        return file

    def hfss_xml(self, folder="."):
        """The same files, with the index that AEDT writes from 2024.1."""
        self.hfss(folder).unlink()
        lines = ["<Metadata>", "<ElementPatterns>"]
        for port, place in enumerate(self.metres):
            where = text(place + 0.3).replace(" ", ",")
            lines.append(f"<Source name='A[1,{port}]w_T1'>")
            lines.append(f"<Filename>element_{port}.ffd  </Filename>")
            lines.append(f"<ReferenceLocation>{where}  </ReferenceLocation><PowerInfo>")
            low, middle, high = self.tones
            for tone in (f"{high / 1e9}GHz", f"{middle / 1e6}MHz", f"{low}Hz"):
                lines.append(f"<Power Freq='{tone}'>")
                lines.append(f"<IncidentPower>{self.watts:f}  </IncidentPower>")
                lines.append("<AcceptedPower>0.001877  </AcceptedPower></Power>")
            lines.append("</PowerInfo></Source>")
        file = Path(folder, "metadata.xml")
        file.write_text("\n".join([*lines, "</ElementPatterns>", "</Metadata>"]))
        return file

    def cst(self, port):
        lines = ["// CST Farfield Source File", "// Version:", "3.0", "// Data Type"]
        lines += ["Farfield", "// #Frequencies", "3", "// Position", "0 0 0"]
        lines += ["// zAxis", "0 0 1", "// xAxis", "1 0 0"]
        lines.append("// Radiated/Accepted/Stimulated Power , Frequency")
        for hertz in self.tones:
            lines += map(str, [0.3 * self.watts, 0.4 * self.watts, self.watts, hertz])
        theta, phi = self.grid()
        for hertz in self.tones:
            lines += ["", "// >> Total #phi samples, total #theta samples"]
            lines += [text(theta.shape[::-1]), "// >> Phi, Theta, Re(E_Theta), ..."]
            rows = np.dstack([phi, theta, self.volts(hertz, port, 0)])
            lines += map(text, rows.swapaxes(0, 1).reshape(-1, 6))
        file = Path(f"port_{port}.ffs")
        file.write_text("\n".join(lines))
        return file

    def assert_recovered(self, antenna, hertz):
        truth = self.truth(hertz)
        assert (antenna.n_feeds, antenna.frequency) == (truth.n_feeds, truth.frequency)
        assert_allclose(antenna.impedance, truth.impedance, atol=1e-6)
        assert_allclose(antenna.patterns(TURN), truth.patterns(TURN), atol=1e-4)


def text(numbers):
    return " ".join(f"{x:.12g}" for x in numbers)


def importer(recipes, solver, watts):
    """`antenna_at`, with everything but the frequency filled in."""
    ports = recipes["read_hfss"](solver.hfss(), watts=watts)
    files = dict(network=solver.touchstone(), ports=ports)
    return partial(recipes["antenna_at"], **files, **solver.layout)


SOLVERS = {
    "terminal": Solver(watts=0.01),
    "half a watt on 75 ohms": Solver(watts=0.5, z0=75, centre_hz=26e9),
    "facing z": Solver(front=(0, 0, 1), n_feeds=2),
    "facing y": Solver(front=(0, 1, 0), along=(1, 0, 0), phi=(-180, 180, 37)),
    "signed theta": Solver(theta=(-180, 180, 37), phi=(-90, 90, 19)),
    "twice round": Solver(theta=(-180, 180, 37), front=(0, 0, -1), along=(1, 0, 0)),
    "wave port": Solver(z0=49.6 - 0.05j),
}


@pytest.mark.parametrize("tool", ["HFSS", "CST"])
@pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)
def test_an_export_gives_back_its_antenna(recipes, solver, tool, capsys):
    if tool == "HFSS":
        Path("export").mkdir()
        ports = recipes["read_hfss"](solver.hfss("export"), watts=solver.watts)
    else:
        ports = [recipes["read_ffs"](solver.cst(port)) for port in range(2)]
    for hertz in solver.tones[1:]:
        antenna = recipes["antenna_at"](
            hertz, solver.touchstone(), ports, **solver.layout
        )
        solver.assert_recovered(antenna, hertz)
    printed = re.search(r"efficiency of each port: \[(.*)\]", capsys.readouterr().out)
    assert_allclose(np.array(printed[1].split(), float), 0.975, atol=0.015)


def test_an_xml_index_gives_the_places_and_each_tones_power(recipes):
    solver = Solver(watts=0.01)
    Path("export").mkdir()
    index = solver.hfss_xml("export")
    ports = recipes["read_hfss"](index)
    antenna = recipes["antenna_at"](3.6e9, solver.touchstone(), ports, **solver.layout)
    solver.assert_recovered(antenna, 3.6e9)

    index.write_text(index.read_text().replace("0.010000", "0.040000", 1))
    weaker = recipes["read_hfss"](index)[0].volts
    assert_allclose(weaker, ports[0].volts / np.reshape([1, 1, 2], (3, 1, 1, 1)))
    index.write_text(index.read_text().replace("3.6GHz", "3.7GHz"))
    with pytest.raises(ValueError, match="w_T1 lacks an incident power"):
        recipes["read_hfss"](index)


@pytest.mark.parametrize(
    ("true", "stated", "cause"),
    [(0.01, 1, "no port radiates 5%"), (1, 0.5, "more than"), (1, 0.01, "more than")],
)
def test_the_wrong_power_stops_the_recipe(recipes, true, stated, cause):
    solver = Solver(watts=true)
    with pytest.raises(ValueError, match=f"{cause}.*Check watts"):
        importer(recipes, solver, stated)(3.5e9)
    solver.assert_recovered(importer(recipes, solver, true)(3.5e9), 3.5e9)


def test_the_power_has_no_default_and_half_of_it_shows(recipes, capsys):
    solver = Solver(watts=0.5, loss_ohms=0)
    with pytest.raises(TypeError, match="watts"):
        recipes["read_hfss"](solver.hfss())
    importer(recipes, solver, watts=1)(3.5e9)
    assert "[0.5 0.5]" in capsys.readouterr().out


def test_a_truly_lossy_antenna_passes_when_it_is_declared(recipes):
    solver = Solver(loss_ohms=2500)
    antenna_at = importer(recipes, solver, watts=1)
    with pytest.raises(ValueError, match="pass lossy=True"):
        antenna_at(3.5e9)
    solver.assert_recovered(antenna_at(3.5e9, lossy=True), 3.5e9)


def test_a_missing_frequency_is_named_with_the_nearest(recipes):
    solver = Solver()
    antenna_at = importer(recipes, solver, watts=1)
    with pytest.raises(ValueError, match=r"Touchstone file lacks 3\.58e") as caught:
        antenna_at(3.58e9)
    nearest = float(re.search(r"\[(.*),", str(caught.value))[1])
    solver.assert_recovered(antenna_at(nearest), 3.6e9)
    with pytest.raises(ValueError, match=r"the fields lacks 3\.7e"):
        antenna_at(3.7e9, network=Solver(3.6e9).touchstone())


def test_files_and_axes_that_do_not_fit_are_named(recipes):
    antenna_at = importer(recipes, Solver(), watts=1)
    first = antenna_at.keywords["ports"][0]
    turned = recipes["read_ffs"](Solver(phi=(-180, 180, 37)).cst(1))
    for change, cause in [
        (dict(ports=[first]), "S has 2 ports, and the fields 1"),
        (dict(ports=[first, turned]), "same angles"),
        (dict(front=(0, 1, 0)), "right angles"),
        (dict(front=(0, 0, 2)), "unit vectors"),
        (dict(front=(0.6, 0, 0.8)), "no gain in the"),
    ]:
        with pytest.raises(ValueError, match=cause):
            antenna_at(3.5e9, **change)


def test_an_export_that_is_cut_short_is_named(recipes):
    index = Solver().hfss()
    for file in (Path("element_1.ffd"), Solver().cst(0)):
        file.write_text("\n".join(file.read_text().splitlines()[:-40]))
    with pytest.raises(ValueError, match=r"element_1\.ffd is cut short"):
        recipes["read_hfss"](index, watts=1)
    with pytest.raises(ValueError, match=r"port_0\.ffs is cut short"):
        recipes["read_ffs"]("port_0.ffs")


def test_a_cut_of_the_other_polarisation_gets_a_warning(recipes):
    antenna_at = importer(recipes, Solver(front=(0, 0, 1)), watts=1)
    with pytest.warns(UserWarning) as caught, suppress(ValueError):  # if only noise
        antenna_at(3.5e9, along=(1, 0, 0))
    for n in range(2):
        assert f"port {n} has the other polarisation" in str(caught[n].message)


def test_the_example_runs_as_printed(recipes):
    solver = Solver()
    solver.hfss()
    solver.touchstone()
    solver.assert_recovered(run("layout = ", **recipes)["antenna"], 3.5e9)


@pytest.mark.parametrize("centre_hz", [3.5e9, 26e9])
def test_the_band_turns_each_path_at_the_antennas_own_carrier(recipes, centre_hz):
    solver = Solver(centre_hz, front=(0, 0, 1))
    ports = recipes["read_hfss"](solver.hfss(), watts=1)
    given = dict(network=solver.touchstone(), ports=ports, layout=solver.layout)
    names = run("optimize_loads", **recipes, **given)
    link = names["link"]
    turns = np.exp(-2j * np.pi * np.outer(solver.tones - centre_hz, link.delays))
    assert_allclose([x.gains for x in names["links"]], link.gains * turns)
    band = [solver.truth(hertz) for hertz in solver.tones]
    assert_allclose(names["loads"], pr.optimize_loads(band, names["links"]), atol=0.3)


@pytest.fixture
def nec():
    shutil.copy(NEC / "pair.out", ".")
    return run("def read_nec(")


def picture(antenna, *edits):
    """The gains in dBi that the page's last block draws, at steps of 15 degrees."""
    (block,) = [x for x in BLOCKS if "plt.polar" in x]
    for edit in edits:
        assert edit[0] in block
        block = block.replace(*edit)
    plt.switch_backend("agg")
    exec(block, {"np": np, "antenna": antenna})
    (line,) = plt.gca().lines
    plt.close()
    return line.get_ydata()[:-1:15]


def test_the_nec_recipe_and_the_picture_agree_with_nec2cs_own_gain(nec):
    assert (NEC / "pair.nec").read_text() in PAGE
    rows = map(str.split, (NEC / "loaded.out").read_text().splitlines())
    dbi = [float(row[4]) for row in rows if row[:1] == ["90.00"]]
    assert_allclose(picture(nec["antenna"]), dbi, atol=0.02)


def test_the_picture_of_two_feeds_behind_their_ports_ohms():
    antenna = pr.dipole_array(PLACES, 2, loss_ohms=0)
    edits = ("[40]", "[]"), ("[1]", "[1, 1j]"), ("source_ohms = 0", "source_ohms = 50")
    amps = np.linalg.solve(antenna.impedance + 50 * np.eye(2), [1, 1j])
    watts = np.vdot(amps, antenna.impedance @ amps).real / 2
    volts = 60 * amps @ antenna.patterns(TURN)
    dbi = 10 * np.log10(abs(volts) ** 2 / (60 * watts))
    assert_allclose(picture(antenna, *edits), dbi)


def test_nec_with_ranges_voltages_signed_theta_and_the_ports_reversed(nec):
    plain = nec["antenna"]
    turned = nec["read_nec"](NEC / "turned.out", centre_hz=290e6, n_feeds=2)
    assert_allclose(turned.impedance[::-1, ::-1], plain.impedance, atol=0.02)
    assert_allclose(turned.patterns(TURN)[::-1], plain.patterns(TURN), atol=0.002)
    assert (turned.n_feeds, turned.frequency) == (2, pytest.approx(299.8 / 290))


def test_loss_in_nec_changes_the_matrix_alone(nec):
    lossy = nec["read_nec"]("pair.out", centre_hz=299.8e6, n_feeds=1, loss_ohms=2)
    assert_allclose(lossy.impedance, nec["antenna"].impedance + 2 * np.eye(2))
    assert_allclose(lossy.patterns(TURN), nec["antenna"].patterns(TURN))


def test_nec_decks_that_cannot_be_read_are_named(nec):
    output = (NEC / "pair.out").read_text()
    source = re.search(r"(?m)^ +1 +6 +1\.0000E\+00.*\n", output)[0]
    for spoilt, cause in [
        ((NEC / "sweep.out").read_text(), "2 frequencies. Run a deck for each"),
        (output.rpartition("ANTENNA INPUT")[0], "spoilt.out is cut short"),
        (output.replace(source, 2 * source), "each EX card by one RP card"),
        (output.replace("RADIATION PATTERNS", "", 1), "each EX card by one RP card"),
        (output.replace("\n   90.00 ", "\n   80.00 "), "include theta = 90"),
        (output.replace("90.00     15.00", "90.00     16.00", 1), "the same angles"),
    ]:
        Path("spoilt.out").write_text(spoilt)
        with pytest.raises(ValueError, match=cause):
            nec["read_nec"]("spoilt.out", centre_hz=299.8e6, n_feeds=1)


def test_every_block_of_the_page_is_run_here():
    assert len(BLOCKS) == 8
