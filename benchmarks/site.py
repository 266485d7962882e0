"""Time and memory of Chapter 17's contest at one site: python -m benchmarks.site."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions

from .report import header, row

MODEL = pr.ClusteredModel(delay_spread=100e-9)
TONES = 1 + np.array([-37.5, -12.5, 12.5, 37.5]) / 3500
TWO_RINGS = [(0.25, 6), (0.5, 12)]
Result = TypeVar("Result")


def antenna(n_feeds: int, rings: list) -> list[pr.CoupledArray]:
    places = ring_positions(n_feeds, 16 / n_feeds, rings)
    return [pr.dipole_array(places, n_feeds, frequency=f, radius=0.002) for f in TONES]


def site(n_training: int) -> pr.Site:
    return pr.Site([pr.draw_link(MODEL, 1, k) for k in range(n_training)], 3.5e9)


def timed(job: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return job(), time.process_time() - start


def score(design: Callable, n_links: int) -> float:
    designs = {"design": design}
    snrs = range(-6, 19, 2)
    return timed(lambda: pr.monte_carlo(MODEL, designs, snrs, n_links, progress=False))[
        1
    ]


def seven_designs() -> None:
    here = site(384)
    rings = antenna(8, TWO_RINGS)
    dipoles = antenna(32, [(0.25, 2)])
    makers: dict[str, Callable[[], Callable]] = {
        "Two rings, fixed": partial(here.fixed, rings),
        "Two rings, tuned": partial(here.tuned, rings),
        "32 chains, fixed": partial(here.fixed, dipoles),
        "Shifters": partial(here.shifted, dipoles, 8),
    }
    for n in (10, 12, 15):
        makers[f"{n} chains, fixed"] = partial(here.fixed, antenna(n, TWO_RINGS))
    header("Design", "Installing (s)", "48 links (s)")
    totals = np.zeros(2)
    for name, make in makers.items():
        design, installing = timed(make)
        seconds = installing, score(design, 48)
        totals += seconds
        row(name, *(f"{x:.1f}" for x in seconds))
    row("All seven", *(f"{x:.1f}" for x in totals))


def growth() -> None:
    rings = antenna(8, TWO_RINGS)
    header(
        "Training links", "Installing (s)", "Peak memory (MB)", "Links", "Tuning (s)"
    )
    for n_links in (12, 24, 48):
        n_training = 32 * n_links
        design, installing = timed(partial(site(n_training).tuned, rings))
        fresh = site(n_training)
        tracemalloc.start()
        fresh.tuned(rings)
        megabytes = round(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        tuning = score(design, n_links)
        row(n_training, f"{installing:.1f}", megabytes, n_links, f"{tuning:.1f}")


if __name__ == "__main__":
    with threadpool_limits(limits=1):
        seven_designs()
        growth()
