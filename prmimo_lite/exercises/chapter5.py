"""Checks for the exercises of Chapter 5, the sequential optimisation framework."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import helmert, null_space, orth

from .._validate import RealArray
from ..channels.clustered import ClusteredModel
from ..link import Link
from ..paper.correlation import correlation_levels, gram_matrix
from .checker import Checker, Exercise


def _unit(vector: RealArray) -> RealArray:
    return vector / np.linalg.norm(vector)


def _random_shapes(n_tx: int, n_paths: int, seed: int = 0) -> RealArray:
    shapes = np.random.default_rng(seed).random((n_tx, n_paths)) ** 2
    return shapes * np.sqrt(n_tx) / np.linalg.norm(shapes, axis=0)


def _overlaps(returned: ArrayLike, n_tx: int, n_paths: int) -> RealArray:
    """What all the right answers of `separate_twins` share."""
    shapes = np.asarray(returned)
    if shapes.shape != (n_tx, n_paths):
        raise ValueError(f"return an array of size {n_tx, n_paths}, not {shapes.shape}")
    shifts_phase = not np.allclose(shapes, np.abs(shapes))
    return np.append(shapes.conj().T @ shapes, shifts_phase)


def _larger_part(u: RealArray) -> RealArray:
    return max(np.maximum(u, 0), np.maximum(-u, 0), key=np.linalg.norm)


def _step(
    link: Link,
    shapes: RealArray,
    finished: list[int],
    weighted: bool,
    *,
    stale_levels: bool = False,
    sense: int = 1,
    unshaped: bool = False,
    exponent: int = 2,
    which: int = 0,
    clip: Callable[[RealArray], RealArray] = _larger_part,
    squared_norm: int | None = None,
) -> RealArray:
    """One step of SOF. Each keyword makes one usual mistake."""
    levels = correlation_levels(gram_matrix(link, None if stale_levels else shapes))
    waiting = [n for n in range(link.n_paths) if n not in finished]
    path = max(waiting, key=lambda n: sense * levels[n])
    transmit, receive = link.steering_tx, link.steering_rx
    signatures = transmit if unshaped else transmit * shapes
    b = transmit[:, [path]].conj() * signatures[:, finished]  # (19)
    overlaps = np.abs(receive[:, path].conj() @ receive[:, finished])
    b_matrix = ((b.conj() * overlaps ** (exponent * weighted)) @ b.T).real  # (21)
    part = clip(np.linalg.eigh(b_matrix).eigenvectors[:, which])
    shapes[:, path] = _unit(part) * np.sqrt(squared_norm or link.n_tx)
    return shapes


def _step_cases() -> list[tuple]:
    """Enough paths are finished that the lowest eigenvector is unique."""
    finished, cases = [4, 0, 7, 2, 9], []
    for seed in range(4):
        link = ClusteredModel(2, n_rays=5, n_tx=5, n_rx=3).draw(seed)
        shapes = np.ones((5, 10))
        shapes[:, finished[1:]] = _random_shapes(5, 4, seed)
        cases += [(link, shapes, finished, weighted) for weighted in (False, True)]
    return cases


def _project_ones(basis: RealArray) -> RealArray:
    return basis @ basis.sum(axis=0)


def _absolute_threshold(b: RealArray) -> RealArray:
    values, vectors = np.linalg.eigh(b)
    return _unit(_project_ones(vectors[:, values < 1e-10]))


def _null_cases() -> list[tuple]:
    rng = np.random.default_rng(0)
    factors = [rng.standard_normal(shape) for shape in [(4, 2), (7, 2), (8, 4)]]
    return [(factor @ factor.T,) for factor in [*factors, 1e-10 * factors[1]]]


check = Checker(
    separate_twins=Exercise(
        lambda n_tx, n_paths: np.sqrt(n_tx) * np.eye(n_tx, n_paths),
        lambda: [(4, 2), (5, 3), (6, 6)],
        {
            "they are uncorrelated. Now give each shape the squared norm n_tx.": np.eye,
            "a gain must be real and not negative. When is a sum of such terms 0?": (
                lambda n_tx, n_paths: np.sqrt(n_tx) * helmert(n_tx, True)[:n_paths].T
            ),
            "twins with the same shape are still twins.": (
                lambda n_tx, n_paths: np.ones((n_tx, n_paths))
            ),
        },
        _overlaps,
    ),
    sof_step=Exercise(
        _step,
        _step_cases,
        {
            "compute the levels with the present shapes.": (
                partial(_step, stale_levels=True)
            ),
            "the waiting path with the highest level goes next, not the lowest.": (
                partial(_step, sense=-1)
            ),
            "the arrows use a finished path's signature, which has its shape.": (
                partial(_step, unshaped=True)
            ),
            "the unweighted step is right. Now weight it by the receive overlaps.": (
                partial(_step, exponent=0)
            ),
            "the weight is the square of the receive overlap.": (
                partial(_step, exponent=1)
            ),
            "the weight is squared twice. A factor on b is squared in B.": (
                partial(_step, exponent=4)
            ),
            "that is the highest eigenvector. eigh puts the lowest first.": (
                partial(_step, which=-1)
            ),
            "eigh may return either sign. Keep the part with the larger norm.": (
                partial(_step, clip=lambda u: np.maximum(u, 0))
            ),
            "clipping sets entries to zero. It does not take their modulus.": (
                partial(_step, clip=np.abs)
            ),
            "scale the new shape to the squared norm n_tx.": (
                partial(_step, squared_norm=1)
            ),
        },
    ),
    single_element_scores=Exercise(
        lambda shapes: (shapes**2).sum(axis=1) / len(shapes),
        lambda: [(_random_shapes(4, 3),), (_random_shapes(6, 8),)],
        {
            "that is the diagonal of B. The one gain in use is sqrt(n_tx), not 1.": (
                lambda shapes: (shapes**2).sum(axis=1) / len(shapes) ** 2
            ),
            "each arrow, an entry of b, is divided by n_tx.": (
                lambda shapes: (shapes**2).sum(axis=1) * len(shapes)
            ),
            "a leakage is a sum of squares: square each term, then add.": (
                lambda shapes: shapes.sum(axis=1) ** 2 / len(shapes)
            ),
            "add over the finished paths, which are the columns.": (
                lambda shapes: (shapes**2).sum(axis=0) / len(shapes)
            ),
        },
    ),
    nearest_null_vector=Exercise(
        lambda b: _unit(_project_ones(null_space(b, 1e-10))),
        _null_cases,
        {
            "that fails on a tiny B. Compare each eigenvalue with the largest.": (
                _absolute_threshold
            ),
            "the direction is right. Now scale the vector to unit norm.": (
                lambda b: _project_ones(null_space(b, 1e-10))
            ),
            "that points away from the vector of ones. Change its sign.": (
                lambda b: -_unit(_project_ones(null_space(b, 1e-10)))
            ),
            "that projects on the range of B. Keep the zero eigenvalues instead.": (
                lambda b: _unit(_project_ones(orth(b, 1e-10)))
            ),
            "that is just one null vector. Project on all of them.": (
                lambda b: np.linalg.eigh(b).eigenvectors[:, 0]
            ),
        },
    ),
)
