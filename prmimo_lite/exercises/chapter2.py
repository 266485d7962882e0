"""Checks for the exercises of Chapter 2, the system model."""

import numpy as np

from .._validate import ComplexArray, RealArray
from ..channels.small import small_link
from ..link import Link, steering
from .checker import Checker, Exercise


def _polarisations() -> list[tuple]:
    pairs = [([2.0, 0.0], [1.0, 1.0]), ([1, 1j], [3, 0]), ([1, 2j], [1 + 1j, 1j])]
    return [(np.array(f_tx), np.array(f_rx)) for f_tx, f_rx in pairs]


def _match(f_tx: ComplexArray, f_rx: ComplexArray) -> float:
    """The coupling of two fields, over the most that their norms allow."""
    aligned = np.linalg.norm(f_tx) * np.linalg.norm(f_rx)
    return float(abs(f_tx @ f_rx) / aligned)


def _measurements() -> list[tuple]:
    gains, aoa, aod = [1j, 2, -0.5, 1 - 1j], [0.1, 0.2, -0.7, 1], [0.5, 0.4, 0, -1]
    links = [small_link(), Link(gains, aoa, aod, n_tx=5, n_rx=3)]
    return [(link.channel(), link.aoa, link.aod) for link in links]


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
