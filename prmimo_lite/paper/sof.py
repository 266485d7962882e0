"""The sequential optimisation framework (SOF): (18)-(25) and Algorithm 1."""

from collections.abc import Callable, Iterator
from math import sqrt
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from ..link import Link, live_paths
from ._lapack import lowest_eigenvector, outer, plus_outer

Solve = Callable[[RealArray], ArrayLike]
Order = Callable[[RealArray], SupportsIndex]

# Taken from every entry of B, to choose among vectors of equal leakage m^T B m. Where
# they are all nearly orthogonal to a vector of ones, rounding still chooses.
TIE_BREAK = 1e-12


def sof(
    link: Link,
    *,
    weight_by_receiver: bool = False,
    solve: Solve | None = None,
    order: Order | None = None,
) -> RealArray:
    r"""Decorrelate the subchannels of a link, one path at a time.

    SOF amplifies rounding: another processor or BLAS build gives another, equally
    valid, result. Compare means and invariants, not digits.

    Parameters
    ----------
    link : Link
        At most 4096 paths and 256 antennas a side. A path whose coefficient is zero
        is left out, and keeps a column of ones.
    weight_by_receiver : bool
        False is unweighted SOF, as Algorithm 1 has it. True is weighted SOF, as in
        equation (21): each term of B is weighted by the squared receive overlap.
    solve : function, optional
        ``solve(B)`` takes the place of the lowest eigenvector, from the second step
        on. It returns a real vector of length :math:`N_t`, of any norm and either
        sign. SOF keeps the larger of its positive and negative parts, and scales it.
    order : function, optional
        ``order(levels)`` picks the next path, at every step. It gets the correlation
        levels of the paths that still wait, in the link's order, and returns a
        position in that array. The paper's choice is ``np.argmax``.

    Returns
    -------
    real array of shape (n_tx, L)
        The shapes :math:`\hat M`: non-negative columns of squared norm :math:`N_t`.

    Examples
    --------
    >>> modification = sof(Link([1, 1], aoa=[0, 0.1], aod=[0, 0.2], n_tx=4, n_rx=2))
    >>> (modification**2).sum(axis=0).round(9)
    array([4., 4.])
    """
    steps = dict(
        sof_steps(link, weight_by_receiver=weight_by_receiver, solve=solve, order=order)
    )
    modification = np.ones((link.n_tx, link.n_paths))
    modification.T[list(steps)] = list(steps.values())
    return modification


def sof_steps(
    link: Link,
    *,
    weight_by_receiver: bool = False,
    solve: Solve | None = None,
    order: Order | None = None,
) -> Iterator[tuple[int, RealArray]]:
    r"""Run :func:`sof` in the open: yield :math:`(n_i, \hat m_{n_i})` for each step.

    Examples
    --------
    >>> link = Link([1, 1, 1], aoa=[0, 0.1, 0.3], aod=[0, 0.1, 0.3], n_tx=4, n_rx=2)
    >>> next(sof_steps(link))  # the most correlated path goes first, unchanged
    (1, array([1., 1., 1., 1.]))
    >>> [path for path, _ in sof_steps(link, order=lambda levels: 0)]
    [0, 1, 2]
    """
    for name, function in (("solve", solve), ("order", order)):
        if function is not None and not callable(function):
            raise ValueError(f"{name} must be a function, not {function!r:.60}")
    paths = np.flatnonzero(live_paths(link))
    correlations = _Correlations(link, paths, weight_by_receiver)
    shape = np.ones(link.n_tx)
    for step in range(len(paths)):
        if order is None:
            n = int(correlations.levels.argmax())  # the most correlated that waits
        else:
            n = _chosen_by(order, correlations.levels)
        if step > 0:
            b_matrix = correlations.b_matrix(n)  # P4, (22)
            if solve is None:
                vector = _solve_p6(b_matrix, weight_by_receiver)  # (24)
            else:
                vector = _solved_by(solve, b_matrix)
            shape = _clip(vector)  # (25)
        correlations.finish(n, shape)
        yield int(paths[n]), shape


def _solve_p6(b_matrix: RealArray, weighted: bool) -> RealArray:
    """The lowest eigenvector of B.

    In a null space, unweighted SOF takes the one nearest to a vector of ones, and
    weighted SOF the one that NumPy returns.
    """
    if weighted:
        return np.linalg.eigh(b_matrix).eigenvectors[:, 0]
    return lowest_eigenvector(b_matrix, shift=TIE_BREAK)


def _chosen_by(order: Order, levels: RealArray) -> int:
    """The path that the reader's `order` picks. A finished path's level is -inf."""
    waiting = np.flatnonzero(np.isfinite(levels))
    position = order(np.maximum(levels[waiting], 0))  # rounding can pass below zero
    whole = isinstance(position, int | np.integer) and not isinstance(position, bool)
    if not whole or not -len(waiting) <= int(position) < len(waiting):
        raise ValueError(
            f"order(levels) must return a position among the {len(waiting)} levels "
            f"that it was given, as np.argmax does, but returned {position!r:.60}"
        )
    return int(waiting[int(position)])


def _solved_by(solve: Solve, b_matrix: RealArray) -> RealArray:
    """The reader's solution of P4, as a unit vector."""
    vector = validate.real_array("the result of solve(B)", solve(b_matrix))
    if vector.shape != (len(b_matrix),):
        raise ValueError(
            f"solve(B) must return a vector of shape (n_tx,) = ({len(b_matrix)},), "
            f"but returned one of shape {vector.shape}"
        )
    if not vector.any():
        raise ValueError("solve(B) returned a vector of zeros, which has no direction")
    vector /= np.abs(vector).max()  # so that no square overflows or underflows
    return vector / np.linalg.norm(vector)


def _clip(eigenvector: RealArray) -> RealArray:
    """Equation (25), for a unit eigenvector of either sign.

    Of its positive and negative parts, the one with the larger norm never has the
    higher leakage (an appendix proves it), so there is no need to evaluate both.
    """
    clipped = np.maximum(eigenvector, 0.0)
    power = clipped.dot(clipped)
    lead = power - 0.5
    if abs(lead) < 1e-4:  # mirror images: take the part that lies nearer element 1
        lead = -np.arange(len(clipped)).dot(eigenvector * np.abs(eigenvector))
    if lead < 0:
        clipped, power = clipped - eigenvector, 1 - power
    return clipped * sqrt(len(clipped) / power)


class _Correlations:
    """The levels (17) and the matrix B, kept up to date without recomputing G.

    Write v = a * m for a finished path. Then the arrows (19) are conj(a_n) * v, so B
    needs only the sum of the outer products v v^H. Here each path is a row.
    """

    def __init__(self, link: Link, paths: np.ndarray, weighted: bool) -> None:
        receive = link.steering_rx.T[paths]
        self.a = link.steering_tx.T[paths]
        self.a_conj, self.weighted = self.a.conj(), weighted
        self.rx_overlap = np.abs(receive.conj() @ receive.T) ** 2
        self.overlap = self.rx_overlap * np.abs(self.a_conj @ self.a.T) ** 2  # |G|^2
        self.levels = self.overlap.sum(axis=1) - 1
        self.finished = np.zeros_like(self.a)
        self.outer_sum = np.zeros((link.n_tx, link.n_tx), complex, order="F")

    def b_matrix(self, n: int) -> RealArray:
        """Return the matrix B of P4 for path n and the paths finished so far."""
        total = self.outer_sum
        if self.weighted:  # the weights belong to path n, so sum afresh
            total = (self.finished.T * self.rx_overlap[n]) @ self.finished.conj()
        return (outer(self.a_conj[n], self.a[n]) * total).real

    def finish(self, n: int, shape: RealArray) -> None:
        """Give path n its shape. Only row n of G changes."""
        v = self.a[n] * shape
        new_overlap = self.rx_overlap[n] * np.abs(self.a_conj.dot(v)) ** 2
        self.levels += new_overlap - self.overlap[n]
        self.levels[n] = -np.inf  # never chosen again
        if self.weighted:
            self.finished[n] = v
        else:
            self.outer_sum = plus_outer(self.outer_sum, v)
