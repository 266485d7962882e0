"""The antennas and the links of Chapter 17's survey."""

from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import numpy as np

from .._validate import RealArray
from ..antennas.band import Band
from ..antennas.coupled import CoupledArray
from ..antennas.dipoles import dipole_array, ring_positions
from ..antennas.users import Users
from ..channels.cdl import CDLModel
from ..channels.clustered import ClusteredModel
from ..channels.raytraced import raytraced_links
from ..link import Link
from .trials import draw_link

DATA = files("prmimo_lite") / "data"
CARRIER_HZ = 3.5e9
TONES = 1 + np.array([-37.5, -12.5, 12.5, 37.5]) / 3500
DELAY_SPREAD = 100e-9
TWO_RINGS = [(0.25, 6), (0.5, 12)]
SCORING_SEED = 0
TRAINING_SEED = 1
TURNS = 15  # copies of a city's link to train on


def wires(places: RealArray, n_feeds: int, tones: RealArray = TONES) -> Band:
    return tuple(
        dipole_array(places, n_feeds, frequency=f, radius=0.002) for f in tones
    )


@cache
def in_rings(n_feeds: int) -> Band:
    """Feeds over 16 wavelengths, each in two rings, or if crowded between two wires."""
    rings = TWO_RINGS if n_feeds < 16 else [(0.25, 2)]
    return wires(ring_positions(n_feeds, 16 / n_feeds, rings), n_feeds)


def well_placed(n_feeds: int, all_round: bool) -> Band:
    name = f"{'all_round' if all_round else 'in_front'}_{n_feeds}.csv"
    lines = (DATA / "layouts" / name).read_text("utf-8").splitlines()
    return wires(np.loadtxt(lines, delimiter=","), n_feeds)


@cache
def solved_rings() -> Band:
    """Two rings on 8 feeds as nec2c computes them, with 1 ohm in every wire."""
    with (DATA / "nec" / "two_rings_tones.npz").open("rb") as file:
        nec = dict(np.load(file))
    tones = zip(nec["frequencies"], nec["impedance"], nec["patterns"], strict=True)
    return tuple(
        CoupledArray(z + np.eye(len(z)), fields, 8, frequency=f)
        for f, z, fields in tones
    )


@dataclass(frozen=True)
class Clusters:
    """The paper's model, for one receiver with 8 antennas or for users with one each.

    All round, each cluster leaves behind the array with probability one half.
    """

    n_clusters: int
    all_round: bool
    n_users: int = 1
    conditioning = "good"

    def draw(self, rng: np.random.Generator) -> Link | Users:
        if self.n_users == 1:
            return self._link(rng, n_rx=8)
        return Users(self._link(rng, n_rx=1) for _ in range(self.n_users))

    def _link(self, rng: np.random.Generator, n_rx: int) -> Link:
        model = ClusteredModel(
            self.n_clusters, self.conditioning, n_rx=n_rx, delay_spread=DELAY_SPREAD
        )
        link = model.draw(rng)
        behind = self.all_round & (rng.random(self.n_clusters) < 0.5)
        aod = np.where(behind.repeat(model.n_rays), np.pi - link.aod, link.aod)
        return replace(link, aod=aod)

    def training(self) -> list:
        count = 384 if self.n_users == 1 else 192
        return [draw_link(self, TRAINING_SEED, k) for k in range(count)]

    def scored(self) -> "Clusters":
        return self


class IllConditioned(Clusters):
    """The same, but three of the clusters hold nearly all the power."""

    conditioning = "ill"


@dataclass(frozen=True)
class Cities:
    """Score half of the ray-traced links, and train on turned copies of the rest."""

    half: int
    all_round = True
    n_users = 1

    def training(self) -> list:
        turns = 2 * np.pi * (np.arange(TURNS) + 0.5) / TURNS
        return [
            replace(link, aod=np.angle(np.exp(1j * (link.aod + turn))))
            for link in self._links()[1 - self.half :: 2]
            for turn in turns
        ]

    def scored(self) -> list:
        return self._links()[self.half :: 2]

    def _links(self) -> list[Link]:
        cities = (raytraced_links(name, delays=True) for name in ("munich", "etoile"))
        return [link.normalized() for links in cities for link in links]


@dataclass(frozen=True)
class Profile:
    """A CDL profile, whose directions are the same for every link."""

    name: str
    all_round = False
    n_users = 1

    def draw(self, rng: np.random.Generator) -> Link:
        return CDLModel(self.name, delay_spread=DELAY_SPREAD).draw(rng).normalized()

    def training(self) -> list:
        return [draw_link(self, TRAINING_SEED, k) for k in range(48)]

    def scored(self) -> "Profile":
        return self
