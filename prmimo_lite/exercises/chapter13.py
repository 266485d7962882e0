"""Checks for the exercises of Chapter 13."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..antennas.dipoles import dipole_array
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _seen(z: ComplexArray, reactances: RealArray, unit: complex = 1j) -> complex:
    loaded = z[1:, 1:] + unit * np.diag(reactances)
    return z[0, 0] - z[0, 1:] @ np.linalg.solve(loaded, z[1:, 0])


def _efficiency(z: ComplexArray, currents: ComplexArray, loss_ohms: float) -> float:
    drawn = np.vdot(currents, z @ currents).real
    return 1 - loss_ohms * np.vdot(currents, currents).real / drawn


_PAIR = array([70 + 40j, 40 - 30j], [40 - 30j, 70 + 40j])


def _wires(rng: Generator, count: int, loss_ohms: float) -> ComplexArray:
    """The impedances of scattered dipoles, each detuned by a reactance of its own."""
    across = rng.permutation(draws.rising(rng, 0, 0.12, count))
    places = np.column_stack([across, rng.uniform(-0.3, 0.3, count)])
    detuning = 1j * np.diag(rng.uniform(-60, 60, count))
    return dipole_array(places, 1, loss_ohms).impedance + detuning


@seeded
def _antennas(rng: Generator) -> Cases:
    for load in [-40, 0, 200, -200, 1e4]:
        yield _PAIR, array(load)
    yield dipole_array([(0, 0), (0, 0.02)], 1).impedance, array(-60)  # very close
    for count in [2, 3, 3, 4, 5, 7, 13]:
        yield _wires(rng, count, 1), rng.uniform(-300, 300, count - 1)
    yield _wires(rng, 5, 0), array(0, -42.5, 1e6, 0)
    yield _wires(rng, 4, 10), array(50, 50, 50)
    yield _wires(rng, 3, 1) + np.diag([-20, 30, 5]), array(-90, 20)  # unlike wires


@seeded
def _efficiency_cases(rng: Generator) -> Cases:
    yield _PAIR, array(1, -1), 3.0
    yield _PAIR, array(0, 2j), 7
    for distance in [0.5, 0.1, 0.02, 0.012]:
        pair = dipole_array([(0, 0), (distance, 0)], 1, 1).impedance
        yield pair, array(1, -1), 1.0
    for count, loss in [(1, 2), (2, 0), (2, 0.01), (3, 1), (4, 4), (5, 90), (13, 0.5)]:
        z = _wires(rng, count, loss)
        for scale in [1, draws.magnitude(rng, 1e-9, 100)]:
            yield z, scale * draws.complex_normal(rng, count), float(loss)


check = Checker(
    input_impedance=Exercise(
        _seen,
        _antennas,
        {
            "that is the wire alone. The induced currents act back on it.": (
                lambda z, x: z[0, 0]
            ),
            "the induced currents have a minus sign, as in equation (13.4).": (
                lambda z, x: 2 * z[0, 0] - _seen(z, x)
            ),
            "a load is j times its reactance.": lambda z, x: _seen(z, x, unit=1),
            "the load's impedance is +jX: check its sign.": lambda z, x: _seen(z, -x),
        },
    ),
    efficiency=Exercise(
        _efficiency,
        _efficiency_cases,
        {
            "that is the share lost as heat. Return the share radiated.": (
                lambda z, i, loss: 1 - _efficiency(z, i, loss)
            ),
            "the unfed wires carry current too, and they also get warm.": (
                lambda z, i, loss: 1 - loss * abs(i[0]) ** 2 / np.vdot(i, z @ i).real
            ),
            "the power drawn includes the mutual resistances: use all of Z.real.": (
                lambda z, i, loss: 1 - loss / z[0, 0].real
            ),
        },
    ),
)
