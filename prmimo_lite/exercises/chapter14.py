"""Checks for the exercises of Chapter 14."""

import numpy as np

from .._validate import ComplexArray, RealArray
from .checker import Checker, Exercise


def _nearest(pattern: RealArray, believed: RealArray, true: RealArray) -> RealArray:
    return pattern[:, np.abs(true[:, None] - believed).argmin(axis=1)]


def _nearest_cases() -> list[tuple]:
    rng = np.random.default_rng(9)
    return [(rng.random((n, 7)), *rng.uniform(-1.5, 1.5, (2, 7))) for n in (2, 3)]


def _unknown(v: ComplexArray, gamma: ComplexArray, noise: float = 1) -> float:
    known = v.conj().T @ gamma
    heard = known @ v + noise * np.eye(v.shape[1])
    found = known.conj().T @ np.linalg.solve(heard, known)
    return 1 - np.trace(found).real / np.trace(gamma).real


def _pilot_cases() -> list[tuple]:
    rng = np.random.default_rng(14)
    v, root = rng.standard_normal((2, 4, 4, 2)) @ [1, 1j]
    return [(v[:n, :2], (root @ root.conj().T)[:n, :n] / 8) for n in (3, 4)]


def _break_even(added: float, fixed: float, pilots: float) -> float:
    return pilots * (fixed + added) / added


check = Checker(
    nearest_gains=Exercise(
        _nearest,
        _nearest_cases,
        {
            "find a believed direction for each true one, not the reverse.": (
                lambda pattern, believed, true: _nearest(pattern, true, believed)
            ),
            "nearest means the least absolute difference.": (
                lambda pattern, believed, true: pattern[
                    :, (true[:, None] - believed).argmin(axis=1)
                ]
            ),
            "this is still the rule by label: each path keeps its own column.": (
                lambda pattern, believed, true: pattern
            ),
        },
    ),
    unknown_share=Exercise(
        _unknown,
        _pilot_cases,
        {
            "that is the share which the estimate recovers. Return the rest.": (
                lambda v, gamma: 1 - _unknown(v, gamma)
            ),
            "the noise is missing: add the identity, as the estimate (14.3) does.": (
                lambda v, gamma: _unknown(v, gamma, noise=0)
            ),
            "divide by the trace of Gamma, to make it a share.": (
                lambda v, gamma: _unknown(v, gamma) * np.trace(gamma).real
            ),
        },
    ),
    break_even_symbols=Exercise(
        _break_even,
        lambda: [(3.5, 25.0, 48.0), (1.0, 30.0, 100.0)],
        {
            "that counts the symbols of data alone: add those spent on learning.": (
                lambda added, fixed, pilots: pilots * fixed / added
            ),
            "that is the share of time that learning may take. Return symbols.": (
                lambda added, fixed, pilots: added / (fixed + added)
            ),
        },
    ),
)
