"""Checks for the exercises of Chapter 5, the sequential optimisation framework."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.linalg import helmert, null_space, orth

from .._validate import ComplexArray, RealArray
from ..link import Link
from ..paper.correlation import correlation_levels, gram_matrix
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _unit(vector: RealArray) -> RealArray:
    return vector / np.linalg.norm(vector)


def _larger_part(u: RealArray) -> RealArray:
    return max(np.maximum(u, 0), np.maximum(-u, 0), key=np.linalg.norm)


def _project_ones(basis: RealArray) -> RealArray:
    return basis @ basis.sum(axis=0)


def _absolute_threshold(b: RealArray) -> RealArray:
    values, vectors = np.linalg.eigh(b)
    return _unit(_project_ones(vectors[:, values < 1e-10]))


def _overlaps(shapes: RealArray, n_tx: int, n_paths: int) -> RealArray:
    """What all the right answers of `separate_twins` share."""
    shifts_phase = not np.allclose(shapes, np.abs(shapes))
    return np.append(shapes.conj().T @ shapes, shifts_phase)


def _twins_fault(shapes: RealArray, n_tx: int, n_paths: int) -> str:
    if not np.allclose(shapes, np.abs(shapes)):
        return "a gain must be real and not negative."
    overlaps = np.abs(shapes.T @ shapes)
    errors = np.abs(overlaps - n_tx * np.eye(n_paths))
    one, other = np.unravel_index(errors.argmax(), errors.shape)
    if one != other:
        return f"columns {one} and {other} share an element, so they are correlated."
    squared = overlaps[one, one]
    return f"column {one} has the squared norm {squared:.8g}, where {n_tx} is needed."


@seeded
def _twin_cases(rng: Generator) -> Cases:
    yield from [
        (4, 2),
        (1, 1),
        (4, 1),
        (2, 2),
        (5, 3),
        (6, 6),
        (7, 6),
        (32, 8),
        (32, 32),
    ]
    for n_tx in [3, 8, 9, 10, 11, 13, 17, 24, 49, 64]:
        yield n_tx, draws.whole(rng, 2, n_tx)


def _highest_waiting(levels: RealArray, finished: list[int]) -> int:
    waiting = [n for n in range(len(levels)) if n not in finished]
    return max(waiting, key=lambda n: levels[n])


def _arrows(
    link: Link, shapes: RealArray, finished: list[int], path: int, exponent: float
) -> ComplexArray:
    """The vectors b of (19), each times this power of its receive overlap."""
    transmit, receive = link.steering_tx, link.steering_rx
    b = transmit[:, [path]].conj() * (transmit * shapes)[:, finished]
    return b * np.abs(receive[:, path].conj() @ receive[:, finished]) ** exponent


def _b_matrix(b: np.ndarray) -> RealArray:
    return (b.conj() @ b.T).real  # (21)


def _step(
    link: Link,
    shapes: RealArray,
    finished: list[int],
    weighted: bool,
    *,
    stale_levels: bool = False,
    pick: Callable[[RealArray, list[int]], Any] = _highest_waiting,
    unshaped: bool = False,
    exponent: float = 1,
    matrix: Callable[[ComplexArray], np.ndarray] = _b_matrix,
    which: Any = np.s_[:, 0],
    clip: Callable[[RealArray], RealArray] = _larger_part,
    squared_norm: int | None = None,
) -> RealArray:
    """One step of SOF. Each keyword makes one usual mistake."""
    levels = correlation_levels(gram_matrix(link, None if stale_levels else shapes))
    path = pick(levels, finished)
    used = np.ones_like(shapes) if unshaped else shapes
    b = _arrows(link, used, finished, path, exponent * weighted)
    part = clip(np.linalg.eigh(matrix(b)).eigenvectors[which])
    shapes[:, path] = _unit(part).real * np.sqrt(squared_norm or link.n_tx)
    return shapes


def _has_no_ties(
    link: Link, shapes: RealArray, finished: list[int], weighted: bool
) -> bool:
    """Are the path, the eigenvector and its larger part all beyond doubt?"""
    levels = correlation_levels(gram_matrix(link, shapes))
    path = _highest_waiting(levels, finished)
    runner_up = np.delete(levels, [*finished, path]).max(initial=0)
    b = _arrows(link, shapes, finished, path, weighted)
    values, vectors = np.linalg.eigh(_b_matrix(b))
    larger = np.sum(_larger_part(vectors[:, 0]) ** 2)
    return bool(
        runner_up < 0.999 * levels[path]
        and values[1] - values[0] > 1e-4
        and larger > 0.505
    )


@seeded
def _step_cases(rng: Generator) -> Cases:
    link = Link([1, 1, 1], [0, 0, 0.5], np.arcsin([0, 1 / 3, -0.9]), n_tx=3, n_rx=2)
    yield link, np.ones((3, 3)), [0], False  # path 1 is next, and u is (1, -1, 1)
    sizes = [(2, 2, 2, 1), (3, 2, 4, 1), (3, 1, 4, 3), (4, 2, 5, 2), (4, 4, 4, 3)]
    sizes += [(3, 5, 8, 4), (5, 3, 10, 5), (6, 2, 9, 4), (7, 4, 14, 9), (8, 3, 12, 7)]
    sizes += [(9, 2, 16, 10), (10, 3, 20, 19), (12, 4, 24, 15), (16, 2, 30, 20)]
    sizes += [(32, 8, 80, 60)]
    for (n_tx, n_rx, n_paths, n_finished), weighted in product(sizes, [False, True]):
        while True:
            link = draws.link(rng, n_tx, n_rx, n_paths)
            finished = rng.permutation(n_paths)[:n_finished].tolist()
            shapes = np.ones((n_tx, n_paths))
            shapes[:, finished[1:]] = draws.shapes(rng, n_tx, n_finished - 1)
            if _has_no_ties(link, shapes, finished, weighted):
                break
        yield link, shapes, finished, weighted


@seeded
def _shape_cases(rng: Generator) -> Cases:
    yield (array([1, 2], [1, 0], [1, 0], [1, 0]),)
    yield (np.ones((3, 2)),)
    yield (np.sqrt(3) * np.eye(3)[:, [0, 2, 0]],)  # one element is unused
    for n_tx, _, n_paths in draws.SIZES:
        yield (draws.shapes(rng, n_tx, n_paths),)


@seeded
def _null_cases(rng: Generator) -> Cases:
    for x in [(2, 1, 0), (0.1, 0.2, 0, -0.1), (1, -1, 0), (1, 1.01), (3, 0)]:
        yield (np.outer(array(*x), array(*x)),)
    # Only a diagonal matrix keeps eigenvalues this near the threshold exactly.
    for scale in [1, 1e-6, 1e6]:
        yield (scale * np.diag([7e-11, 1, 0, 1.5e-10, 1, 1]),)
    yield (np.diag([1, 1e-12, 0.5]),)
    for x in [(-2, 1, 1, 1), (1, 1, -3, 1, 1)]:  # the largest entry is negative
        yield (np.dot(x, x) * np.eye(len(x)) - np.outer(x, x),)
    yield (draws.hermitian(rng, array(0, 0, 1e-6, 1e-3, 1), real=True),)
    for size, rank in [
        (2, 1),
        (3, 2),
        (4, 1),
        (4, 2),
        (5, 4),
        (7, 2),
        (8, 7),
        (32, 20),
    ]:
        values = np.append(np.zeros(size - rank), rng.uniform(0.1, 3, rank))
        for scale in [1, draws.magnitude(rng, 1e-24, 1e12)]:
            yield (draws.hermitian(rng, scale * values, real=True),)


check = Checker(
    separate_twins=Exercise(
        lambda n_tx, n_paths: np.sqrt(n_tx) * np.eye(n_tx, n_paths),
        _twin_cases,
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
        explain=_twins_fault,
    ),
    sof_step=Exercise(
        _step,
        _step_cases,
        {
            "compute the levels with the present shapes.": (
                partial(_step, stale_levels=True)
            ),
            "the waiting path with the highest level goes next, not the lowest.": (
                partial(_step, pick=lambda g, done: _highest_waiting(-g, done))
            ),
            "a finished path was picked again. Leave those out before argmax.": (
                partial(_step, pick=lambda g, done: g.argmax())
            ),
            "argmax gave a place in the list of waiting paths, not a path's number.": (
                partial(_step, pick=lambda g, done: np.delete(g, done).argmax())
            ),
            "a shape is real, so take the real part of B before you call eigh.": (
                partial(_step, matrix=lambda b: b.conj() @ b.T)
            ),
            "take the real part of B, not of its eigenvector.": (
                partial(
                    _step,
                    matrix=lambda b: b.conj() @ b.T,
                    clip=lambda u: _larger_part(u.real),
                )
            ),
            "take the real part of each product, not of the arrows themselves.": (
                partial(_step, matrix=lambda b: _b_matrix(b.real))
            ),
            "eigh's eigenvectors are its columns. Take [:, 0], not the row [0].": (
                partial(_step, which=0)
            ),
            "the arrows use a finished path's signature, which has its shape.": (
                partial(_step, unshaped=True)
            ),
            "the unweighted step is right. Now weight it by the receive overlaps.": (
                partial(_step, exponent=0)
            ),
            "the weight is the square of the receive overlap.": (
                partial(_step, exponent=0.5)
            ),
            "the weight is squared twice. A factor on b is squared in B.": (
                partial(_step, exponent=2)
            ),
            "that is the highest eigenvector. eigh puts the lowest first.": (
                partial(_step, which=np.s_[:, -1])
            ),
            "eigh may return either sign. Keep the part with the larger norm.": (
                partial(_step, clip=lambda u: np.maximum(u, 0))
            ),
            "keep the part with the larger norm. It may lack the largest entry.": (
                partial(_step, clip=lambda u: np.maximum(u * u[abs(u).argmax()], 0))
            ),
            "keep the part with the larger norm. It may have the smaller sum.": (
                partial(_step, clip=lambda u: np.maximum(u * u.sum(), 0))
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
        _shape_cases,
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
            "that depends on B's scale. Compare each eigenvalue with the largest.": (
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
