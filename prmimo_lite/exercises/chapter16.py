"""Checks for the exercises of Chapter 16."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _rates(h: ComplexArray, beams: ComplexArray, leak: float = 1) -> RealArray:
    heard = np.abs(h @ beams) ** 2
    wanted = heard.diagonal()
    return np.log2(1 + wanted / (1 + leak * (heard.sum(axis=1) - wanted)))


def _beams(h: ComplexArray, r: ComplexArray) -> ComplexArray:
    matched = np.linalg.solve(r, h.conj().T)
    return matched @ np.linalg.inv(h @ matched)


@seeded
def _rate_cases(rng: Generator) -> Cases:
    yield array([1, 0], [1, 1]), array([2, 1], [0, 1j])
    h = array([1, 0], [0.6, 0.8])  # the text's own users
    for amplitude in [0.2, 20]:
        yield h, amplitude * h.T
        yield h, amplitude * np.linalg.inv(h)
    yield h, array([1, 1], [1, 1])  # each user hears both beams equally
    yield h, array([1, 0], [2, 0])  # one beam is off
    yield h, array([0, 3], [1, 0])
    yield h * [[1], [0]], h.T
    yield 1e-6 * h, 1e6 * h.T  # as with path loss
    yield h, 1e4 * np.linalg.inv(h)
    for users, feeds in [
        (1, 1),
        (1, 3),
        (2, 4),
        (3, 1),
        (3, 3),
        (4, 2),
        (5, 8),
        (8, 32),
    ]:
        for amplitude in [0.02, 1, 30]:
            h = draws.complex_normal(rng, users, feeds)
            yield h, amplitude * draws.complex_normal(rng, feeds, users)


@seeded
def _beam_cases(rng: Generator) -> Cases:
    yield array([1, 0]), array([1, 0.9], [0.9, 1])
    h, r = draws.complex_normal(rng, 2, 3), draws.hermitian(rng, array(0.3, 1, 2))
    yield h, np.eye(3)
    yield h, np.diag([1, 4, 0.5])
    yield h.real, r
    yield 1e-7 * h, r  # as with path loss
    yield h, 1e-9 * r
    yield h * [[1], [1e-3]], r  # one user is far away
    yield array([1, 0], [1, 1e-3]) @ h, r  # two users are almost alike
    yield h, draws.hermitian(rng, array(1e-6, 0.1, 2))  # the elements are very close
    for users, feeds in [
        (1, 1),
        (1, 4),
        (2, 2),
        (2, 5),
        (3, 3),
        (3, 4),
        (5, 8),
        (8, 32),
    ]:
        for real in [False, True]:
            r = draws.hermitian(rng, draws.magnitudes(rng, 0.01, 10, feeds), real)
            yield draws.complex_normal(rng, users, feeds), r


check = Checker(
    user_rates=Exercise(
        _rates,
        _rate_cases,
        {
            "each user also hears the other users' beams.": (
                lambda h, beams: _rates(h, beams, leak=0)
            ),
            "add along a row: what this user hears, not what its beam sends.": (
                lambda h, beams: _rates(beams.T, h.T)
            ),
            "return a rate for each user, not their sum.": (
                lambda h, beams: _rates(h, beams).sum()
            ),
        },
    ),
    nulling_beams=Exercise(
        _beams,
        _beam_cases,
        {
            "those have the least norm. We want the least power, so use R.": (
                lambda h, r: np.linalg.pinv(h)
            ),
            "those beams aim at their users, but have no nulls: use A's inverse.": (
                lambda h, r: np.linalg.solve(r, h.conj().T)
            ),
            "it is the inverse of R that appears in the beams (16.2).": (
                lambda h, r: _beams(h, np.asarray(np.linalg.inv(r), complex))
            ),
        },
    ),
)
