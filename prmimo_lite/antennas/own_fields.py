"""Fit and check the fields from a solver: see docs/field-solvers.md."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from .._warn import warn
from .own_ports import wrong_matrix
from .own_states import directions

GAIN_OHMS = 120  # a half-wave dipole's power gain times its radiation resistance
# Limits on a port's mean power gain round the horizon.
HIGHEST_DBI = 15  # more takes an antenna over 15 wavelengths tall
LOWEST_DBI = -25
BELOW_BEST_DB = 20
ANGLES_AT_ONCE = 2048  # in a fit, to bound its memory


def port_table(name: str, table: ArrayLike, n_ports: int) -> ComplexArray:
    """Return a complex table with a row for each port."""
    fields = validate.complex_array(name, table)
    if fields.ndim != 2 or len(fields) != n_ports or not fields.size:
        hint = ". Transpose it" if fields.shape[1:] == (n_ports,) else ""
        raise ValueError(
            f"{name} must be {n_ports} ports by angles, not {fields.shape}{hint}"
        )
    return fields


def fourier_fit(
    fields: ComplexArray, angles: ArrayLike | None
) -> tuple[ComplexArray, RealArray]:
    """The terms and orders of the longest Fourier series that the angles determine."""
    if angles is None:
        fields = _without_repeat(fields)
        n_terms = fields.shape[1]
        orders = np.fft.fftfreq(n_terms, 1 / n_terms).astype(float)
        terms = np.fft.fft(fields) / n_terms
        misfit = np.zeros(len(fields))
    else:
        angles = validate.angles("angles", angles)
        if angles.shape != fields.shape[1:]:
            raise ValueError(f"angles must be {fields.shape[1]} values, as in a field")
        _, _, gaps = directions(np.degrees(angles), "angles", "0")
        n_terms = min(round(360 / gaps.max()), len(gaps), 1024)
        orders = np.arange(n_terms, dtype=float) - n_terms // 2
        terms, misfit = _least_squares(fields, angles, orders)
    # Noise puts a little of a port's power in the fastest terms; too few angles, a lot.
    powers = np.abs(terms) ** 2
    fastest = np.abs(orders) > 0.4 * n_terms
    rough = misfit + powers[:, fastest].sum(axis=1)
    if rough.max() > 0.01 * powers.sum() / min(len(terms), 100):
        raise ValueError(
            f"a field changes too fast for a step of {360 / n_terms:.3g} degrees. "
            "Sample one full turn of one cut more finely, or measure with noise below "
            "-20 dB. A field of the wrong polarisation may be nothing but noise"
        )
    return terms, orders


def _least_squares(
    fields: ComplexArray, angles: RealArray, orders: RealArray
) -> tuple[ComplexArray, RealArray]:
    """Each port's terms of these consecutive orders, and its mean squared error."""
    # Two waves' overlap depends only on how far apart their orders are.
    overlaps = np.zeros(len(orders), complex)
    projections = np.zeros((len(fields), len(orders)), complex)
    for start in range(0, len(angles), ANGLES_AT_ONCE):
        some = slice(start, start + ANGLES_AT_ONCE)
        conjugate_waves = np.exp(-1j * np.outer(angles[some], orders))
        overlaps += conjugate_waves[:, 0].conj() @ conjugate_waves
        projections += fields[:, some] @ conjugate_waves
    terms = np.linalg.solve(toeplitz(overlaps), projections.T).T
    total = np.sum(np.abs(fields) ** 2, axis=1)
    explained = np.sum(terms.conj() * projections, axis=1).real
    return terms, (total - explained) / len(angles)


def check_phases(name: str, table: ComplexArray) -> None:
    """Warn if the fields of several ports are mere magnitudes."""
    if len(table) > 1 and table.any() and np.array_equal(table, np.abs(table)):
        warn(
            f"{name} has no phases, so the ports cannot form the right beams. Export "
            "the complex field, and not its magnitude or the gain"
        )


def check_driven_ports(
    s: ComplexArray, fields: ComplexArray, z: ComplexArray, patterns: Callable
) -> None:
    """Warn of a port that takes power and radiates none, with the others ended in z0.

    `check_power` can miss it, since its pattern borrows from the neighbours' fields.
    """
    taken = 1 - np.sum(np.abs(s) ** 2, axis=0)
    powers = np.mean(np.abs(fields) ** 2, axis=1)
    dbi = 10 * np.log10(powers / np.maximum(taken, 1e-9) + 1e-99)
    takes_power = taken > 0.01  # less may be an error in S
    best = dbi.max(where=takes_power, initial=-np.inf)
    dead = np.flatnonzero(takes_power & (dbi < max(LOWEST_DBI, best - BELOW_BEST_DB)))
    if dead.size and not _power_doubt(z, patterns, from_table=True, n_angles=720):
        warn(
            f"ports {dead.tolist()} (counted from 0) take power, but radiate next to "
            "nothing in the polarisation kept. Was each one driven when its field was "
            "exported? If so, a feed there wastes a chain: delete its row and column "
            "of s, and its row of the fields. An unfed port may stay"
        )


def check_power(z: ComplexArray, patterns: Callable, from_table: bool) -> None:
    """Warn if the ports radiate far more power than they take, or far less.

    Only a table can be too weak: a formula may be as lossy as it likes.
    """
    # A few angles clear most antennas, but a narrow beam needs many.
    if _power_doubt(z, patterns, from_table, n_angles=16):
        doubt = _power_doubt(z, patterns, from_table, n_angles=720)
        if doubt:
            warn(doubt)


def _power_doubt(
    z: ComplexArray, patterns: Callable, from_table: bool, n_angles: int
) -> str:
    """What is wrong with the ports' mean gains round the horizon, or "" if nothing."""
    circle = 2 * np.pi * np.arange(n_angles) / n_angles
    powers = np.mean(np.abs(patterns(circle)) ** 2, axis=1)
    dbi = 10 * np.log10(GAIN_OHMS * powers / z.diagonal().real + 1e-99)
    best = dbi.max()
    finding = f"the fields and the matrix imply a mean gain of {best:.0f} dBi"
    scale = (
        "Divide volts by sqrt(60 * incident watts) for from_scattering, or by 60 * "
        "amperes for CoupledArray"
    )
    if best > HIGHEST_DBI:
        return f"{finding}. {wrong_matrix(z) or f'Are the fields in volts? {scale}'}"
    if not from_table:
        return ""
    if best < LOWEST_DBI:
        return f"{finding}. Is it the wrong polarisation, or the wrong scale? {scale}"
    dead = np.flatnonzero(dbi < max(LOWEST_DBI, best - BELOW_BEST_DB))
    if dead.size:
        return (
            f"ports {dead.tolist()} (counted from 0) radiate next to nothing in the "
            f"polarisation kept: a mean gain of at most {dbi[dead].max():.0f} dBi, "
            f"against {best:.0f} for the best port. A feed there wastes a chain: "
            "delete its row and column of the matrix, and its row of the fields. An "
            "unfed port may stay, since its load can still act on the others"
        )
    return ""


def _without_repeat(fields: ComplexArray) -> ComplexArray:
    """Drop a last column that repeats the first, as 360 degrees repeats 0."""
    steps = np.linalg.norm(fields - np.roll(fields, 1, axis=1), axis=0)
    if steps[0] < steps[-1] / 100 - 1e-9 * np.abs(fields).max():
        warn("patterns ends as it starts: taken as 0 to 360 degrees. Pass angles=")
        return fields[:, :-1]
    return fields
