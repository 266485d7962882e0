"""Chapter 17's survey: what each stored study is, how it is run, and how it is read.

``make survey`` runs every entry of `STUDIES`, and writes it to ``data/survey``.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.resources import as_file
from pathlib import Path
from typing import Any

import numpy as np

from ..antennas.band import with_resistance
from ..antennas.coupled import CoupledArray
from ..antennas.dipoles import ring_positions
from ..antennas.loads import optimize_loads
from ..antennas.power import Transmitter
from ..link import Link
from .monte_carlo import monte_carlo
from .results import MonteCarloResult
from .site import Site
from .site_designs import Fixed
from .storage import read_record
from .survey_sites import (
    CARRIER_HZ,
    DATA,
    SCORING_SEED,
    TRAINING_SEED,
    TWO_RINGS,
    Cities,
    Clusters,
    IllConditioned,
    Profile,
    in_rings,
    solved_rings,
    well_placed,
    wires,
)
from .trials import Design
from .verdict import Verdict

Place = Clusters | Cities | Profile
Makers = dict[Any, Callable[[], Any]]  # so that only the designs asked for are trained
BASELINE = ("fixed", 8)
SPANS = (56, 112, 224, 448)  # ohms


@dataclass(frozen=True)
class Study:
    """A place, the number of its links that are scored, and who competes there."""

    place: Place
    trials: int
    entries: Callable[[Site, list, Place], Makers]

    def makers(self) -> tuple[Site, Makers]:
        """The site, and for each design's name a function that trains that design."""
        site, training = _site_at(self.place)
        return site, self.entries(site, training, self.place)

    def run(self, names: list | None = None, **options: Any) -> Verdict:
        """Score the baseline and the designs named, by default all of them."""
        site, makers = self.makers()
        baseline = makers.pop(BASELINE)()
        names = list(makers) if names is None else names
        designs = {name: makers[name]() for name in names}
        options = {"trials": self.trials, "seed": SCORING_SEED} | options
        return site.contest(self.place.scored(), designs, [baseline], **options)

    def is_whole(self, path: Path) -> bool:
        """Has :func:`store` finished this file, with every design and every draw?"""
        record = read_record(path)
        counts = {name: len(rows.draws) for name, rows in record.designs.items()}
        wanted = dict.fromkeys(self.makers()[1], self.trials)
        return counts == wanted and "training_seed" in record.origin


@cache
def _site_at(place: Place) -> tuple[Site, list]:
    """The site and its training links. Studies share it, and so its installations."""
    training = place.training()
    rate = "capacity" if place.n_users == 1 else "zero_forcing"
    return Site(training, CARRIER_HZ, rate=rate), training


def _contestants(site: Site, training: list, place: Place) -> Makers:
    """The tuned rings and the shifters, against fixed antennas of both kinds."""
    switch_ohms = 2 if place.all_round else None
    makers: Makers = {
        "tuned": partial(site.tuned, in_rings(8)),
        "shifters": partial(site.shifted, in_rings(32), 8, switch_ohms=switch_ohms),
    }
    for n in (8, 10, 15, 32):
        makers["fixed", n] = partial(site.fixed, in_rings(n))
    if not isinstance(place, Clusters):
        makers[BASELINE] = partial(_rings_or_cables, site, training)
    if not isinstance(place, Profile):  # each profile would need layouts of its own
        for n in (8, 16, 32):
            makers["placed", n] = partial(site.fixed, well_placed(n, place.all_round))
    return makers


def _rings_or_cables(site: Site, training: list) -> Fixed:
    """Of two fixed antennas on 8 chains, the better on the training links."""
    both = {"rings": site.fixed(in_rings(8)), "cables": site.fixed(in_rings(32), 8)}
    means = monte_carlo(training, both, progress=False).mean
    return both[max(both, key=lambda name: means[name][0])]


def _spans(site: Site, training: list, place: Place) -> Makers:
    """The tuned rings with loads of limited range, and the fixed rivals on 8 chains."""
    makers: Makers = {
        BASELINE: partial(site.fixed, in_rings(8)),
        ("placed", 8): partial(site.fixed, well_placed(8, place.all_round)),
        "tuned": partial(site.tuned, in_rings(8)),
    }
    for span in SPANS:
        makers[f"span {span}"] = partial(site.tuned, in_rings(8), span_ohms=span)
    return makers


def _in_front(site: Site, training: list, place: Place) -> Makers:
    """The same, and shifters that drive well-placed dipoles in place of the row."""
    shifters = partial(site.shifted, well_placed(32, all_round=False), 8)
    return _spans(site, training, place) | {"shifters, well placed": shifters}


def _changes(site: Site, training: list, place: Place) -> Makers:
    """The tuned rings, with one assumption changed at a time."""
    rings = partial(site.tuned, in_rings(8))
    vaguer = Site(training, CARRIER_HZ, angle_error_deg=4)
    return _spans(site, training, place) | {
        "5 ohms": partial(rings, ohms=5),
        "4 degrees": partial(vaguer.tuned, in_rings(8)),
        "pilots, site's prior": partial(rings, pilots=32, prior="site"),
        "pilots, link's prior": partial(rings, pilots=32, prior="link"),
        "nec2c, fixed": partial(site.fixed, solved_rings()),
        "nec2c, tuned": partial(site.tuned, solved_rings()),
        "nec2c, by formulas": partial(_built_as_solved, site),
    }


def _built_as_solved(site: Site) -> Design:
    """The match and the loads come from our formulas, but the antenna is nec2c's."""
    planned = site.tuned(in_rings(8))
    band = tuple(
        with_resistance(array, 2).driven_by(planned.match) for array in solved_rings()
    )
    return lambda link: planned.planner.transmitters(band, link, planned.setting(link))


def _ladder(site: Site, training: list, place: Place) -> Makers:
    """Two rings, from ideal to real. Each step changes one more thing."""
    (centre,) = wires(ring_positions(8, 2, TWO_RINGS), 8, tones=np.ones(1))
    exact = Site(training, angle_error_deg=0)
    narrow = Site(training, angle_error_deg=1)

    def ideal_fixed() -> Design:
        loads = optimize_loads(centre, training, starts=1)
        return partial(centre.transmitter, reactances=loads)

    def one_tone(make: Callable, **options: Any) -> Design:
        """In a partial, since monte_carlo warns of designs with different tones."""
        return partial(make(centre, **options))

    ideal_parts: dict[str, Any] = {"bits": None, "ohms": 0}
    return {
        "fixed, ideal": ideal_fixed,
        "ideal": lambda: partial(_fast, centre),
        "fixed, one match": partial(one_tone, exact.fixed),
        "one match": lambda: partial(_fast, exact.fixed(centre).band[0]),
        "slow": partial(one_tone, exact.tuned, **ideal_parts),
        "wrong angles": partial(one_tone, narrow.tuned, **ideal_parts),
        BASELINE: partial(site.fixed, in_rings(8)),
        "band": partial(site.tuned, in_rings(8), **ideal_parts),
        "4 bits": partial(site.tuned, in_rings(8), ohms=0),
        "2 ohms": partial(site.tuned, in_rings(8)),
    }


def _fast(array: CoupledArray, link: Link) -> Transmitter:
    return array.transmitter(link, optimize_loads(array, link, starts=1))


STUDIES = {
    "10_in_front": Study(Clusters(10, False), 48, _contestants),
    "10_all_round": Study(Clusters(10, True), 96, _contestants),
    "2_in_front": Study(Clusters(2, False), 128, _contestants),
    "2_all_round": Study(Clusters(2, True), 256, _contestants),
    "users_10_in_front": Study(Clusters(10, False, n_users=8), 48, _contestants),
    "users_10_all_round": Study(Clusters(10, True, n_users=8), 48, _contestants),
    "users_2_in_front": Study(Clusters(2, False, n_users=8), 88, _contestants),
    "users_2_all_round": Study(Clusters(2, True, n_users=8), 120, _contestants),
    "ladder": Study(Clusters(10, False), 48, _ladder),
    "changes_10_in_front": Study(Clusters(10, False), 48, _in_front),
    "changes_2_all_round": Study(Clusters(2, True), 64, _changes),
    "ill_conditioned": Study(IllConditioned(10, False), 64, _contestants),
    **{f"cities_{half}": Study(Cities(half), 12, _contestants) for half in (0, 1)},
    **{f"cdl_{name}": Study(Profile(name), 10, _contestants) for name in "ABCDE"},
}


def store(name: str, folder: Path) -> None:
    """Run what the study's file in `folder` lacks, and keep it in single precision."""
    path = folder / f"{name}.npz"
    if path.exists() and STUDIES[name].is_whole(path):
        return
    result = STUDIES[name].run(checkpoint=path, progress=False).result
    capacity = {key: x.astype(np.float32) for key, x in result.capacity.items()}
    origin = result.origin | {"training_seed": TRAINING_SEED}
    replace(result, capacity=capacity, origin=origin).save(path)  # type: ignore[arg-type]


def stored(*names: str) -> Verdict:
    """The verdict of a stored study. Given several, their links are pooled.

    Examples
    --------
    >>> len(stored("cities_0", "cities_1").saved_db["tuned"])
    24
    """
    if not names or not set(names) <= set(STUDIES):
        raise ValueError(f"the stored studies are {list(STUDIES)}, not {list(names)}")
    results = []
    for name in names:
        with as_file(DATA / "survey" / f"{name}.npz") as path:
            results.append(MonteCarloResult.load(path))
    first = results[0]
    if any(set(x.capacity) != set(first.capacity) for x in results):
        raise ValueError(f"{list(names)} have different designs, so cannot be pooled")
    capacity = {
        design: np.vstack([x.capacity[design] for x in results]).astype(float)
        for design in first.capacity
    }
    origin = first.origin if len(results) == 1 else {}
    return Verdict(MonteCarloResult(first.snr_db, capacity, origin=origin))
