"""Checks for the exercises of Chapter 2, the system model."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link, steering
from . import draws
from .checker import Checker, Exercise
from .draws import Cases, array, seeded
from .results import as_numbers, run


def _match(f_tx: ComplexArray, f_rx: ComplexArray) -> float:
    """The coupling of two fields, over the most that their norms allow."""
    aligned = np.linalg.norm(f_tx) * np.linalg.norm(f_rx)
    return float(abs(f_tx @ f_rx) / aligned)


def _unit_paths(channel: ComplexArray, aoa: RealArray, aod: RealArray) -> ComplexArray:
    """Each path's matrix for a coefficient of 1, flattened into a column."""
    n_rx, n_tx = channel.shape
    paths = steering(aoa, n_rx)[:, None] * steering(aod, n_tx).conj()
    return paths.reshape(channel.size, -1)


def _path_gains(channel: ComplexArray, aoa: RealArray, aod: RealArray) -> ComplexArray:
    return np.linalg.pinv(_unit_paths(channel, aoa, aod)) @ channel.ravel()


def _undo_each_array(
    channel: ComplexArray, aoa: RealArray, aod: RealArray
) -> ComplexArray:
    """Right only when both steering matrices have independent columns."""
    n_rx, n_tx = channel.shape
    receive, transmit = steering(aoa, n_rx), steering(aod, n_tx).conj().T
    return np.diag(np.linalg.pinv(receive) @ channel @ np.linalg.pinv(transmit))


def _undo_transmitter(
    channel: ComplexArray, aoa: RealArray, aod: RealArray
) -> ComplexArray:
    """Right only when the transmit steering matrix has independent columns."""
    n_rx, n_tx = channel.shape
    received = channel @ np.linalg.pinv(steering(aod, n_tx).conj().T)
    return np.sum(steering(aoa, n_rx).conj() * received, axis=0)


def _crossed_fields(answer: Callable[..., float]) -> str:
    """The log of zero may be an error or infinite, but it is no modest loss."""
    loss = as_numbers(run(answer, (array(1, 0), array(0, 1))))
    if loss is None or np.all(loss.real > 150):
        return ""
    return f"the fields [1, 0] and [0, 1] do not couple, so their loss is not {loss}."


@seeded
def _polarisations(rng: Generator) -> Cases:
    yield array(2, 0), array(1, 1)
    yield array(1, 1j), array(3, 0)
    yield array(1, 1j), array(0.6, -0.8)
    yield array(1, 1j), array(1, -1j)  # no loss
    yield array(0, 2), array(0, -5)
    yield array(1, -2), array(1, 3)
    yield array(0, 1), array(1, 1j)
    yield array(1, 0), array(1e-6, 1)  # all but crossed
    yield array(1, 0), array(1, 0.02)  # all but aligned
    for scale in [1e-9, 1e-3, 1, 1, 1, 1, 1, 1, 1e4]:
        yield tuple(scale * draws.complex_normal(rng, 2, 2))


def _measured(link: Link) -> tuple:
    return link.channel(), link.aoa.copy(), link.aod.copy()


@seeded
def _measurements(rng: Generator) -> Cases:
    yield _measured(draws.hand_link())
    yield _measured(small_link())
    plain = Link([1j, 2, -0.5, 1 - 1j], [0.1, 0.2, -0.7, 1], [0.5, 0.4, 0, -1], 5, 3)
    yield _measured(replace(plain, gains=plain.gains * [1, 0, 1e-4, 1]))
    yield _measured(replace(plain, gains=plain.gains * 1e-9))
    yield _measured(
        replace(plain, aod=array(0.5, 0.5, 0, -1), aoa=array(0.1, 0.6, 1, 1))
    )
    yield _measured(
        replace(plain, aod=array(0.5, 0.5003, 0, -1), aoa=array(0.1, 0.1003, -1, 1))
    )
    sizes = [
        (1, 1, 1),
        (1, 3, 2),
        (4, 1, 3),
        (5, 3, 1),
        (2, 2, 4),
        (3, 3, 3),
        (4, 2, 5),
    ]
    sizes += [(2, 5, 4), (6, 4, 2), (3, 4, 9), (32, 8, 40)]
    for size in sizes:
        while True:  # until the paths can be told apart, however the sums are rounded
            link = replace(draws.link(rng, *size), spacing_tx=0.5, spacing_rx=0.5)
            if np.linalg.cond(_unit_paths(*_measured(link))) < 1e3:
                break
        yield _measured(link)


check = Checker(
    coupling_loss_db=Exercise(
        solution=lambda t, r: -20 * np.log10(_match(t, r)),
        cases=_polarisations,
        mistakes={
            "that is the fraction of power kept. Give the loss in decibels.": (
                lambda t, r: _match(t, r) ** 2
            ),
            "the sign is wrong. A loss in decibels is positive.": (
                lambda t, r: 20 * np.log10(_match(t, r))
            ),
            "the coupling is an amplitude. Square it to get a power.": (
                lambda t, r: -10 * np.log10(_match(t, r))
            ),
            "divide by both norms, so that only the polarisations count.": (
                lambda t, r: -20 * np.log10(abs(t @ r))
            ),
            "the coupling conjugates neither field, but np.vdot does. Use @.": (
                lambda t, r: -20 * np.log10(_match(t.conj(), r))
            ),
        },
        floor=1,
        rules=(_crossed_fields,),
    ),
    path_gains=Exercise(
        solution=_path_gains,
        cases=_measurements,
        mistakes={
            "pointing a beam along one path picks up the others too. Solve jointly.": (
                lambda h, aoa, aod: _unit_paths(h, aoa, aod).conj().T @ h.ravel()
            ),
            "A_R has too few rows to be undone. Treat H as N_r N_t equations.": (
                _undo_each_array
            ),
            "there may be more paths than N_t, too. Treat H as N_r N_t equations.": (
                _undo_transmitter
            ),
            "flatten H and the paths' matrices in the same order.": (
                lambda h, aoa, aod: _path_gains(h.T.reshape(h.shape), aoa, aod)
            ),
            "the transmit steering vector is conjugated in the channel.": (
                lambda h, aoa, aod: _path_gains(h, aoa, -aod)
            ),
            "arrival angles go with the rows, and departure angles with the columns.": (
                lambda h, aoa, aod: _path_gains(h, aod, aoa)
            ),
            "the steering vectors have unit norm: each carries 1 / sqrt(N).": (
                lambda h, aoa, aod: _path_gains(h, aoa, aod) / np.sqrt(h.size)
            ),
            "the angles are in radians already, not degrees.": (
                lambda h, aoa, aod: _path_gains(h, np.radians(aoa), np.radians(aod))
            ),
        },
    ),
)
