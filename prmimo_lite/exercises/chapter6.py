"""Checks for the exercises of Chapter 6, closed-form power allocation."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..paper.correlation import gram_matrix
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _participation(shares: RealArray) -> float:
    return float(shares.sum() ** 2 / (shares**2).sum())


def _delta(
    gram: ComplexArray, weights: RealArray, gains: np.ndarray, budget: float
) -> float:
    phased = weights * gains / np.abs(gains)
    return float(np.sqrt(budget / (phased.conj() @ gram @ phased).real))


def _delta_mistakes() -> dict[str, Callable[..., float]]:
    return {
        "that is the scale as printed. Give each weight the phase of its path.": (
            lambda gram, w, gains, budget: _delta(gram, w, np.abs(gains), budget)
        ),
        "keep only the phases of the path coefficients, not their moduli.": (
            lambda gram, w, gains, budget: _delta(gram, w * abs(gains), gains, budget)
        ),
        "the conjugate belongs on the vector to the left of the matrix.": (
            lambda gram, w, gains, budget: _delta(gram, w, gains.conj(), budget)
        ),
        "delta scales amplitudes: take the square root.": (
            lambda *arguments: _delta(*arguments) ** 2
        ),
    }


def _shares(values: RealArray) -> RealArray:
    return values / values.sum()


@seeded
def _amplitude_cases(rng: Generator) -> Cases:
    for amplitudes in [(2, 1), (2, 2, 2), (0.3,), (0, 5, 0), (1, 3, 0, 1, 0.5)]:
        yield (array(*amplitudes),)
    yield (np.append(np.full(79, 0.003), 1),)
    for size in [2, 3, 5, 8, 8, 30, 80, 200]:
        yield (draws.magnitudes(rng, 0.01, 3, size),)
    for scale in [1e-12, 1e-5, 1e6]:
        yield (scale * rng.random(6),)


@seeded
def _delta_cases(rng: Generator) -> Cases:
    yield array([1, 0.5j], [-0.5j, 1]), array(0.5, 0.5), array(2, 3j), 4
    yield array([1, 0.5 + 0j], [0.5, 1]), array(0.2, 0.8), array(2, -3 + 0j), 4
    yield np.eye(3, dtype=complex), array(0.5, 0, 0.5), array(1j, 2, -1), 6
    for link in draws.links(rng):
        if not link.gains.all():  # a coefficient of zero has no phase
            continue
        gram = gram_matrix(link, draws.shapes(rng, link.n_tx, link.n_paths))
        weights, budget = rng.uniform(0.05, 1, link.n_paths), link.n_tx * link.n_rx
        yield gram, _shares(weights), link.gains.copy(), budget
    for scale in [1e-6, 1, 1e3]:
        yield gram, scale * weights, scale**2 * link.gains, budget


@seeded
def _level_cases(rng: Generator) -> Cases:
    yield array(0, 1, 3), 1.0
    yield array(0.7), 1
    yield array(0, 0), 0.5
    yield array(2, 0.1, 2, 0), 3
    yield array(1e-13, 0, 4e-12), 1e-12
    for size in [2, 3, 4, 5, 8, 8, 20, 80]:
        levels = draws.magnitudes(rng, 1e-6, 30, size)
        yield levels, draws.magnitude(rng, 1e-4, 1)
        yield 10 * levels, draws.magnitude(rng, 1, 300)


check = Checker(
    effective_paths=Exercise(
        lambda amplitudes: _participation(amplitudes**2),
        _amplitude_cases,
        {
            "these are amplitudes: square them to get strengths.": _participation,
            "divide the strengths by their sum, so that they are shares.": (
                lambda amplitudes: 1 / (amplitudes**4).sum()
            ),
            "that is the sum of the squared shares. Return its reciprocal.": (
                lambda amplitudes: 1 / _participation(amplitudes**2)
            ),
        },
    ),
    delta_from_gram=Exercise(_delta, _delta_cases, _delta_mistakes()),
    cushioned_weights=Exercise(
        lambda levels, cushion: _shares(1 / (levels + cushion)),
        _level_cases,
        {
            "the weights must sum to 1.": (
                lambda levels, cushion: 1 / (levels + cushion)
            ),
            "those are CFPA's own weights. Add the cushion to each level.": (
                lambda levels, cushion: _shares(1 / levels)
            ),
            "add the cushion before taking the reciprocal, not after.": (
                lambda levels, cushion: _shares(1 / levels + cushion)
            ),
        },
    ),
)
