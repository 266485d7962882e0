"""Checks for the exercises of Chapter 7, Numerical results."""

from functools import partial

import numpy as np
from numpy.random import Generator

from .._validate import RealArray
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded


def _draws(
    pilot: RealArray, target: float, z: float = 1.96, ddof: int = 1, power: int = 2
) -> float:
    return np.ceil((z * np.std(pilot, ddof=ddof) / target) ** power)


def _saving(snr_db: RealArray, old: RealArray, new: RealArray, rate: float) -> float:
    return np.interp(rate, old, snr_db) - np.interp(rate, new, snr_db)


def _ratio(snr_db: RealArray, old: RealArray, new: RealArray, rate: float) -> float:
    return 10 ** (_saving(snr_db, old, new, rate) / 10)


def _nearest(snr_db: RealArray, old: RealArray, new: RealArray, rate: float) -> float:
    return snr_db[np.abs(old - rate).argmin()] - snr_db[np.abs(new - rate).argmin()]


def _outage(
    old: RealArray,
    new: RealArray,
    picks: np.ndarray,
    *,
    share: float = 0.1,
    tail: float = 0.025,
    axis: int = 1,
) -> RealArray:
    before, after = (np.quantile(x[picks], share, axis=axis) for x in (old, new))
    return np.quantile(after - before, [tail, 1 - tail])


@seeded
def _pilots(rng: Generator) -> Cases:
    yield array(29, 30, 31), 0.5
    yield array(-1, 0, 1), 1.96 / 4  # met exactly by 16 draws, in floats too
    yield array(3, 5), 10.0  # one draw is enough
    yield array(2, 2, 2, 7, 0), 2.0
    yield rng.normal(30, 2, 100), 0.01
    for exact in [15.9999, 16.0001]:  # either side of a whole number
        yield array(-1, 0, 1), 1.96 / np.sqrt(exact)
    for size in [2, 3, 4, 5, 8, 12, 20, 30, 50, 100, 300]:
        scale = draws.magnitude(rng, 1e-4, 100)
        pilot = scale * (rng.exponential(size=size) + rng.uniform(-20, 20))
        # This many draws would meet the target exactly, and it is far from whole.
        exact = draws.whole(rng, 1, 20 * size) + rng.uniform(0.05, 0.95)
        yield pilot, 1.96 * np.std(pilot, ddof=1) / np.sqrt(exact)


@seeded
def _curves(rng: Generator) -> Cases:
    snr_db, old, new = array(0, 10, 20), array(2, 4, 8), array(2, 6, 8)
    for rate in [5.0, 2.0, 4.0, 6, 8.0]:  # between the points, on them and at the ends
        yield snr_db, old, new, rate
    yield snr_db, new, old, 5.0
    yield snr_db, old, old + 1, 8.0
    yield snr_db, old, old + 1, 3.0
    yield snr_db, old, old, 3.0
    for size in [2, 3, 3, 4, 5, 6, 9, 9, 12, 21, 40]:
        snr_db = draws.rising(rng, rng.uniform(-30, 10), 60 / size, size)
        old, new = draws.rising(rng, 0, 4, size), draws.rising(rng, 0, 4, size)
        least, most = max(old[0], new[0]), min(old[-1], new[-1])
        if least < most:
            yield snr_db, old, new, rng.uniform(least, most)
            yield snr_db, new, old, rng.uniform(least, most)


@seeded
def _resamples(rng: Generator) -> Cases:
    yield array(10, 20), array(30, 20), np.array([[0, 0], [0, 1], [1, 1]])
    sizes = [(1, 2), (3, 1), (4, 4), (5, 3), (7, 20), (10, 10), (11, 41), (25, 60)]
    for n_links, n_resamples in [*sizes, (300, 30), (12, 250)]:
        old = rng.normal(30, 4, n_links)
        new = rng.uniform(2, 16) + 0.7 * old + rng.normal(0, 2, n_links)
        yield old, new, rng.integers(n_links, size=(n_resamples, n_links))
    picks = rng.integers(12, size=(9, 12))
    yield new, old, picks
    yield old, old, picks
    yield old.round(-1), new.round(-1), picks[[0, 1, 1, 2, 2, 2, 3]]  # with ties
    yield np.maximum(old - 28, 0), np.maximum(new - 25, 0), picks  # with dead links
    old, new = rng.normal(30, 4, (2, 60))
    yield old, new, rng.integers(60, size=(1500, 60))  # as many as a real study


check = Checker(
    draws_needed=Exercise(
        _draws,
        _pilots,
        {
            "the margin falls as the square root of the draws, so square the ratio.": (
                partial(_draws, power=1)
            ),
            "that is for one standard error. A 95% margin is 1.96 of them.": (
                partial(_draws, z=1)
            ),
            "the target is the margin: half the interval's width, not all of it.": (
                partial(_draws, z=2 * 1.96)
            ),
            "np.std divides by the number of samples. Pass ddof=1.": (
                partial(_draws, ddof=0)
            ),
            "the text rounds the normal quantile to 1.96. Use that number.": (
                partial(_draws, z=1.959963985)
            ),
            "round up, or the margin will just miss the target.": (
                lambda pilot, target: _draws(pilot, target) - 1
            ),
            "a study has a whole number of draws. Round up with np.ceil.": (
                lambda pilot, target: (1.96 * np.std(pilot, ddof=1) / target) ** 2
            ),
        },
        tolerance=1e-9,
    ),
    snr_saving=Exercise(
        _saving,
        _curves,
        {
            "the sign is reversed. A better design needs less SNR, and saves some.": (
                lambda snr_db, old, new, rate: _saving(snr_db, new, old, rate)
            ),
            "keep the sign: a design that needs more SNR has a negative saving.": (
                lambda snr_db, old, new, rate: abs(_saving(snr_db, old, new, rate))
            ),
            "that is a power ratio. Give the saving in dB.": _ratio,
            "interpolate between the SNRs, instead of taking the nearest.": _nearest,
            "we want SNR as a function of capacity: swap np.interp's two arrays.": (
                lambda snr_db, old, new, rate: (
                    np.interp(rate, snr_db, old) - np.interp(rate, snr_db, new)
                )
            ),
        },
        floor=1,
    ),
    outage_interval=Exercise(
        _outage,
        _resamples,
        {
            "take each design's quantile first, and subtract afterwards.": (
                lambda old, new, picks: _outage(0 * old, new - old, picks)
            ),
            "the sign is reversed: subtract the old outage capacity from the new.": (
                lambda old, new, picks: _outage(new, old, picks)
            ),
            "those are the luckiest links. Outage is the 0.1 quantile.": (
                partial(_outage, share=0.9)
            ),
            "np.percentile counts from 0 to 100, and np.quantile from 0 to 1.": (
                partial(_outage, share=0.001)
            ),
            "that is a 90% interval. Leave out 2.5% at each end.": (
                partial(_outage, tail=0.05)
            ),
            "each row of picks is one resample, so take quantiles along axis 1.": (
                partial(_outage, axis=0)
            ),
        },
        floor=1,
    ),
)
