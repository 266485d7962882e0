"""Checks for the exercises of Chapter 4, the problem formulation."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..link import Link
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, seeded


def _even_rate(strength: float, modes: int, snr_per_mode: float) -> float:
    return modes * np.log2(1 + snr_per_mode * strength / modes)


def _bound_for_strength(strength: float, n_tx: int, n_rx: int, snr_db: float) -> float:
    return _even_rate(strength, min(n_tx, n_rx), 10 ** (snr_db / 10) / n_rx)


def _overlaps(vectors: ComplexArray) -> ComplexArray:
    return vectors.conj().T @ vectors


def _complex_budget_matrix(link: Link) -> ComplexArray:
    return _overlaps(link.steering_tx) * _overlaps(link.steering_rx * link.gains).T


def _budget_matrix(link: Link) -> RealArray:
    return _complex_budget_matrix(link).real


@seeded
def _bound_cases(rng: Generator) -> Cases:
    yield 6.0, 2, 3, 10.0
    yield 256, 32, 8, 10
    yield 0.0, 4, 2, 10.0
    yield 5.0, 4, 2, 0.0
    yield 1e-11, 8, 4, 124.0  # as with path loss
    for n_tx, n_rx, _ in [*draws.SIZES, (8, 32, 0), (64, 100, 0)]:
        yield draws.magnitude(rng, 0.01, 1e4), n_tx, n_rx, rng.uniform(-25, 45)


@seeded
def _link_cases(rng: Generator) -> Cases:
    for link in draws.links(rng):
        yield (link,)


check = Checker(
    bound_for_strength=Exercise(
        _bound_for_strength,
        _bound_cases,
        {
            "snr_db is in decibels, and the formula needs the ratio.": (
                lambda strength, n_tx, n_rx, snr_db: _even_rate(
                    strength, min(n_tx, n_rx), snr_db / n_rx
                )
            ),
            "the SNR is a ratio of powers, so divide the decibels by 10, not 20.": (
                lambda strength, n_tx, n_rx, snr_db: _bound_for_strength(
                    strength, n_tx, n_rx, snr_db / 2
                )
            ),
            "each mode gets the power rho / n_rx, and a share of the strength too.": (
                lambda strength, n_tx, n_rx, snr_db: _bound_for_strength(
                    strength * n_rx, n_tx, n_rx, snr_db
                )
            ),
            "with n_rx > n_tx, only n_tx singular values can be above zero.": (
                lambda strength, n_tx, n_rx, snr_db: _bound_for_strength(
                    strength, n_rx, n_rx, snr_db
                )
            ),
            "each mode gets the power rho / n_rx, even when there are fewer modes.": (
                lambda strength, n_tx, n_rx, snr_db: _bound_for_strength(
                    strength, n_tx, min(n_tx, n_rx), snr_db
                )
            ),
            "bits need the logarithm to base 2.": (
                lambda strength, n_tx, n_rx, snr_db: (
                    _bound_for_strength(strength, n_tx, n_rx, snr_db) * np.log(2)
                )
            ),
        },
    ),
    budget_matrix=Exercise(
        _budget_matrix,
        _link_cases,
        {
            "m is real, so the imaginary parts cancel: keep the real part.": (
                _complex_budget_matrix
            ),
            "the matrix must be real. Its imaginary parts cancel, so take .real.": (
                lambda link: _complex_budget_matrix(link).conj()
            ),
            "take the real part, not the modulus: interference can be negative.": (
                lambda link: np.abs(_complex_budget_matrix(link))
            ),
            "one of the two factors needs a transpose, or equally a conjugate.": (
                lambda link: _budget_matrix(replace(link, aod=-link.aod))
            ),
            "the two inner products take their indices in opposite orders.": (
                lambda link: _budget_matrix(replace(link, aoa=-link.aoa))
            ),
            "the conjugate is on the wrong one of the two path coefficients.": (
                lambda link: _budget_matrix(replace(link, gains=link.gains.conj()))
            ),
            "the path coefficients, link.gains, are missing.": (
                lambda link: _budget_matrix(replace(link, gains=np.ones(link.n_paths)))
            ),
            "the phases of the path coefficients matter, not only their moduli.": (
                lambda link: _budget_matrix(replace(link, gains=np.abs(link.gains)))
            ),
            "the paths interfere, so the entries off the diagonal are not zero.": (
                lambda link: np.diag(np.abs(link.gains) ** 2)
            ),
        },
    ),
)
