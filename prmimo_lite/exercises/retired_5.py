"""Exercises that Chapter 5 does not set, but that released worksheets check."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..link import Link, steering
from ..paper.correlation import gram_matrix
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _pair(link: Link, modification: RealArray, first: int, second: int) -> float:
    return abs(gram_matrix(link, modification)[first, second])


def _b_from_sum(a: ComplexArray, outer_sum: ComplexArray) -> RealArray:
    return (np.outer(a.conj(), a) * outer_sum).real


@seeded
def _pair_cases(rng: Generator) -> Cases:
    yield draws.hand_link(), np.ones((2, 2)), 0, 1
    for link in draws.links(rng):
        if link.n_paths > 1:
            pair = rng.permutation(link.n_paths)[:2].tolist()
            yield link, draws.shapes(rng, link.n_tx, link.n_paths), *pair


@seeded
def _sum_cases(rng: Generator) -> Cases:
    yield steering(np.pi / 6, 2), array([1, 1j], [-1j, 1])
    for link in draws.links(rng):
        finished = link.steering_tx * draws.shapes(rng, link.n_tx, link.n_paths)
        yield steering(rng.uniform(-1.5, 1.5), link.n_tx), finished @ finished.conj().T


check = Checker(
    pair_correlation=Exercise(_pair, _pair_cases, floor=1e-3),
    b_from_sum=Exercise(_b_from_sum, _sum_cases),
)
