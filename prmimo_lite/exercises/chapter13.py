"""Checks for the exercises of Chapter 13."""

import numpy as np

from .._validate import ComplexArray, RealArray
from ..antennas.dipoles import dipole_array
from .checker import Checker, Exercise


def _seen(z: ComplexArray, reactances: RealArray, unit: complex = 1j) -> complex:
    loaded = z[1:, 1:] + unit * np.diag(reactances)
    return z[0, 0] - z[0, 1:] @ np.linalg.solve(loaded, z[1:, 0])


def _antennas() -> list[tuple[ComplexArray, RealArray]]:
    wires = [(0, 0), (0, 0.2), (0.1, -0.15), (-0.3, 0)]
    loads = np.array([-90.0, 20, 300])
    return [(dipole_array(wires[:n], 1, 4).impedance, loads[: n - 1]) for n in (2, 4)]


def _efficiency(z: ComplexArray, currents: ComplexArray, loss_ohms: float) -> float:
    drawn = np.vdot(currents, z @ currents).real
    return 1 - loss_ohms * np.vdot(currents, currents).real / drawn


def _efficiency_cases() -> list[tuple]:
    currents = np.array([1, -0.8 + 0.3j, 0.5j, -0.2])
    return [(z, currents[: len(z)], 4.0) for z, _ in _antennas()]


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
