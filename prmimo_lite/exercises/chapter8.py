"""Checks for the exercises of Chapter 8."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.stats import binom

from .._validate import ComplexArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _widest_gap(arrows: ComplexArray, wrap: bool = True, sort: bool = True) -> float:
    angles = np.sort(np.angle(arrows)) if sort else np.angle(arrows)
    return np.diff(np.append(angles, angles[0] + 2 * np.pi) if wrap else angles).max()


def _paths_needed(n_rx: int, risk: float, cones: int = 0, dimensions: int = 0) -> int:
    cones, dimensions = cones or n_rx, dimensions or 2 * n_rx
    n_paths = np.arange(dimensions, 4 * dimensions + 100)  # enough for a risk of 1e-12
    bounds = cones * binom.cdf(dimensions - 1, n_paths - 1, 0.5)
    return int(n_paths[bounds <= risk][0])


@seeded
def _arrow_cases(rng: Generator) -> Cases:
    yield (array(1, -1 + 1j, 2j),)
    yield (array(1 - 2j),)  # alone, it leaves a whole turn
    yield (array(1j, 2j),)  # and so do two that are parallel
    yield (array(2, -1 + 0j),)
    yield (array(1, 1j, -1, -1j),)
    yield (array(-1, 1j, -2, 1j, -1 - 1j),)
    for size in [2, 2, 3, 3, 3, 4, 5, 8, 20, 80]:
        yield (draws.complex_normal(rng, size) * draws.magnitudes(rng, 1e-4, 10, size),)
    for scale in [1e-14, 1e6]:
        yield (scale * draws.complex_normal(rng, 4),)
    for middle in [0, np.pi / 2, np.pi, -2]:  # fans, in which the gap is over pi
        for width in [1e-3, 1]:
            yield (np.exp(1j * (middle + width * rng.uniform(-1, 1, 4))),)


@seeded
def _risks(rng: Generator) -> Cases:
    yield from [(1, 0.3), (8, 0.01), (16, 0.01), (1, 0.8), (2, 0.99), (3, 0.6)]
    yield from [(1, 0.5), (1, 0.75)]  # which the bound meets exactly
    yield from [(2, 1e-12), (100, 1e-9)]
    for n_rx in [1, 2, 3, 4, 5, 6, 7, 9, 12]:
        yield n_rx, draws.magnitude(rng, 1e-6, 0.5)


check = Checker(
    widest_gap=Exercise(
        _widest_gap,
        _arrow_cases,
        {
            "count the gap from the last arrow round to the first.": partial(
                _widest_gap, wrap=False
            ),
            "sort the angles first, so that neighbours are side by side.": partial(
                _widest_gap, sort=False
            ),
            "that is in degrees. Return radians.": lambda x: np.degrees(_widest_gap(x)),
        },
    ),
    paths_needed=Exercise(
        _paths_needed,
        _risks,
        {
            "that makes one cone safe. The theorem needs n_rx of them.": partial(
                _paths_needed, cones=1
            ),
            "a complex vector of n_rx entries has 2 n_rx real dimensions.": (
                lambda n_rx, risk: _paths_needed(n_rx, risk, dimensions=n_rx)
            ),
            "one too few: L paths mean L - 1 tosses of the coin.": (
                lambda n_rx, risk: _paths_needed(n_rx, risk) - 1
            ),
            "a cone fails with fewer than 2 n_rx heads, not with exactly that many.": (
                lambda n_rx, risk: _paths_needed(n_rx, risk, dimensions=2 * n_rx + 1)
            ),
        },
    ),
)
