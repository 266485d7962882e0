"""Checks for the exercises of Chapter 17."""

import numpy as np

from .._validate import RealArray
from .checker import Checker, Exercise


def _rounded(phases: RealArray, levels: int) -> RealArray:
    step = 2 * np.pi / levels
    return np.round(phases / step) * step


def _worth(saved_db: float, chains: RealArray, savings: RealArray) -> float:
    if saved_db > savings[-1]:
        return np.inf
    return float(np.exp(np.interp(saved_db, savings, np.log(chains))))


def _clamped(saved_db: float, chains: RealArray, savings: RealArray) -> float:
    return _worth(min(saved_db, savings[-1]), chains, savings)


def _without_logarithm(saved_db: float, chains: RealArray, savings: RealArray) -> float:
    return float(np.interp(saved_db, savings, chains, right=np.inf))


def _worth_cases() -> list[tuple]:
    curve = np.array([8, 16, 32]), np.array([0.0, 4, 6])
    return [(saved_db, *curve) for saved_db in (2.0, 5.5, 7.0)]


check = Checker(
    rounded_phases=Exercise(
        lambda phases, bits: _rounded(phases, 2**bits),
        lambda: [(np.array([-3.0, -1.2, 0.3, 1.0, 2.9, 6.1]), bits) for bits in (2, 3)],
        {
            "a shifter of b bits has 2 to the power b phases.": _rounded,
            "round to the nearest phase, not down.": (
                lambda phases, bits: _rounded(phases - np.pi / 2**bits, 2**bits)
            ),
            "the phases share a whole turn, not half of one.": (
                lambda phases, bits: _rounded(phases, 2 ** (bits + 1))
            ),
        },
        observe=lambda phases, *_: np.exp(1j * np.asarray(phases)),
    ),
    equal_chains=Exercise(
        _worth,
        _worth_cases,
        {
            "np.interp gives the curve's last value for anything beyond it. Return "
            "np.inf there.": _clamped,
            "join the points by straight lines in the logarithm of the chains.": (
                _without_logarithm
            ),
            "that is the logarithm of the number of chains. Undo it.": (
                lambda *arguments: np.log(_worth(*arguments))
            ),
        },
        observe=lambda chains, *_: 1 / np.asarray(chains),  # so that np.inf is a number
    ),
)
