"""Checks for the exercises of Chapter 6, closed-form power allocation."""

from collections.abc import Callable

import numpy as np

from .._validate import ComplexArray, RealArray
from ..channels.clustered import ClusteredModel
from ..paper.correlation import gram_matrix
from .checker import Checker, Exercise


def _participation(shares: RealArray) -> float:
    return float(shares.sum() ** 2 / (shares**2).sum())


def _amplitude_cases() -> list[tuple]:
    return [(np.array(a),) for a in ([2.0, 2, 2], [3, 1, 0.5, 0], [0.1, 0.4])]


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


def _delta_cases() -> list[tuple]:
    links = [ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2).draw(seed) for seed in (0, 1)]
    weights = np.array([0.4, 0.3, 0.2, 0.1])
    return [(gram_matrix(link), weights, link.gains, 8) for link in links]


def _shares(values: RealArray) -> RealArray:
    return values / values.sum()


def _level_cases() -> list[tuple]:
    return [(np.array([0.5, 0.1, 2.0]), 1.0), (np.array([0.3, 1e-6, 0.2, 0.9]), 0.25)]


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
