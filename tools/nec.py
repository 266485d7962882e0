"""Simulate the book's wire antennas with nec2c: python -m tools.nec.

prmimo_lite/data/nec/README.md describes what it writes. The build does not run it.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from prmimo_lite.antennas.dipoles import ring_positions

FOLDER = Path(__file__).resolve().parents[1] / "prmimo_lite" / "data" / "nec"
SEGMENTS, MIDDLE, N_ANGLES, N_FEEDS = 11, 6, 180, 8
THIN, THICK = 1e-4, 0.002  # the wires' radii in Chapters 13 and 15
RINGS = {"one_ring": [(0.25, 6)], "two_rings": [(0.25, 6), (0.5, 12)]}
FREQUENCIES = np.linspace(0.95, 1.05, 5)
TONES = 1 + np.array([-37.5, -12.5, 12.5, 37.5]) / 3500  # Chapter 17's
WIRES = ring_positions(N_FEEDS, spacing=2, rings=RINGS["one_ring"])
LOADS = np.resize([-300.0, -150, 0, 50, 200, -80, 600], len(WIRES) - N_FEEDS)
ROW = r" +([-\d.E+]+)"


def deck(
    comment: str,
    driven: range,
    loads: np.ndarray,
    wires: np.ndarray = WIRES,
    radius: float = THIN,
    frequency: float = 1,
) -> str:
    """Apply one volt to each driven wire in turn. At the centre a wavelength is 1 m."""
    cards = [f"CM {comment}", "CE"]
    for tag, (x, y) in enumerate(wires, start=1):
        xy = f"{x:.6f} {y:.6f}"
        cards.append(f"GW {tag} {SEGMENTS} {xy} -0.25 {xy} 0.25 {radius}")
    cards += ["GE 0", f"FR 0 1 0 0 {299.8 * frequency:g} 0"]
    for tag, reactance in enumerate(loads, start=N_FEEDS + 1):
        cards.append(f"LD 4 {tag} {MIDDLE} {MIDDLE} 0 {reactance:g}")
    for wire in driven:  # azimuth 90 is broadside, and the book's angles run clockwise
        cards.append(f"EX 0 {wire + 1} {MIDDLE} 0 1 0")
        cards.append(f"RP 0 1 {N_ANGLES} 1000 90 90 0 {-360 / N_ANGLES:g}")
    return "\n".join([*cards, "EN", ""])


def simulate(text: str) -> tuple[np.ndarray, np.ndarray]:
    """The impedance matrix of the driven wires, and their fields for unit current."""
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_text(text)
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        runs = Path(folder, "out").read_text().split("CURRENTS AND LOCATION")[1:]
    currents, fields = [], []
    for run in runs:
        rows = re.findall(rf"^ +\d+ +\d+{ROW * 8}$", run, re.MULTILINE)
        segments = np.array(rows[: SEGMENTS * text.count("\nGW ")], float)
        ports = segments[MIDDLE - 1 :: SEGMENTS][: len(runs)]
        currents.append(ports[:, 4] + 1j * ports[:, 5])
        rows = re.findall(rf"^ +90\.00 .*{ROW * 4}$", run, re.MULTILINE)
        volts, degrees = np.array(rows, float).T[:2]
        fields.append(volts * np.exp(1j * np.radians(degrees)))
    impedance = np.linalg.inv(np.transpose(currents))
    # One ampere in a lone half-wave dipole gives 60j volts per metre at one metre.
    return impedance, impedance.T @ fields / 60j


def write_band(name: str, frequencies: np.ndarray, file: str) -> None:
    """Every port of one antenna across the band, rounded so that it compresses."""
    wires = ring_positions(N_FEEDS, spacing=2, rings=RINGS[name])
    decks = [
        deck(name, range(len(wires)), LOADS[:0], wires, THICK, f) for f in frequencies
    ]
    impedances, patterns = map(np.array, zip(*map(simulate, decks), strict=True))
    np.savez_compressed(
        FOLDER / file,
        frequencies=frequencies,
        impedance=(np.round(impedances * 2**7) / 2**7).astype(np.complex64),
        patterns=(np.round(patterns * 2**10) / 2**10).astype(np.complex64),
    )


def write_ring() -> None:
    """Chapter 13's antenna at one frequency, with and without loads."""
    decks = {
        "ports": deck("Every wire in turn", range(len(WIRES)), LOADS[:0]),
        "loaded": deck("Each feed in turn, with loads", range(N_FEEDS), LOADS),
    }
    impedance, patterns = simulate(decks["ports"])
    loaded_impedance, loaded_patterns = simulate(decks["loaded"])
    for name, text in decks.items():
        (FOLDER / f"{name}.nec").write_text(text)
    np.savez_compressed(
        FOLDER / "ring.npz",
        positions=WIRES,
        impedance=impedance,
        patterns=patterns.astype(np.complex64),
        loads=LOADS,
        loaded_impedance=loaded_impedance,
        loaded_patterns=loaded_patterns.astype(np.complex64),
    )


def main() -> None:
    if not shutil.which("nec2c"):
        sys.exit("nec2c is not installed. On Debian: sudo apt-get install nec2c")
    write_ring()
    for name in RINGS:
        write_band(name, FREQUENCIES, f"{name}_band.npz")
    write_band("two_rings", TONES, "two_rings_tones.npz")


if __name__ == "__main__":
    main()
