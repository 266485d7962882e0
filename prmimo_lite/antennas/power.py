"""Capacity when the power that a whole array radiates is what counts: Chapter 12."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from ..rates import joint_channel, linear_snr, pour
from .slopes import TINY, one_receiver

SINGULAR = 1e-12  # R counts as singular below this ratio of its eigenvalues


class Transmitter(NamedTuple):
    """An antenna, once set, on one link. A design may return one to a study.

    Attributes
    ----------
    channel : complex array of shape (n_rx, n_feeds)
        The channel H from the feeds to the receiver.
    power_matrix : complex array of shape (n_feeds, n_feeds)
        The power matrix R. A signal x draws the power :math:`x^H R x`.
    """

    channel: ComplexArray
    power_matrix: ComplexArray


def radiated_capacity(
    channel: ArrayLike, power_matrix: ArrayLike, snr_db: ArrayLike = 10
) -> RealArray:
    r"""Return the best rate of any signal that draws no more than the power ρ.

    That is the largest :math:`\log_2\det(I + H S H^H)` with Tr(R S) at most ρ. It is
    found by water-filling on :math:`H R^{-1/2}`. R must be Hermitian and positive
    definite. The result is in bit/s/Hz, and has the shape of `snr_db`.

    Examples
    --------
    >>> print(radiated_capacity([[1, 1]], [[1, 0.5], [0.5, 1]], snr_db=0).round(2))
    1.22
    """
    per_unit_power = whitened(joint_channel(channel), power_matrix)
    strengths = np.linalg.svd(per_unit_power, compute_uv=False) ** 2
    positive = np.maximum(strengths, TINY)  # a channel may carry nothing
    snrs = validate.real_array("snr_db", snr_db)
    totals = np.array([linear_snr(snr) for snr in snrs.flat])
    powers = pour(1 / positive, totals[:, None])  # a row for each SNR
    nats = np.log1p(strengths * powers).sum(axis=1)
    return np.reshape(nats, snrs.shape) / np.log(2)


def whitened(channel: ArrayLike, power_matrix: ArrayLike) -> ComplexArray:
    """Check H and R, and return H R^-1/2, up to a rotation that changes no rate."""
    matrix = validate.complex_array("channel", channel)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise ValueError(f"channel must have shape (n_rx, n_tx), not {matrix.shape}")
    validate.count("the channel's size", max(matrix.shape), validate.MAX_ANTENNAS)
    return matrix @ inverse_root(power_matrix, matrix.shape[1])


def inverse_root(power_matrix: ArrayLike, size: int) -> ComplexArray:
    """Check R, and return a matrix B for which B^H R B is the identity."""
    matrix = validate.complex_array("power_matrix", power_matrix)
    if matrix.shape != (size, size):
        raise ValueError(
            f"power_matrix must have shape {(size, size)}, not {matrix.shape}"
        )
    if np.abs(matrix - matrix.conj().T).max() > 1e-8 * np.abs(matrix).max():
        raise ValueError("power_matrix must be Hermitian")
    costs, signals = np.linalg.eigh(matrix)
    if costs[0] <= SINGULAR * costs[-1]:
        raise ValueError(
            f"the power matrix is singular or indefinite (eigenvalues {costs[0]:.2g} "
            f"to {costs[-1]:.2g}), so some signal would draw no power: add some loss"
        )
    return signals / np.sqrt(costs)


def capacity_slopes(
    channel: ComplexArray, power_matrix: ComplexArray, snr_db: float
) -> tuple[float, ComplexArray, ComplexArray]:
    """Return the radiated capacity, and the matrices W and P of (12.7).

    Small changes dH and dR change the capacity by Re Tr(W^H dH) - Tr(P dR). This is
    for optimisers, so no input is checked.
    """
    # The capacity depends on H and R only through the matrix A = H R^-1 H^H.
    beams = np.linalg.solve(power_matrix, channel.conj().T)
    received = channel @ beams
    # `one_receiver` takes a stack of such matrices, and gives the slope in each.
    nats, slopes = one_receiver(received[None], linear_snr(snr_db))
    capacity = nats[0] / np.log(2)
    weighted = slopes[0] @ beams.conj().T / np.log(2)
    w = 2 * weighted
    p = beams @ weighted
    return capacity, w, p
