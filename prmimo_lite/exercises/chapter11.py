"""Checks for the exercises of Chapter 11."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._validate import ComplexArray, RealArray
from .checker import Checker, Exercise

Pattern = Callable[[RealArray], RealArray]

_FRONT = np.pi * (np.arange(-1000, 1000) + 0.5) / 2000


def _power(pattern: Pattern) -> RealArray:
    return np.mean(pattern(_FRONT) ** 2, axis=1)


def _power_cases() -> list[tuple]:
    def three_elements(angles: RealArray) -> RealArray:
        return np.array([2 + 0 * angles, 1 + np.cos(angles), np.exp(angles / 100)])

    return [(three_elements,), (lambda angles: np.array([3 + np.sin(angles)]),)]


def _worth(
    others: ComplexArray, column: ComplexArray, snr_db: float, mistake: str = ""
) -> float:
    snr = snr_db if mistake == "decibels" else 10 ** (snr_db / 10)
    mode_snr = snr if mistake == "unshared" else snr / len(column)
    kernel = np.eye(len(column)) + mode_snr * others @ others.conj().T
    left = column if mistake == "conjugate" else column.conj()
    nats = np.log1p(mode_snr * (left @ np.linalg.solve(kernel, column)).real)
    return float(nats if mistake == "nats" else nats / np.log(2))


def _worth_cases() -> list[tuple]:
    real, imaginary = np.random.default_rng(9).standard_normal((2, 3, 6))
    channel = (real + 1j * imaginary) / 4
    return [
        (channel[:, 1:], channel[:, 0], 3.0),
        (channel[:2, :3], channel[:2, 4], 7.0),
    ]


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
    ),
)
