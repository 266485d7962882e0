"""Checks for the exercises of Chapter 14."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _nearest(pattern: RealArray, believed: RealArray, true: RealArray) -> RealArray:
    return pattern[:, np.abs(true[:, None] - believed).argmin(axis=1)]


def _unknown(v: ComplexArray, gamma: ComplexArray, noise: float = 1) -> float:
    known = v.conj().T @ gamma
    heard = known @ v + noise * np.eye(v.shape[1])
    found = known.conj().T @ np.linalg.solve(heard, known)
    return 1 - np.trace(found).real / np.trace(gamma).real


def _break_even(added: float, fixed: float, pilots: float) -> float:
    return pilots * (fixed + added) / added


@seeded
def _nearest_cases(rng: Generator) -> Cases:
    pattern, believed = array([1, 2, 3], [4, 5, 6]), array(0, 0.5, -1)
    yield pattern, believed, array(0.4, -0.2, 0.1)
    yield pattern, believed, believed[[2, 0, 1]]
    yield pattern, believed, array(1.5, -1.5, 1.2)  # beyond every believed angle
    yield pattern, array(0.1, 0.1001, 0.1003), array(0.10021, 0.10004, 0.10019)
    # Where two believed paths tie, they have the same column, so either is right.
    yield pattern[:, [0, 0, 2]], believed, array(0.25, -0.9, 0.3)
    yield pattern[:, [0, 1, 0]], array(0.5, -1, 0.5), array(0.5, 0.6, -0.8)
    sizes = [(1, 1, 1), (1, 4, 4), (3, 3, 3), (2, 7, 7), (5, 2, 2), (32, 80, 80)]
    for n_tx, n_believed, n_true in [*sizes, (2, 3, 6), (3, 6, 2), (2, 8, 200)]:
        believed = rng.uniform(-1.5, 1.5, n_believed)
        true = rng.uniform(-1.5, 1.5, n_true)
        yield draws.gains(rng, n_tx, n_believed), believed, true


@seeded
def _pilot_cases(rng: Generator) -> Cases:
    yield array([2]), array([3])
    yield array([1, 1, 1]), array([1])  # one pilot, repeated
    yield array([1], [1j]), np.eye(2)
    gamma = draws.hermitian(rng, array(0.2, 1, 3))
    pilots = draws.complex_normal(rng, 3, 2)
    yield 0 * pilots, gamma
    yield np.tile(pilots, 4), gamma
    yield pilots * [1, 0], gamma
    yield pilots.real, gamma
    yield 1e5 * pilots, 1e-10 * gamma  # as with path loss
    yield pilots, np.diag([2.0, 0, 1])
    yield pilots, draws.hermitian(rng, array(0, 0, 2))
    for wires, count in [
        (1, 1),
        (2, 1),
        (2, 2),
        (2, 5),
        (3, 3),
        (4, 2),
        (5, 9),
        (24, 8),
    ]:
        for strength in [0.1, 1, 20]:
            gamma = draws.hermitian(rng, draws.magnitudes(rng, 1e-3, 5, wires))
            yield strength * draws.complex_normal(rng, wires, count), gamma


@seeded
def _block_cases(rng: Generator) -> Cases:
    yield from [
        (2.0, 25.0, 48),
        (3, 25, 1),
        (5.0, 5.0, 7),
        (4.0, 0.0, 10),
        (1e-4, 30.0, 8),
    ]
    for _ in range(12):
        added, fixed = draws.magnitudes(rng, 0.05, 60, 2)
        yield added, fixed, draws.whole(rng, 1, 500)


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
        floor=1e-3,
    ),
    break_even_symbols=Exercise(
        _break_even,
        _block_cases,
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
