"""Checks for the exercises of Chapter 16."""

import numpy as np

from .._validate import ComplexArray, RealArray
from .checker import Checker, Exercise


def _rates(h: ComplexArray, beams: ComplexArray, leak: float = 1) -> RealArray:
    heard = np.abs(h @ beams) ** 2
    wanted = heard.diagonal()
    return np.log2(1 + wanted / (1 + leak * (heard.sum(axis=1) - wanted)))


def _random(*shape: int) -> ComplexArray:
    real, imaginary = np.random.default_rng(shape).standard_normal((2, *shape))
    return real + 1j * imaginary


def _beams(h: ComplexArray, r: ComplexArray) -> ComplexArray:
    matched = np.linalg.solve(r, h.conj().T)
    return matched @ np.linalg.inv(h @ matched)


def _beam_cases() -> list[tuple]:
    roots = [_random(n, n + 1) for n in (3, 5)]
    return [(_random(2, len(x)), x @ x.conj().T) for x in roots]


check = Checker(
    user_rates=Exercise(
        _rates,
        lambda: [(_random(k, 4), _random(4, k) / 2) for k in (2, 3)],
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
