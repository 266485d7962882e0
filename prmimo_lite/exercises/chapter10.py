"""Checks for the exercises of Chapter 10."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .results import as_numbers, run
from .rules import no_truncation


def _sine(azimuth: RealArray, elevation: RealArray, facing: float) -> RealArray:
    return np.cos(np.radians(elevation)) * np.sin(np.radians(azimuth - facing))


def _mean_entry_db(link: Link) -> float:
    return 10 * np.log10(np.mean(np.abs(link.channel()) ** 2))


def _snr(link: Link, power_dbm: float, noise_dbm: float) -> float:
    return power_dbm - noise_dbm + _mean_entry_db(link)


def _detuned(gains: ComplexArray, delays: RealArray, offset: float) -> ComplexArray:
    return gains * np.exp(-2j * np.pi * offset * delays)


def _keeps_imaginary_parts(answer: Callable[..., object]) -> str:
    """Real coefficients may raise an error, but must not give wrong numbers."""
    case = array(1, -0.5), array(1e-7, 3e-7), 1e6
    given = as_numbers(run(answer, case))
    if given is None or np.allclose(given, _detuned(*case)):
        return ""
    return "if `gains` is real, a real array drops the imaginary parts of your result."


@seeded
def _sine_cases(rng: Generator) -> Cases:
    yield array(60, 120), array(0, -60), 30.0
    yield array(90), array(-60), 0
    yield array(0, 180, -90, 270, 45, 45), array(0, 30, 0, 0, 90, -90), 0.0
    yield array(1, -0.5, 3), array(0.5, 1, -1.5), 0.25  # small, but still degrees
    for size in [1, 2, 3, 3, 5, 8, 40]:
        for start in [-180, 0]:
            azimuth = rng.uniform(start, start + 360, size)
            yield azimuth, rng.uniform(-90, 90, size), rng.uniform(start, start + 360)


@seeded
def _snr_cases(rng: Generator) -> Cases:
    yield Link([2e-5], [0], [0], n_tx=2, n_rx=2), 30.0, -94.0
    yield small_link(), 0, 0
    yield small_link(), -20, 5
    yield Link([20], [0], [0], n_tx=2, n_rx=2), -10.0, 3.0  # a gain, not a loss
    for link in draws.links(rng):
        amplitude = draws.magnitude(rng, 1e-9, 1e-2) / np.abs(link.gains).max()
        raw = replace(link, gains=link.gains * amplitude)
        yield raw, rng.uniform(-20, 50), rng.uniform(-130, -60)


@seeded
def _detuned_cases(rng: Generator) -> Cases:
    gains, delays = array(1, 2j), array(250e-9, 500e-9)
    for offset in [1e6, 0.0, -1_000_000, 50.0]:
        yield gains, delays, offset
    yield array(1j, 0, -2, 1), array(3e-7, 1e-7, 0, 3e-7), 2e6
    for size in [1, 2, 3, 5, 8, 80]:
        for sign in [1, -1]:
            gains = draws.complex_normal(rng, size) * draws.magnitude(rng, 1e-9, 10)
            delays = draws.magnitudes(rng, 1e-9, 2e-5, size)
            yield gains, delays, sign * draws.magnitude(rng, 1e4, 4e8)


check = Checker(
    axis_component=Exercise(
        _sine,
        _sine_cases,
        {
            "the angles are in degrees: convert them with np.radians.": (
                lambda az, el, facing: np.cos(el) * np.sin(az - facing)
            ),
            "this treats the elevation as a zenith angle. Use its cosine.": (
                lambda az, el, facing: _sine(az, 90 - el, facing)
            ),
            "the elevation is missing: a steep ray has less along the array.": (
                lambda az, el, facing: _sine(az, 0 * el, facing)
            ),
            "subtract the facing, so that a ray along it is at broadside.": (
                lambda az, el, facing: _sine(az, el, -facing)
            ),
            "the array has been turned: use `facing`.": (
                lambda az, el, facing: _sine(az, el, 0)
            ),
        },
        floor=1,
        rules=(no_truncation((np.array([10, 75]), np.array([20, -5]), 30)),),
    ),
    normalized_snr=Exercise(
        _snr,
        _snr_cases,
        {
            "the path loss is missing: normalising moves it into the SNR.": (
                lambda link, power, noise: power - noise
            ),
            "divide the squared norm by n_tx * n_rx.": (
                lambda link, power, noise: (
                    _snr(link, power, noise) + 10 * np.log10(link.n_tx * link.n_rx)
                )
            ),
            "the norm is already squared: 10 log10, not 20 log10.": (
                lambda link, power, noise: (
                    _snr(link, power, noise) + _mean_entry_db(link)
                )
            ),
            "square the norm before you take 10 log10 of it.": (
                lambda link, power, noise: (
                    (power - noise)
                    + 10 * np.log10(np.linalg.norm(link.channel()))
                    - 10 * np.log10(link.n_tx * link.n_rx)
                )
            ),
            "a weak channel lowers the SNR: check the sign of the path loss.": (
                lambda link, power, noise: power - noise - _mean_entry_db(link)
            ),
            "return the SNR in dB, not as a ratio.": (
                lambda link, power, noise: 10 ** (_snr(link, power, noise) / 10)
            ),
        },
        floor=1,
    ),
    detuned=Exercise(
        _detuned,
        _detuned_cases,
        {
            "a delay makes the phase lag: the exponent is negative.": (
                lambda gains, delays, offset: _detuned(gains, delays, -offset)
            ),
            "the offset is in hertz, so the phase needs a factor of 2 pi.": (
                lambda gains, delays, offset: gains * np.exp(-1j * offset * delays)
            ),
            "these are the phase factors alone: multiply `gains` by them.": (
                lambda gains, delays, offset: _detuned(gains, delays, offset) / gains
            ),
        },
        rules=(_keeps_imaginary_parts,),
    ),
)
