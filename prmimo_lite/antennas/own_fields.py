"""Fit and check the fields from a solver: see docs/field-solvers.md."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import ComplexArray
from .own_states import directions, warn

GAIN_OHMS = 120  # a half-wave dipole's power gain times its radiation resistance


def port_table(name: str, table: ArrayLike, n_ports: int) -> ComplexArray:
    """Return a complex table with a row for each port."""
    fields = validate.complex_array(name, table)
    if fields.ndim != 2 or len(fields) != n_ports or not fields.size:
        hint = ". Transpose it" if fields.shape[1:] == (n_ports,) else ""
        raise ValueError(
            f"{name} must be {n_ports} ports by angles, not {fields.shape}{hint}"
        )
    return fields


def fourier_fit(fields: ComplexArray, angles: ArrayLike | None) -> tuple:
    """The terms and orders of the longest Fourier series that the angles determine."""
    if angles is None:
        steps = np.linalg.norm(fields - np.roll(fields, 1, axis=1), axis=0)
        if steps[0] < steps[-1] / 100 - 1e-9 * np.abs(fields).max():
            warn("patterns ends as it starts: taken as 0 to 360 degrees. Pass angles=")
            fields = fields[:, :-1]
        n = fields.shape[1]
        misfit = np.zeros(len(fields))
        terms, orders = np.fft.fft(fields) / n, np.fft.fftfreq(n, 1 / n)
    else:
        if (angles := validate.angles("angles", angles)).shape != fields.shape[1:]:
            raise ValueError(f"angles must be {fields.shape[1]} values, as in a field")
        gaps = directions(np.degrees(angles), "angles", "0")[2]
        n = min(round(360 / gaps.max()), len(gaps), 1024)
        waves = np.exp(1j * np.outer(angles, orders := np.fft.fftfreq(n, 1 / n)))
        terms = np.linalg.solve(waves.conj().T @ waves, waves.conj().T @ fields.T).T
        misfit = np.mean(np.abs(terms @ waves.T - fields) ** 2, axis=1)
    # Noise puts a little of a port's power in the fastest terms; too few angles, a lot.
    rough = misfit + np.sum(np.abs(terms[:, np.abs(orders) > 0.4 * n]) ** 2, axis=1)
    if rough.max() > 0.01 * np.sum(np.abs(terms) ** 2) / min(len(terms), 100):
        raise ValueError(
            f"a field changes too fast for a step of {360 / n:.3g} degrees. Sample one "
            "full turn of one cut more finely, or measure with noise below -20 dB"
        )
    return terms, orders


def check_power(z: ComplexArray, patterns: Callable, lowest_dbi: float) -> None:
    """Warn if the ports radiate far more power than they take, or far less."""
    for n in (16, 720):  # a few angles clear most antennas; a narrow beam needs many
        powers = np.mean(np.abs(patterns(2 * np.pi * np.arange(n) / n)) ** 2, axis=1)
        dbi = 10 * np.log10(GAIN_OHMS * np.max(powers / z.diagonal().real) + 1e-99)
        if lowest_dbi <= dbi <= 15:  # more takes an antenna over 15 wavelengths tall
            return
    weak = "Are the fields for one volt, or of the wrong polarisation?"
    cause = weak if dbi < 0 else wrong_matrix(z) or "Are the fields in volts?"
    warn(f"the fields and the matrix imply a mean gain of {dbi:.0f} dBi. {cause}")


def wrong_matrix(z: ComplexArray) -> str:
    """What a matrix may be, if its entries are too small for an antenna's ohms."""
    size = np.abs(z).max()
    kind = "Y, or S" if size < 0.1 else "S" if size <= 1 else "Z / z0, or S"
    advice = f"Is the matrix {kind}? Give Z in ohms, or S to from_scattering"
    return advice if size < 10 else ""
