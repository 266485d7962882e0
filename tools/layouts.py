"""Find good places for the wires of a fixed antenna: python -m tools.layouts.

This climbs in the places, the loads and the match together, on fresh random links at
every step. Only the places are kept. The build does not run it.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

import prmimo_lite as pr
from prmimo_lite.antennas.coupled import DIPOLE_OHMS
from prmimo_lite.antennas.dipoles import _mutual_impedance
from prmimo_lite.antennas.slopes import adjoint, one_receiver

FOLDER = Path(__file__).resolve().parents[1] / "prmimo_lite" / "data" / "layouts"
CORNER = np.array([8, 0.5])  # of the box that two rings fill, in wavelengths
CLOSEST = 0.1
TONES = 1 + np.array([-29, 29]) / 3500  # two that stand for 100 MHz
DISTANCES = np.arange(0.01, 17, 0.002)
MODEL = pr.ClusteredModel(5, n_rays=4)  # between Chapter 17's many clusters and few
STEPS = 500
BATCH = 32


class Tone:
    """The wires' impedances at one frequency, from a table against their distance."""

    def __init__(self, frequency: float) -> None:
        self.frequency = frequency
        lone = pr.dipole_array([(0, 0)], 1, frequency=frequency, radius=0.002)
        self.own = lone.impedance[0, 0]
        self.strength = lone.patterns(0)[0, 0]
        self.mutual = _mutual_impedance(frequency * DISTANCES, frequency / 4)
        self.slope = np.gradient(self.mutual, DISTANCES)

    def gradient(self, wires: np.ndarray, n_feeds: int, links: list) -> np.ndarray:
        """The slope of the links' total rate in each entry of `wires`.

        A row of `wires` is x, y, the angle that stands for the reactance behind the
        port, and for a feed the logarithm of its amplifier's resistance.
        """
        places = wires[:, :2]
        reactances = 74 * np.tan(wires[:, 2]) - 42.5
        resistances = np.exp(wires[:, 3]) * (np.arange(len(wires)) < n_feeds)
        gaps = places[:, None] - places
        distances = np.hypot(*gaps.T) + np.eye(len(wires))
        z = np.interp(distances, DISTANCES, self.mutual)
        np.fill_diagonal(z, self.own + resistances + 1j * reactances)
        inverse = np.linalg.inv(z)
        # The currents for unit power on offer at each feed, so that R is the identity.
        currents = inverse[:, :n_feeds] * np.sqrt(
            4 * DIPOLE_OHMS * resistances[:n_feeds]
        )

        paths = np.array([x.steering_rx * x.gains / np.sqrt(x.n_tx) for x in links])
        aod = np.array([link.aod for link in links])
        waves = 2 * np.pi * self.frequency * np.dstack([np.sin(aod), np.cos(aod)])
        fields = self.strength * np.exp(1j * waves @ places.T)  # links, paths, wires
        h = paths @ fields @ currents
        _, d = one_receiver(h @ adjoint(h), 10)
        back = adjoint(d @ h) @ paths  # the rate changes by 2 Re Tr(back dF T)
        y = (back @ fields).sum(axis=0)
        by_z = -(currents @ y @ inverse)  # ... and by 2 Re Tr(by_z dZ)

        by_fields = 1j * fields * (currents @ back).swapaxes(1, 2)
        by_distance = (
            (by_z + by_z.T) * np.interp(distances, DISTANCES, self.slope)
        ).real
        gradient = np.zeros_like(wires)
        gradient[:, :2] = np.einsum("lpn,lpx->nx", by_fields.real, waves)
        gradient[:, :2] += np.einsum("mn,mnx->mx", by_distance / distances, gaps)
        gradient[:, 2] = -by_z.diagonal().imag * 74 / np.cos(wires[:, 2]) ** 2
        gradient[:, 3] = by_z.diagonal().real * resistances
        gradient[:n_feeds, 3] += (y @ currents).diagonal().real / 2
        return 2 * gradient


def first_guess(n_feeds: int, all_round: bool) -> np.ndarray:
    """A row of feeds, with a row of reflectors behind and two of directors in front."""
    lines = [
        (n_feeds, -0.22, -0.3),
        (40, -0.5, 0.5),
        (40, 0.15, -1.2),
        (40, 0.45, -1.2),
    ]
    rows = []
    for count, y, angle in lines:
        for x in (np.arange(count) + 0.5) * 16 / count - 8:
            side = -1 if all_round and x > 0 else 1  # one half faces the back
            rows.append([x, side * y, angle, np.log(30)])
    return np.array(rows)


def spread_out(places: np.ndarray) -> np.ndarray:
    """Push apart the wires that are too close, and keep them all in the box."""
    for _ in range(10):
        places = np.clip(places, -CORNER, CORNER)
        gaps = places[:, None] - places
        distances = np.hypot(*gaps.T) + np.eye(len(places))
        if distances.min() > 0.9 * CLOSEST:
            break
        pushes = np.maximum(CLOSEST - distances, 0) / distances / 2
        places = places + np.einsum("mn,mnx->mx", pushes, gaps)
    return np.clip(places, -CORNER, CORNER)


def draw(rng: np.random.Generator, all_round: bool) -> pr.Link:
    link = MODEL.draw(rng)
    behind = all_round & (rng.random(MODEL.n_clusters) < 0.5).repeat(MODEL.n_rays)
    return replace(link, aod=np.where(behind, np.pi - link.aod, link.aod))


def climb(n_feeds: int, all_round: bool) -> np.ndarray:
    """Stochastic gradient ascent, with each slope scaled by its recent size."""
    rng = np.random.default_rng(2024)
    tones = [Tone(frequency) for frequency in TONES]
    wires = first_guess(n_feeds, all_round)
    mean = np.zeros_like(wires)
    square = np.zeros_like(wires)
    for step in range(STEPS):
        links = [draw(rng, all_round) for _ in range(BATCH)]
        gradient = tones[step % 2].gradient(wires, n_feeds, links)
        mean += 0.1 * (gradient - mean)
        square += max(0.02, 1 / (step + 1)) * (gradient**2 - square)
        stride = np.array([0.02, 0.02, 0.08, 0.08]) * (1 - step / STEPS)
        wires += stride * mean / np.sqrt(square + 1e-12)
        wires[:, :2] = spread_out(wires[:, :2])
    return wires[:, :2]


def main() -> None:
    for name, all_round in [("in_front", False), ("all_round", True)]:
        for n_feeds in (8, 16, 32):
            file = FOLDER / f"{name}_{n_feeds}.csv"
            np.savetxt(file, climb(n_feeds, all_round), "%.3f", ",", header="x,y")


if __name__ == "__main__":
    main()
