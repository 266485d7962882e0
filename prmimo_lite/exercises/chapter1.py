"""Checks for the exercises of Chapter 1, arrays and capacity."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..link import steering
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .rules import no_loop


def _all_modes_snr_db(spectrum: RealArray) -> float:
    return 10 * np.log10(np.sum(1 / spectrum.min() - 1 / spectrum))


def _projection(
    n_tx: int, toward: float, avoid: float, conjugate: bool = True
) -> ComplexArray:
    wanted, unwanted = steering([toward, avoid], n_tx).T
    return wanted - unwanted * ((unwanted.conj() if conjugate else unwanted) @ wanted)


def _unit(vector: ComplexArray) -> ComplexArray:
    return vector / np.linalg.norm(vector)


def _null_beam(n_tx: int, toward: float, avoid: float) -> ComplexArray:
    return _unit(_projection(n_tx, toward, avoid))


def _swapped_projection(n_tx: int, toward: float, avoid: float) -> ComplexArray:
    wanted, unwanted = steering([toward, avoid], n_tx).T
    return _unit(wanted - unwanted * np.vdot(wanted, unwanted))


def _without_phase(weights: ComplexArray, *case: float) -> ComplexArray:
    """All that a common phase leaves unchanged."""
    return np.outer(weights, weights.conj())


def _beam_fault(weights: ComplexArray, n_tx: int, toward: float, avoid: float) -> str:
    norm = np.linalg.norm(weights)
    wanted, unwanted = n_tx * abs(weights @ steering([toward, avoid], n_tx).conj()) ** 2
    if abs(norm - 1) > 1e-7:
        return f"the weights have the norm {norm:.8g}, where 1 is needed."
    if unwanted > 1e-14:
        return f"the second listener gets the power {unwanted:.3g}, and should get 0."
    most = n_tx * np.linalg.norm(_projection(n_tx, toward, avoid)) ** 2
    return f"the null is right, but the first listener gets {wanted:.6g} of {most:.6g}."


@seeded
def _rates(rng: Generator) -> Cases:
    for rate in [2.0, 1, 10, 0.5, 42.86, 1e-4, 64.5]:
        yield (rate,)
    for _ in range(12):
        yield (draws.magnitude(rng, 1e-3, 60),)
    for whole in range(24):
        yield (whole + rng.random(),)


@seeded
def _spectra(rng: Generator) -> Cases:
    yield (array(1, 0.25),)
    yield (array(0.5, 1),)  # 0 dB
    yield (array(4, 1, 1),)
    yield (array(2, 0.5, 2, 8, 8),)
    yield (array(1, 1.00001, 1.00003),)
    yield (array(3, 1e-14, 200, 1e-5),)
    for size in [2, 3, 3, 4, 5, 8, 8, 13, 40]:
        yield (draws.magnitudes(rng, 0.01, 100, size),)
    for scale in [1e-12, 1e-5, 1e4, 1e12]:
        yield (scale * rng.uniform(0.1, 3, 6),)


@seeded
def _listeners(rng: Generator) -> Cases:
    yield 2, 0.0, np.pi / 6
    for toward, avoid in [(0, 20), (0, 2), (0, -20), (40, 0), (25, -25), (10, 9.95)]:
        yield 8, np.radians(toward), np.radians(avoid)
    yield 4, 0.0, np.pi / 6  # the plain beam has a null there already
    yield 5, -np.pi / 2, 0.4
    yield 3, 0.2, np.pi / 2
    yield 6, 2.5, -2.0  # behind the array
    for n_tx in [2, 3, 4, 5, 7, 9, 16, 32, 33, 64]:
        yield n_tx, *rng.uniform(-1.5, 1.5, 2)


check = Checker(
    required_snr_db=Exercise(
        solution=lambda rate: 10 * np.log10(2**rate - 1),
        cases=_rates,
        mistakes={
            "that is the linear SNR. Convert it to decibels.": lambda rate: 2**rate - 1,
            "an SNR is a ratio of powers, so the factor is 10, not 20.": (
                lambda rate: 20 * np.log10(2**rate - 1)
            ),
            "decibels use np.log10; np.log is the natural logarithm.": (
                lambda rate: 10 * np.log(2**rate - 1)
            ),
            "the formula has 1 + SNR inside the logarithm. Subtract the 1.": (
                lambda rate: 10 * np.log10(2**rate)
            ),
        },
        floor=1,
    ),
    all_modes_snr_db=Exercise(
        solution=_all_modes_snr_db,
        cases=_spectra,
        mistakes={
            "that is the linear SNR. Convert it to decibels.": (
                lambda s: 10 ** (_all_modes_snr_db(s) / 10)
            ),
            "an SNR is a ratio of powers, so the factor is 10, not 20.": (
                lambda s: 2 * _all_modes_snr_db(s)
            ),
            "that is the water line. The SNR is the volume of water.": (
                lambda s: -10 * np.log10(s.min())
            ),
            "the steps take up room: a depth is the water line minus a floor.": (
                lambda s: 10 * np.log10(len(s) / s.min())
            ),
            "that is the depth over the strongest mode. The others hold water too.": (
                lambda s: 10 * np.log10(1 / s.min() - 1 / s.max())
            ),
            "the spectrum may be in any order, so the weakest need not be last.": (
                lambda s: 10 * np.log10(np.sum(1 / s[-1] - 1 / s))
            ),
            "the spectrum is squared already: the floors are 1 / spectrum.": (
                lambda s: _all_modes_snr_db(s**2)
            ),
            "a strong mode has a low step: the floors are 1 / spectrum.": (
                lambda s: _all_modes_snr_db(1 / s)
            ),
        },
        floor=1,
        rules=(no_loop("no search and no loop", (np.linspace(0.3, 7, 40),), 4),),
    ),
    null_beam=Exercise(
        solution=_null_beam,
        cases=_listeners,
        observe=_without_phase,
        explain=_beam_fault,
        mistakes={
            "the direction is right. Now scale the weights to unit norm.": _projection,
            "the inner product needs a conjugate on its first vector: see np.vdot.": (
                lambda n, to, avoid: _unit(_projection(n, to, avoid, conjugate=False))
            ),
            "the component of a along u is u * np.vdot(u, a): u comes first.": (
                _swapped_projection
            ),
            "subtract only the component along the other vector, not all of it.": (
                lambda n, to, avoid: _unit(steering(to, n) - steering(avoid, n))
            ),
            "the beam is mirrored. The weights are built from a_T, unconjugated.": (
                lambda *case: _null_beam(*case).conj()
            ),
            "the angles are in radians already, not degrees.": (
                lambda n, to, avoid: _null_beam(n, np.radians(to), np.radians(avoid))
            ),
            "that is the plain beam. Remove its component along the other vector.": (
                lambda n_tx, toward, avoid: steering(toward, n_tx)
            ),
        },
    ),
)
