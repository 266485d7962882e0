"""Checks for the exercises of Chapter 1, arrays and capacity."""

import numpy as np

from .._validate import ComplexArray, RealArray
from ..link import steering
from .checker import Checker, Exercise


def _spectra() -> list[tuple]:
    spectra = [[7.0, 0.25], [9.0, 4.0, 0.5, 0.1], [0.3, 12.0, 0.05, 2.0, 5.0]]
    return [(np.array(spectrum),) for spectrum in spectra]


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


def _beam_shape(weights: ComplexArray, n_tx: int, *angles: float) -> RealArray:
    """What a common phase leaves unchanged: the amplitude sent in each direction."""
    if np.shape(weights) != (n_tx,):
        raise ValueError(f"the weights have shape {np.shape(weights)}, not ({n_tx},).")
    directions = [*angles, *np.linspace(-1.5, 1.5, 31)]
    amplitudes = np.abs(steering(directions, n_tx).conj().T @ weights)
    return amplitudes.round(12)  # so that a verdict quotes a null as 0


check = Checker(
    required_snr_db=Exercise(
        solution=lambda rate: 10 * np.log10(2**rate - 1),
        cases=lambda: [(0.5,), (2.0,), (10.0,)],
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
    ),
    null_beam=Exercise(
        solution=_null_beam,
        cases=lambda: [(4, 0.3, 0.6), (8, -0.5, -0.35), (5, 0.0, 1.0)],
        observe=_beam_shape,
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
