"""Checks for the exercises of Chapter 12."""

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist
from scipy.special import j0

from .._validate import ComplexArray, RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _sphere(positions: RealArray) -> RealArray:
    return np.sinc(2 * cdist(positions, positions))


def _peak(response: ComplexArray, power_matrix: ComplexArray) -> float:
    return float(np.vdot(response, np.linalg.solve(power_matrix, response)).real)


def _unconjugated(response: ComplexArray, power_matrix: ComplexArray) -> complex:
    return complex(response @ np.linalg.solve(power_matrix, response))


@seeded
def _position_cases(rng: Generator) -> Cases:
    yield (array([0, 0, 0], [0, 0, 0.25]),)
    yield (array([1, -2, 3]),)
    yield (array([0, 0, 0], [0.5, 0, 0], [0, 0.5, 0], [0.5, 0.5, 0]),)
    yield (array([0, 1, 0], [0.25, 0, 0], [0, 1, 0]),)  # two in one place
    for count, reach in [
        (2, 1),
        (3, 1),
        (3, 1e-3),
        (4, 0.05),
        (5, 3),
        (6, 60),
        (40, 2),
    ]:
        yield (rng.uniform(-reach, reach, (count, 3)),)


@seeded
def _peak_cases(rng: Generator) -> Cases:
    yield array(1, 1j), array([2, 1j], [-1j, 2])
    yield array(1, 0), array([1, 0.9], [0.9, 1])
    yield array(1, 1j, -1), np.eye(3)
    yield array(0, 2j, 1), np.diag([1, 4, 0.5])
    places = 0.1 * np.arange(4)  # the text's own array, with and without loss
    close = j0(2 * np.pi * np.subtract.outer(places, places))
    for loss in [0, 0.01]:
        yield np.exp(-2j * np.pi * places), close + loss * np.eye(4)
    for size, weakest in [(1, 1), (2, 0.2), (3, 0.1), (4, 1e-7), (5, 1e-3), (32, 0.01)]:
        for real in [False, True]:
            values = np.geomspace(weakest, 1, size) * draws.magnitude(rng, 0.1, 100)
            yield draws.complex_normal(rng, size), draws.hermitian(rng, values, real)
    for scale in [1e-9, 1e6]:
        matrix = draws.hermitian(rng, scale * array(1, 2, 5))
        yield scale * draws.complex_normal(rng, 3), matrix


check = Checker(
    sphere_power_matrix=Exercise(
        _sphere,
        _position_cases,
        {
            "that is the mean round a circle. The sphere gives a sinc.": (
                lambda p: j0(2 * np.pi * cdist(p, p))
            ),
            "np.sinc(x) is sin(pi x) / (pi x): it supplies the pi itself.": (
                lambda p: _sphere(np.pi * p)
            ),
            "a wavelength is 2 pi of phase, so the first zero is at a half.": (
                lambda p: _sphere(p / 2)
            ),
            "use the whole distance between two elements, not only its x part.": (
                lambda p: _sphere(p[:, :1])
            ),
        },
    ),
    peak_gain=Exercise(
        _peak,
        _peak_cases,
        {
            "that is the best for |x| = 1. The limit is on x^H R x.": (
                lambda u, r: np.vdot(u, u).real
            ),
            "x = u is not the best signal: another delivers more for its power.": (
                lambda u, r: np.vdot(u, u).real ** 2 / np.vdot(u, r @ u).real
            ),
            "a signal that draws more power should be used less, so invert R.": (
                lambda u, r: np.vdot(u, r @ u).real
            ),
            "that is the amplitude. Square it.": lambda u, r: np.sqrt(_peak(u, r)),
            "R ** -1 and 1 / R work entry by entry. Use np.linalg.solve.": (
                lambda u, r: np.vdot(u, r**-1 @ u).real
            ),
            "R ** -0.5 works entry by entry. Take the power of R's eigenvalues.": (
                lambda u, r: np.linalg.norm(r**-0.5 @ u) ** 2
            ),
            "np.sqrt works entry by entry, so it is not the root of a matrix.": (
                lambda u, r: np.linalg.norm(np.sqrt(np.linalg.inv(r)) @ u) ** 2
            ),
            "np.sqrt(R) is not the root of the matrix: it works entry by entry.": (
                lambda u, r: np.linalg.norm(np.linalg.solve(np.sqrt(r), u)) ** 2
            ),
            "a power cannot be complex: the u on the left needs conj().": _unconjugated,
            "the u on the left needs conj(). Taking the real part only hides that.": (
                lambda u, r: _unconjugated(u, r).real
            ),
            "the u on the left needs conj(). Taking the modulus only hides that.": (
                lambda u, r: abs(_unconjugated(u, r))
            ),
            "the conjugate is on the wrong u: u^H goes on the left.": (
                lambda u, r: _peak(u.conj(), r)
            ),
        },
    ),
)
