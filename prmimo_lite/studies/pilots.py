"""Estimate the wires' channel from pilots, for a transmitter that is told no angles.

In one block the receiver hears Y = G V + N, where V holds the wires' currents during
the pilots. Chapter 14's estimate of G is Y F, and F depends on a *prior*: the
covariance of a row of G. That can come from the site's past links, or from the
directions in which this link's own pilots show power.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._validate import ComplexArray, RealArray
from ..antennas.coupled import CoupledArray
from ..antennas.slopes import adjoint

DIRECTIONS = np.radians(np.arange(-180, 180))
FIT_STEPS = 50


def pilot_currents(
    array: CoupledArray, settings: RealArray, power: float
) -> ComplexArray:
    """V: for each row of `settings`, one pilot for each feed, all of this power."""
    columns = []
    for loads in settings:
        currents = array.currents(loads)
        root = np.linalg.cholesky(adjoint(currents) @ array.port_power @ currents)
        columns.append(np.sqrt(power) * currents @ np.linalg.inv(root.conj().T))
    return np.hstack(columns)


@dataclass(frozen=True, eq=False, repr=False)
class SitePrior:
    """The same estimate for every link. Each field has a first axis for the tones."""

    currents: ComplexArray  # V
    covariance: ComplexArray  # of a row of G, over past links

    def estimates(self, heard: ComplexArray) -> ComplexArray:
        """G from Y, each shaped (blocks, tones, rows, columns)."""
        return heard @ _estimator(self.currents, self.covariance)


@dataclass(frozen=True, eq=False, repr=False)
class FittedPrior:
    """First fit the power that leaves in each direction, and take that as the prior.

    A user has directions of its own, but one receiver's antennas share theirs.
    """

    currents: ComplexArray
    band: Sequence[CoupledArray]
    separate: bool

    def estimates(self, heard: ComplexArray) -> ComplexArray:
        """G from Y, each shaped (blocks, tones, rows, columns)."""
        n_receivers = heard.shape[2] if self.separate else 1
        found = []
        for rows in np.split(heard, n_receivers, axis=2):
            powers = self.angular_power(rows)
            covariance = (adjoint(self._fields) * powers) @ self._fields
            found.append(rows @ _estimator(self.currents, covariance))
        return np.concatenate(found, axis=2)

    def angular_power(self, heard: ComplexArray) -> RealArray:
        """The powers in `DIRECTIONS` that make these pilots likeliest.

        Each step raises a direction's power if more was heard from it than the powers
        so far predict, and lowers it if less was.
        """
        beams = self._fields @ self.currents  # what each pilot sends in each direction
        sample = (adjoint(heard) @ heard).mean(axis=0) / heard.shape[2]
        noise = np.eye(beams.shape[2])
        even = np.mean(np.abs(heard) ** 2) / np.mean(np.abs(beams) ** 2)
        powers = np.full(len(DIRECTIONS), even / len(DIRECTIONS))
        for _ in range(FIT_STEPS):
            expected = (adjoint(beams) * powers) @ beams + noise
            filters = beams @ np.linalg.inv(expected)
            found = np.sum(filters @ sample * filters.conj(), axis=(0, 2)).real
            predicted = np.sum(filters * beams.conj(), axis=(0, 2)).real
            powers *= found / np.maximum(predicted, 1e-300)  # a null hears nothing
        return powers

    @cached_property
    def _fields(self) -> ComplexArray:
        """Each port's field: tones by directions by ports."""
        return np.array([array.patterns(DIRECTIONS).T for array in self.band])


def _estimator(currents: ComplexArray, covariance: ComplexArray) -> ComplexArray:
    """F, for noise of unit power."""
    known = adjoint(currents) @ covariance
    heard = known @ currents + np.eye(currents.shape[-1])
    return np.asarray(np.linalg.solve(heard, known), complex)
