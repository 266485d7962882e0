"""Convert and check the matrix of an antenna's ports: see docs/field-solvers.md."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import ComplexArray
from .._warn import warn

NEARLY_REAL = 0.02  # the most that z0's imaginary part may be, over its real part
NOISE = 0.02  # the most by which a measured S may return more than it gets
ASYMMETRY = 0.1  # between two entries of S. Noise at -40 dB stays well below it.


def square(name: str, values: ArrayLike) -> ComplexArray:
    """Return a complex matrix with a row and a column for each port."""
    matrix = validate.complex_array(name, values)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be square, not of shape {matrix.shape}")
    validate.count("the number of ports", len(matrix), validate.MAX_ANTENNAS)
    return matrix


def reference_ohms(z0: ArrayLike, n_ports: int) -> ComplexArray:
    """Return the impedance that ends each port, which must be nearly real."""
    ohms = validate.complex_array("z0", z0)
    if ohms.shape not in ((), (n_ports,)) or ohms.real.min() <= 0:
        raise ValueError(f"z0 must be 1 or {n_ports} real, positive values")
    ohms = ohms * np.ones(n_ports)
    tilts = np.abs(ohms.imag) / ohms.real
    if tilts.max() > NEARLY_REAL:
        raise ValueError(
            f"z0 is {ohms[tilts.argmax()]:.4g} ohms, but must be within "
            f"{NEARLY_REAL:.0%} of a real, positive value: tools disagree on what S "
            "means for any other. Renormalise the ports to 50 ohms in your solver, and "
            "export both S and the fields again. Do not renormalise S alone"
        )
    return ohms


def impedance_from(s: ComplexArray, z0: ComplexArray) -> ComplexArray:
    """Convert S, a matrix of travelling waves on ports of `z0` ohms, to Z."""
    most = np.linalg.norm(s, 2)
    if most > 1.1:
        raise ValueError(
            f"s returns up to {most:.3g} times the wave sent in, and no antenna "
            "returns more than it gets. Is it Z, or in dB? Give S as complex ratios, "
            "or Z in ohms to CoupledArray"
        )
    # If z0 is complex, a passive port can return a wave a little larger than it gets.
    allowed = 1 + 1e-12 + 2 * np.abs(np.angle(z0)).max()
    if most > allowed + NOISE or (most > allowed and _lacks_phases(s)):
        raise ValueError(
            f"s returns {100 * (most - 1):.2g}% more than the wave sent in. Are its "
            "phases missing, or degrees taken for radians? Give S as complex ratios, "
            "with its rows and columns in one order, from a calibrated measurement"
        )
    if most > allowed:
        raise ValueError(
            f"s returns {100 * (most - 1):.2g}% more than the wave sent in. So little "
            f"is rounding or noise: multiply s by 1 - {2 * (most - 1):.2g}"
        )
    identity = np.eye(len(s))
    if np.linalg.cond(identity - s) > 1e12:
        port = np.abs(np.linalg.svd(identity - s).Vh[-1]).argmax()
        raise ValueError(
            f"s makes port {port} (counted from 0) an open circuit, which takes no "
            "power. Connect it in your solver, or delete its row and column of s and "
            "its row of fields"
        )
    roots = np.sqrt(z0)
    return roots[:, None] * np.linalg.solve(identity - s, identity + s) * roots


def check_passive(z: ComplexArray) -> None:
    """Raise if some currents would draw power out of the antenna."""
    ohms = np.linalg.eigvalsh((z + z.conj().T) / 2)
    own_ohms = z.diagonal().real
    if ohms[0] >= -1e-9 * ohms[-1] and own_ohms.min() > 0:
        return
    if own_ohms.min() == 0:
        advice = (
            f"Port {own_ohms.argmin()} (counted from 0) has no resistance, so it takes "
            "no power. Connect it in your solver, or leave it out"
        )
    elif -ohms[0] < 0.02 * own_ohms.min():
        advice = (
            "If its rows and columns list the ports in the same order, so little is "
            f"the solver's error: add the wires' loss, at least {-2 * ohms[0]:.2g} "
            "ohms, to its diagonal"
        )
    else:
        advice = (
            "That is too much for a solver's error. Check that its rows and columns "
            "list the ports in the same order, and check its signs"
        )
    raise ValueError(
        f"impedance is not passive: some currents meet {ohms[0]:.3g} ohms, and would "
        f"give out power. {wrong_matrix(z) or advice}"
    )


def check_reciprocal(z: ComplexArray) -> None:
    """Warn if a passive Z couples two ports far more one way than the other.

    We judge by S at 50 ohms, where a measurement's noise is alike in every entry.
    """
    if np.allclose(z, z.T):
        return
    ends = 50 * np.eye(len(z))
    s = np.linalg.solve(z + ends, z - ends)
    coupling = np.abs(s - np.diag(s.diagonal()))
    sent = coupling.max(axis=0)
    heard = coupling.max(axis=1)
    # A port that was never driven gives itself away however weak the coupling is.
    one_way = (np.minimum(sent, heard) < 1e-9) & (np.maximum(sent, heard) > 1e-3)
    differences = np.abs(s - s.T)
    if one_way.any() or differences.max() > ASYMMETRY:
        m, n = np.unravel_index(differences.argmax(), s.shape)
        warn(
            f"the matrix is far from reciprocal: at 50 ohms, S[{m}, {n}] and "
            f"S[{n}, {m}] differ by {differences.max():.2g}. A one-path network "
            "analyser fills only the first column of S: drive each port in turn, and "
            "fill every column. Otherwise check that the rows and columns list the "
            "ports in the same order"
        )


def check_reactive(z: ComplexArray) -> None:
    """Warn if a solver's matrix has lost its imaginary part."""
    if _lacks_phases(z) and not wrong_matrix(z):
        warn(
            "the matrix couples its ports but has no imaginary part, unlike any real "
            "antenna's. Give the complex S or Z, and not its magnitude or real part"
        )


def _lacks_phases(matrix: ComplexArray) -> bool:
    """Whether a matrix is real, though it couples some ports."""
    coupling = matrix - np.diag(matrix.diagonal())
    return bool(coupling.any()) and not matrix.imag.any()


def wrong_matrix(z: ComplexArray) -> str:
    """What a matrix may be, if its entries are too small for an antenna's ohms."""
    size = np.abs(z).max()
    if size >= 10:
        return ""
    if size < 0.1:
        kind = "Y, or S"
    elif size <= 1:
        kind = "S"
    else:
        kind = "Z / z0, or S"
    return f"Is the matrix {kind}? Give Z in ohms, or S to from_scattering"
