"""How alike the subchannels of a link are: equations (16) and (17)."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from ..link import Link, checked_link, checked_pattern


def gram_matrix(link: Link, modification: ArrayLike | None = None) -> ComplexArray:
    r"""Equation (16): :math:`\hat G_{ij} = \mathrm{Tr}(\hat H_i^H \hat H_j)`.

    Parameters
    ----------
    link : Link
        Its path coefficients play no part. At most 4096 paths.
    modification : real array of shape (n_tx, L), optional
        The shapes :math:`\hat M`; all ones by default.

    Returns
    -------
    complex array of shape (L, L)

    Examples
    --------
    >>> twins = Link([1, 1], aoa=[0, 0], aod=[0, 0], n_tx=4, n_rx=4)
    >>> gram_matrix(twins).real
    array([[1., 1.],
           [1., 1.]])
    """
    checked_link(link)
    validate.count("a Gram matrix's n_paths", link.n_paths, validate.MAX_DESIGN_PATHS)
    receive, transmit = link.steering_rx, link.steering_tx
    if modification is not None:
        transmit = transmit * checked_pattern(link, modification, "modification")
    return (receive.conj().T @ receive) * (transmit.T @ transmit.conj())


def correlation_levels(gram: ArrayLike) -> RealArray:
    r"""Equation (17): :math:`\hat g_l = \sum_{j \ne l} |\hat G_{lj}|^2`, shaped (L,).

    Examples
    --------
    >>> correlation_levels([[1, 0.5j], [-0.5j, 1]])
    array([0.25, 0.25])
    """
    squares = np.abs(validate.complex_array("gram", gram)) ** 2
    if squares.ndim != 2 or squares.shape[0] != squares.shape[1]:
        raise ValueError(f"gram must be a square matrix, not of shape {squares.shape}")
    np.fill_diagonal(squares, 0)
    return squares.sum(axis=1)
