"""Seeded random arguments for the exercises' cases."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link

Cases = Iterator[tuple]

# (n_tx, n_rx, paths): every order of the three, with ones and with equal sizes.
SIZES = [
    (1, 1, 1), (1, 3, 2), (4, 1, 3), (5, 3, 1), (2, 2, 2), (3, 3, 3), (2, 5, 4),
    (6, 4, 2), (3, 2, 9), (4, 7, 4), (7, 3, 5), (3, 6, 2), (2, 4, 11), (32, 8, 40),
]  # fmt: skip


def seeded(cases: Callable[[Generator], Cases]) -> Callable[[], list[tuple]]:
    """Turn a generator of cases into a function that always lists the same ones."""
    return lambda: list(cases(np.random.default_rng(0)))


def array(*values: object) -> np.ndarray:
    """An array of floats, or of complex numbers if any of the values is complex."""
    return np.array(values) * 1.0


def whole(rng: Generator, least: int, most: int) -> int:
    return int(rng.integers(least, most, endpoint=True))


def magnitude(rng: Generator, least: float, most: float) -> float:
    """A positive number, as likely to lie in one decade as in another."""
    return float(magnitudes(rng, least, most, 1)[0])


def magnitudes(rng: Generator, least: float, most: float, *shape: int) -> RealArray:
    return np.exp(rng.uniform(np.log(least), np.log(most), shape))


def rising(rng: Generator, start: float, step: float, count: int) -> RealArray:
    """Unevenly spaced numbers, about `step` apart."""
    return start + step * np.cumsum(rng.uniform(0.2, 1.8, count))


def complex_normal(rng: Generator, *shape: int) -> ComplexArray:
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def gains(rng: Generator, *shape: int) -> RealArray:
    """Gains from 0 to 3, of which about a fifth are exactly 0."""
    return np.maximum(rng.uniform(-0.75, 3, shape), 0)


def shapes(rng: Generator, n_tx: int, n_paths: int) -> RealArray:
    """Columns of squared norm n_tx, with some zeros and nothing negative."""
    columns = gains(rng, n_tx, n_paths)
    columns[:, ~columns.any(axis=0)] = 1
    return columns * np.sqrt(n_tx) / np.linalg.norm(columns, axis=0)


def hermitian(rng: Generator, eigenvalues: RealArray, real: bool = False) -> np.ndarray:
    """A matrix with these eigenvalues and random eigenvectors."""
    square = complex_normal(rng, len(eigenvalues), len(eigenvalues))
    vectors = np.linalg.qr(square.real if real else square).Q
    matrix = (vectors * eigenvalues) @ vectors.conj().T
    return (matrix + matrix.conj().T) / 2


def hand_link() -> Link:
    """Two paths, whose steering vectors are (1, 1) and (1, -j) over the root of 2."""
    return Link([2, 1 + 1j], np.radians([0, 30]), np.radians([30, 0]), n_tx=2, n_rx=2)


def link(rng: Generator, n_tx: int, n_rx: int, n_paths: int) -> Link:
    """Paths in front of two arrays, each with a spacing of its own."""
    aoa, aod = rng.uniform(-1.5, 1.5, (2, n_paths))
    spacing_tx, spacing_rx = magnitudes(rng, 0.15, 2, 2).round(2)
    coefficients = complex_normal(rng, n_paths)
    return Link(coefficients, aoa, aod, n_tx, n_rx, spacing_tx, spacing_rx)


def links(rng: Generator) -> list[Link]:
    """The link to work by hand, then links of all sizes, then the awkward ones."""
    plain = link(rng, 4, 3, 5)
    return [
        hand_link(),
        small_link(),
        *(link(rng, *sizes) for sizes in SIZES),
        replace(plain, gains=plain.gains * [1, 0, 1, 1e-3, 1]),
        replace(plain, gains=plain.gains * 1e-7),  # as with path loss
        replace(plain, gains=plain.gains * 300),
        replace(plain, gains=plain.gains.real.astype(complex)),
        replace(plain, aod=plain.aod[[0, 1, 0, 1, 2]], aoa=plain.aoa[[0, 1, 0, 2, 2]]),
        replace(
            plain,
            aod=array(0, np.pi / 2, 2.5, -2, 1),
            aoa=array(-np.pi / 2, 3, 0, 1, -2),
        ),
    ]
