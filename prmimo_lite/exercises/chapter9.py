"""Checks for the exercises of Chapter 9."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _usable_slopes(pattern: RealArray, slopes: RealArray) -> RealArray:
    return np.where((pattern == 0) & (slopes < 0), 0, slopes)


def _path_traces(
    link: Link, m: RealArray, snr: float, conjugate: bool = True
) -> ComplexArray:
    """Tr(W^H H_l), for the best change W at the gains m, and path l's own term H_l."""
    channel = link.channel(np.tile(m, (link.n_tx, 1)))
    gamma = snr / link.n_rx
    kernel = np.eye(link.n_rx) + gamma * channel @ channel.conj().T
    best = 2 * gamma / np.log(2) * np.linalg.solve(kernel, channel)
    transmit = link.steering_tx.conj() if conjugate else link.steering_tx
    return link.gains * np.sum(transmit * (best.conj().T @ link.steering_rx), axis=0)


def _shared_gradient(link: Link, m: RealArray, snr_db: float) -> RealArray:
    return _path_traces(link, m, 10 ** (snr_db / 10)).real


def _without_conjugate(link: Link, m: RealArray, snr_db: float) -> RealArray:
    return _path_traces(link, m, 10 ** (snr_db / 10), conjugate=False).real


def _physical_traces(link: Link, snr_db: float) -> ComplexArray:
    return _path_traces(link, np.ones(link.n_paths), 10 ** (snr_db / 10))


def _phase_slopes(link: Link, snr_db: float) -> RealArray:
    return -_physical_traces(link, snr_db).imag


@seeded
def _slope_cases(rng: Generator) -> Cases:
    yield array(0, 0, 1, 1), array(2, -3, 4, -5)
    yield array(0, 0), array(-1, -2)
    yield array(0, 0, 2), array(0, 1, 0)
    yield array(0), array(0.5)
    yield array(1e-7, 5e-4, 1e3, 0), array(-0.5, -0.5, -0.5, -0.5)
    yield array(0.5, 2, 3), array(-1, -2, -300)
    for shape in [(6,), (16,), (2, 3), (3, 3), (1, 5), (4, 1), (32, 24)]:
        for scale in [1, draws.magnitude(rng, 1e-14, 1e-3)]:
            pattern = draws.gains(rng, *shape) * rng.integers(2, size=shape)
            yield pattern, scale * rng.standard_normal(shape)


@seeded
def _phase_cases(rng: Generator) -> Cases:
    by_hand, *others = draws.links(rng)
    yield by_hand, 10.0
    yield small_link(), 0
    for link in others:
        if np.abs(link.gains).max() < 1e-3:  # Objective takes no SNR above 100 dB
            link = replace(link, gains=link.gains * 1e4)
        path_loss_db = -20 * np.log10(np.abs(link.gains).max())
        yield link, round(path_loss_db + rng.uniform(-15, 35), 1)


@seeded
def _gradient_cases(rng: Generator) -> Cases:
    yield Link([1], [0], [0], n_tx=1, n_rx=1), array(2), 10.0
    for link, snr_db in _phase_cases():
        yield link, draws.gains(rng, link.n_paths), snr_db
    for m in [(3, 1, 0), (0, 1, 3), (1, 0, 1), (1, 1, 1), (0, 0, 0), (20, 0.01, 7)]:
        yield small_link(), array(*m), 10


check = Checker(
    usable_slopes=Exercise(
        _usable_slopes,
        _slope_cases,
        {
            "a gain at zero may still rise: keep its slope if that is positive.": (
                lambda pattern, slopes: slopes * (pattern > 0)
            ),
            "a positive gain may fall: keep its slope, whatever the sign.": (
                lambda pattern, slopes: np.maximum(slopes, 0)
            ),
            "we are climbing, so it is the negative slopes that are blocked.": (
                lambda pattern, slopes: -_usable_slopes(pattern, -slopes)
            ),
        },
    ),
    shared_gradient=Exercise(
        _shared_gradient,
        _gradient_cases,
        {
            "the SNR is in dB. Convert it to a ratio.": lambda link, m, snr_db: (
                _path_traces(link, m, snr_db).real
            ),
            "a shared gain moves every row, so add the rows up; do not average.": (
                lambda link, m, snr_db: _shared_gradient(link, m, snr_db) / link.n_tx
            ),
            "that is in nats. Divide by ln 2.": lambda link, m, snr_db: (
                _shared_gradient(link, m, snr_db) * np.log(2)
            ),
            "a factor of 2 is missing: both H and its conjugate change.": (
                lambda link, m, snr_db: _shared_gradient(link, m, snr_db) / 2
            ),
            "the transmit steering vectors need a conjugate.": _without_conjugate,
        },
        tolerance=1e-5,
        floor=0.1,
    ),
    phase_slopes=Exercise(
        _phase_slopes,
        _phase_cases,
        {
            "that is the slope in a path's size. Turning it brings a factor of j.": (
                lambda link, snr_db: _physical_traces(link, snr_db).real
            ),
            "check the sign: the real part of jz is minus the imaginary part of z.": (
                lambda link, snr_db: _physical_traces(link, snr_db).imag
            ),
            "a slope is real: take the real part of the trace.": (
                lambda link, snr_db: 1j * _physical_traces(link, snr_db)
            ),
            "the SNR is in dB. Convert it to a ratio.": (
                lambda link, snr_db: (
                    -_path_traces(link, np.ones(link.n_paths), snr_db).imag
                )
            ),
        },
        tolerance=1e-5,
        floor=0.1,
    ),
)
