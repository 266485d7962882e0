"""Checks for the exercises of Chapter 15."""

import numpy as np
from numpy.random import Generator

from .._validate import RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .rules import no_truncation


def _angle(reactances: RealArray, own: complex = 74.1 + 42.5j) -> RealArray:
    return np.arctan((reactances + own.imag) / own.real)


def _rounded(loads: RealArray, values: RealArray, wrap: bool = True) -> RealArray:
    gaps = _angle(values)[:, None] - _angle(loads)
    return values[np.abs(np.sin(gaps) if wrap else gaps).argmin(axis=0)]


def _accepted(feed: complex, source: complex) -> float:
    return 4 * source.real * feed.real / abs(feed + source) ** 2


def _moved(loads: RealArray, frequency: float) -> RealArray:
    return np.where(loads > 0, loads * frequency, loads / frequency)


def _clear_of_ties(loads: RealArray, values: RealArray) -> RealArray:
    """The loads that round alike whether the wire's impedance is rounded or exact."""
    gaps = np.arcsin(np.abs(np.sin(_angle(np.unique(values))[:, None] - _angle(loads))))
    nearest, second = np.sort(gaps, axis=0)[:2]
    return loads[second - nearest > 0.004]


@seeded
def _rounding_cases(rng: Generator) -> Cases:
    yield array(-60, 20, 5000), array(-220, -42.5, 31.6)
    yield array(-300, 0, 80), array(10)
    yield array(0), array(-117, 32)
    yield array(32, -117, 0, 32), array(32, 0, -117, 32)
    yield array(-1e9, 1e9, -50, 0), array(-120, 1e4, 30)
    yield array(-30, 700, -90, -2000), np.array([32, -117])
    for count in [2, 2, 3, 3, 4, 5, 8, 16]:
        angles = rng.uniform(-np.pi / 2, np.pi / 2, count + 300)
        values, loads = np.split(74.1 * np.tan(angles) - 42.5, [count])
        loads = _clear_of_ties(loads, values)
        yield loads[:count], values
        yield loads, values
    for values in [array(10, 200, 60), array(-400, -100, -250)]:  # all of one kind
        yield _clear_of_ties(loads, values), values


@seeded
def _impedances(rng: Generator) -> Cases:
    yield 30 + 40j, 10 - 10j
    yield 21 + 75j, 21 - 75j  # matched
    yield 21 + 96j, 21 - 75j
    yield 21 + 75j, 21 + 75j
    yield 50 + 0j, 50 + 0j
    yield 74 + 42j, 50 + 0j
    yield 30j, 50 - 30j  # no resistance, so nothing enters
    yield 1e-3 + 0j, 2e-3 + 1e-3j
    for _ in range(16):
        resistances = draws.magnitudes(rng, 0.3, 1000, 2)
        yield tuple(map(complex, resistances, rng.uniform(-200, 200, 2)))


@seeded
def _drift_cases(rng: Generator) -> Cases:
    for frequency in [1.25, 1, 0.5, 1.5, 1.001, 0.2, 3]:
        yield array(-200, 0, 50), frequency
    yield array(30, 5), 0.9
    yield array(-30), 1.1
    for size, scale in [
        (1, 100),
        (2, 50),
        (4, 1e-3),
        (5, 1),
        (6, 1e6),
        (9, 60),
        (48, 300),
    ]:
        for frequency in [rng.uniform(0.5, 1), rng.uniform(1, 1.5)]:
            yield scale * rng.standard_normal(size), frequency


check = Checker(
    rounded_loads=Exercise(
        _rounded,
        _rounding_cases,
        {
            "nearest in ohms is not nearest in effect. Compare the angles t.": (
                lambda loads, values: values[abs(values[:, None] - loads).argmin(0)]
            ),
            "t = 90 and t = -90 degrees are the same open circuit: wrap round.": (
                lambda loads, values: _rounded(loads, values, wrap=False)
            ),
            "return the reactances, not their angles.": (
                lambda loads, values: _angle(_rounded(loads, values))
            ),
        },
        rules=(no_truncation((np.array([-60, 20]), array(-42.5, 31.6))),),
    ),
    accepted_share=Exercise(
        _accepted,
        _impedances,
        {
            "that is the share which bounces back. Return the share that enters.": (
                lambda feed, source: 1 - _accepted(feed, source)
            ),
            "the two impedances are in series: add them, with no conjugate.": (
                lambda feed, source: _accepted(feed, source.conjugate())
            ),
            "the reactances limit the current too.": (
                lambda feed, source: _accepted(feed.real, source.real)
            ),
            "the amplifier offers its squared voltage over four times r.": (
                lambda feed, source: _accepted(feed, source) / 4
            ),
        },
        floor=1e-3,
    ),
    reactances_at=Exercise(
        _moved,
        _drift_cases,
        {
            "a capacitor's reactance shrinks as the frequency rises.": (
                lambda loads, frequency: loads * frequency
            ),
            "a coil's reactance grows with the frequency.": (
                lambda loads, frequency: loads / frequency
            ),
            "the positive reactances are the coils.": (
                lambda loads, frequency: _moved(loads, 1 / frequency)
            ),
        },
        rules=(no_truncation((np.array([-200, 0, 55]), 1.03)),),
    ),
)
