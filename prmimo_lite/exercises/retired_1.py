"""An exercise of Chapter 1 that earlier worksheets still check."""

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _blind_rate(channel: ComplexArray, snr_db: float) -> float:
    n_rx, n_tx = channel.shape
    received = 10 ** (snr_db / 10) / n_tx * channel @ channel.conj().T
    return np.log2(abs(np.linalg.det(np.eye(n_rx) + received)))


@seeded
def _channels(rng: Generator) -> Cases:
    yield array([1, 1j]), 10.0
    for n_tx, n_rx, _ in draws.SIZES:
        yield draws.complex_normal(rng, n_rx, n_tx), rng.uniform(-20, 30)


check = Checker(blind_rate=Exercise(_blind_rate, _channels))
