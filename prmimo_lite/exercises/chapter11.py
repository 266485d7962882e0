"""Checks for the exercises of Chapter 11."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .results import run
from .rules import no_call

Pattern = Callable[[RealArray], RealArray]

_FRONT = np.pi * (np.arange(-1000, 1000) + 0.5) / 2000


def _power(pattern: Pattern) -> RealArray:
    return np.mean(pattern(_FRONT) ** 2, axis=1)


def _worth(
    others: ComplexArray, column: ComplexArray, snr_db: float, mistake: str = ""
) -> float:
    snr = snr_db if mistake == "decibels" else 10 ** (snr_db / 10)
    mode_snr = snr if mistake == "unshared" else snr / len(column)
    kernel = np.eye(len(column)) + mode_snr * others @ others.conj().T
    left = column if mistake == "conjugate" else column.conj()
    nats = np.log1p(mode_snr * (left @ np.linalg.solve(kernel, column)).real)
    return float(nats if mistake == "nats" else nats / np.log(2))


def _three_elements(angles: RealArray) -> RealArray:
    """Gains of 2, of cos(angle) and of 0."""
    cosine = np.cos(angles)
    return np.array([np.full_like(cosine, 2), cosine, 0 * cosine])


def _beams(rng: Generator, count: int, width: float, peak: float) -> Pattern:
    """Beams that fade before endfire, so that any 500 even angles measure them well."""
    centres = rng.uniform(-1, 1, count) * (np.pi / 2 - 2 * width)
    peaks = peak * rng.uniform(0.5, 1, count)

    def antenna(angles: RealArray) -> RealArray:
        """Beams in random directions."""
        offsets = np.subtract.outer(angles, centres) / width
        return np.moveaxis(peaks * np.exp(-(offsets**2)), -1, 0)

    return antenna


def _enough_angles(answer: Callable[[Pattern], RealArray]) -> str:
    asked: set[float] = set()

    def rippled(angles: RealArray) -> RealArray:
        """So fine that an adaptive rule, too, asks for many angles."""
        asked.update(np.ravel(angles))
        return np.array([2 + np.cos(300 * np.asarray(angles))])

    run(answer, (rippled,))
    if len(asked) >= 500:
        return ""
    return f"the exercise asks for at least 500 angles, and this uses {len(asked)}."


@seeded
def _power_cases(rng: Generator) -> Cases:
    yield (_three_elements,)
    yield (lambda angles: np.array([3 + np.sin(angles)]),)
    yield (lambda angles: np.array([1 + np.cos(np.subtract(angles, 1))] * 2),)
    for count, width, peak in [
        (1, 0.5, 1),
        (2, 0.3, 1e-4),
        (4, 0.03, 8),
        (32, 0.2, 50),
    ]:
        yield (_beams(rng, count, width, peak),)


@seeded
def _worth_cases(rng: Generator) -> Cases:
    others = array([1], [1j])
    yield others, array(2, 1j), 10.0
    yield others, array(1, -1j), 0  # at right angles to the other column
    yield others, array(2, 2j), 30.0  # along it
    yield others, array(0, 0j), 10.0
    yield 0 * others, array(1, 1j), 10.0
    yield others[:, [0, 0, 0]], array(1, 2j), 10.0
    yield array([1], [0], [0]), array(1, 1, 0), 10
    yield 1e-6 * others, 1e-6 * array(2, 1j), 124.0  # as with path loss
    sizes = [(2, 0), (1, 1), (1, 4), (2, 2), (2, 5), (3, 1), (3, 3), (5, 2), (8, 31)]
    for n_rx, n_others in sizes:
        for snr_db in [rng.uniform(-30, 0), rng.uniform(0, 50)]:
            others = draws.complex_normal(rng, n_rx, n_others)
            yield others, draws.complex_normal(rng, n_rx), snr_db


check = Checker(
    radiated_power=Exercise(
        _power,
        _power_cases,
        {
            "a pattern is an amplitude: square it before you average.": (
                lambda f: f(_FRONT).mean(axis=1)
            ),
            "square first, then average; this is the square of the mean.": (
                lambda f: f(_FRONT).mean(axis=1) ** 2
            ),
            "this is the integral. Divide by pi, so that isotropic gives 1.": (
                lambda f: np.pi * _power(f)
            ),
            "the pattern takes radians, and you gave it degrees.": (
                lambda f: np.mean(f(np.degrees(_FRONT)) ** 2, axis=1)
            ),
            "average over the front only, from -pi/2 to pi/2.": (
                lambda f: np.mean(f(2 * _FRONT) ** 2, axis=1)
            ),
            "return the power as a ratio, not in dB.": (
                lambda f: 10 * np.log10(_power(f))
            ),
        },
        tolerance=5e-3,
        rules=(_enough_angles,),
    ),
    column_worth=Exercise(
        _worth,
        _worth_cases,
        {
            "snr_db is in dB: convert it.": partial(_worth, mistake="decibels"),
            "divide the SNR among the n_rx modes.": partial(_worth, mistake="unshared"),
            "the h on the left needs conj().": partial(_worth, mistake="conjugate"),
            "this is in nats: use log2.": partial(_worth, mistake="nats"),
        },
        rules=(
            no_call(
                "no determinant",
                (np.eye(2, dtype=complex), array(1, 1j), 10.0),
                "det",
                "slogdet",
                "capacity",
            ),
        ),
    ),
)
