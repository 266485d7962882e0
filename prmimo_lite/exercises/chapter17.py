"""Checks for the exercises of Chapter 17."""

import numpy as np
from numpy.random import Generator

from .._validate import RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .messages import number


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


def _allowed_and_near(rounded: RealArray, phases: RealArray, bits: int) -> np.ndarray:
    """What right answers share, whichever turn they are in and way they break a tie."""
    moved = np.abs(np.exp(1j * rounded) - np.exp(1j * phases))
    return np.array([np.exp(1j * 2**bits * rounded), moved])


def _phase_fault(rounded: RealArray, phases: RealArray, bits: int) -> str:
    right = _rounded(phases, 2**bits)
    yours, ours = (_allowed_and_near(x, phases, bits) for x in (rounded, right))
    k = np.abs(yours - ours).max(axis=0).argmax()
    return (
        f"the phase {number(phases[k])} became {number(rounded[k], 8)}. The nearest "
        f"is {number(right[k], 8)}, give or take whole turns."
    )


@seeded
def _phase_cases(rng: Generator) -> Cases:
    yield array(0.3, 1, -1.2, 6.1), 2
    yield array(8), 2
    for bits in [1, 2, 3]:
        yield np.pi * array(0, 1, -1, 2, -2, 0.5, 0.25, -0.125), bits  # with ties
    for bits in [1, 2, 3, 4, 5, 6, 8, 10]:
        yield rng.uniform(-np.pi, np.pi, 5), bits
        yield rng.uniform(-30, 30, 32), bits
        yield np.pi / 2**bits * array(0.99, 1.01, -0.99, -1.01), bits


@seeded
def _worth_cases(rng: Generator) -> Cases:
    for saved_db in [2.0, 0.0, 4.0, 5, 6.0, 6.00001, 7.0, 0.01]:
        yield saved_db, np.array([8, 16, 32]), array(0, 4, 6)
    yield 1.0, array(1.5, 2.25, 1000), array(0.999, 1.002, 30)
    for count in [2, 3, 4, 5, 8]:
        chains = np.cumsum(rng.integers(1, 40, count))
        savings = draws.rising(rng, rng.uniform(-8, 3), 2, count)
        between = rng.uniform(savings[:-1], savings[1:])
        for saved_db in [*between, savings[0], savings[-1], savings[-1] + 0.1]:
            yield float(saved_db), chains, savings


check = Checker(
    rounded_phases=Exercise(
        lambda phases, bits: _rounded(phases, 2**bits),
        _phase_cases,
        {
            "a shifter of b bits has 2 to the power b phases.": _rounded,
            "round to the nearest phase, not down.": (
                lambda phases, bits: _rounded(phases - np.pi / 2**bits, 2**bits)
            ),
            "the phases share a whole turn, not half of one.": (
                lambda phases, bits: _rounded(phases, 2 ** (bits + 1))
            ),
        },
        observe=_allowed_and_near,
        explain=_phase_fault,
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
    ),
)
