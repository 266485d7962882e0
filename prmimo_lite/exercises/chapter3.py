"""Checks for the exercises of Chapter 3, the matrix representation."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .rules import no_call, no_loop, no_truncation


def _sampled(degrees: RealArray, table: RealArray, aod: RealArray) -> RealArray:
    return np.array([np.interp(np.degrees(aod), degrees, row) for row in table])


def _pattern_from_table(
    degrees: RealArray, gains_db: RealArray, aod: RealArray
) -> RealArray:
    return 10 ** (_sampled(degrees, gains_db, aod) / 20)


def _element_column(link: Link, row: RealArray, k: int) -> ComplexArray:
    return link.steering_rx @ (link.gains * link.steering_tx[k].conj() * row)


def _two_sided_channel(
    link: Link, f_tx: ComplexArray, f_rx: ComplexArray
) -> ComplexArray:
    receive = link.steering_rx * link.gains
    return np.einsum("nl,nlp,kl,klp->nk", receive, f_rx, link.steering_tx.conj(), f_tx)


_NO_CONJUGATE = "the transmit steering vectors must be conjugated."


@seeded
def _table_cases(rng: Generator) -> Cases:
    table = array([0, 20, 0], [-20, 0, -40])
    yield array(-90, 0, 90), table, np.radians([0, 45, -90, 90])
    yield array(-90, 0, 90), table - 100, np.radians([30, 30, -60])
    yield array(-2, 0, 3), table, np.radians([1, -0.5])
    yield array(0, 90, 360), table, np.radians([20, 200, 300])
    sizes = [
        (1, 2, 1),
        (1, 5, 4),
        (3, 4, 1),
        (3, 3, 3),
        (5, 2, 5),
        (2, 7, 7),
        (4, 9, 6),
    ]
    for n_tx, n_angles, n_paths in [*sizes, (6, 6, 3), (32, 37, 80)]:
        steps = draws.rising(rng, 0, 1, n_angles)
        ends = rng.uniform(-180, -30), rng.uniform(30, 180)
        degrees = np.interp(steps, steps[[0, -1]], ends)
        aod = np.radians(rng.uniform(*ends, n_paths))
        yield degrees, rng.uniform(-45, 15, (n_tx, n_angles)), aod


@seeded
def _column_cases(rng: Generator) -> Cases:
    yield draws.hand_link(), array(1, 2), 1
    yield draws.hand_link(), array(0, 0), 1
    for link in draws.links(rng):
        for k in sorted({0, draws.whole(rng, 0, link.n_tx - 1), link.n_tx - 1}):
            yield link, draws.gains(rng, link.n_paths), k


@seeded
def _field_cases(rng: Generator) -> Cases:
    f_tx, f_rx = np.tile([1, 1j], (2, 2, 1)), np.tile([1.0, 2], (2, 2, 1))
    yield draws.hand_link(), f_tx, f_rx
    for link in draws.links(rng):
        f_tx = draws.complex_normal(rng, link.n_tx, link.n_paths, 2)
        f_rx = draws.complex_normal(rng, link.n_rx, link.n_paths, 2)
        yield link, f_tx, f_rx
    yield link, f_tx.real, f_rx
    yield link, f_tx.real, f_rx.real
    yield link, f_tx * [0, 1], f_rx
    yield link, f_tx * [1, 0], f_rx * [0, 1]


def _many_paths() -> tuple:
    """Far more paths than elements, so that a loop over the paths stands out."""
    link = draws.link(np.random.default_rng(0), n_tx=2, n_rx=2, n_paths=60)
    return link, np.ones((2, 60, 2), complex), np.ones((2, 60, 2), complex)


check = Checker(
    pattern_from_table=Exercise(
        _pattern_from_table,
        _table_cases,
        {
            "these are still decibels, and M holds amplitudes.": _sampled,
            "these are power gains. For a gain, divide the decibels by 20.": (
                lambda degrees, gains_db, aod: (
                    _pattern_from_table(degrees, gains_db, aod) ** 2
                )
            ),
            "the table is in degrees, but aod is in radians.": (
                lambda degrees, gains_db, aod: _pattern_from_table(
                    degrees, gains_db, np.radians(aod)
                )
            ),
            "interpolate the decibels first, and convert afterwards.": (
                lambda degrees, gains_db, aod: _sampled(
                    degrees, 10 ** (gains_db / 20), aod
                )
            ),
            "M has a row for each element and a column for each path: transpose.": (
                lambda degrees, gains_db, aod: (
                    _pattern_from_table(degrees, gains_db, aod).T
                )
            ),
        },
        rules=(no_truncation((np.array([-90, 90]), np.array([[0, 20]]), array(0.2))),),
    ),
    element_column=Exercise(
        _element_column,
        _column_cases,
        {
            _NO_CONJUGATE: (
                lambda link, row, k: _element_column(
                    replace(link, aod=-link.aod), row, k
                )
            ),
            "k already counts from 0, so do not subtract 1.": (
                lambda link, row, k: _element_column(link, row, k - 1)
            ),
            "the path coefficients, link.gains, are missing.": (
                lambda link, row, k: _element_column(link, row / link.gains, k)
            ),
            "the factor 1 / sqrt(n_tx) of the steering vector is missing.": (
                lambda link, row, k: _element_column(link, row * link.n_tx**0.5, k)
            ),
        },
        rules=(
            no_call(
                "no call of link.channel", (small_link(), np.ones(3), 1), "channel"
            ),
        ),
    ),
    two_sided_channel=Exercise(
        _two_sided_channel,
        _field_cases,
        {
            "the coupling conjugates neither field: conjugate A_T alone.": (
                lambda link, f_tx, f_rx: _two_sided_channel(link, f_tx.conj(), f_rx)
            ),
            _NO_CONJUGATE: (
                lambda link, f_tx, f_rx: _two_sided_channel(
                    replace(link, aod=-link.aod), f_tx, f_rx
                )
            ),
            "this is the vertical polarisation alone. Add the horizontal.": (
                lambda link, f_tx, f_rx: _two_sided_channel(link, f_tx * [1, 0], f_rx)
            ),
        },
        rules=(no_loop("no loop over the paths", _many_paths(), 40),),
    ),
)
