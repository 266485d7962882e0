"""Choose the phase shifters between a few radio chains and many feeds: Chapter 17."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from .climb import ChainRule, Problem
from .coupled import shifter_matrix
from .slopes import adjoint
from .stack import Arrays, Receivers

MAX_TURNS = 256  # of a chain's common phase; finer values than that round well anyway
FEW_VALUES = 4  # with no more, the best setting may be far from any that rounding finds


def optimize_phases(
    array: Arrays,
    links: Receivers,
    snr_db: float = 10,
    *,
    n_chains: int,
    reactances: ArrayLike = 1e9,
    values: ArrayLike | None = None,
    starts: int = 20,
    rate: str = "capacity",
) -> RealArray:
    """A phase in radians for each feed, at a local maximum of the array's rate.

    Score the result on ``array.with_shifters(phases, n_chains)``.

    Parameters
    ----------
    array, links, snr_db, starts, rate
        As for :func:`optimize_loads`.
    n_chains : int
        Neighbouring feeds share a radio chain in equal groups, so this must divide the
        number of feeds. A feed's current is its chain's times exp(j phase).
    reactances : float or array
        The loads of the unfed wires, which stay as they are. By default they are open.
    values : array, optional
        The only phases that a shifter can take, in radians. Each chain's phases are
        turned together to where they round best, and then switched one at a time.

    Examples
    --------
    >>> from prmimo_lite import Link, dipole_array
    >>> pair = dipole_array([(0, 0), (0.5, 0)], n_feeds=2)
    >>> phases = optimize_phases(pair, Link([1], [0], [0]), n_chains=1)
    >>> print(np.cos(phases[1] - phases[0]).round(2))  # in step, for broadside
    1.0
    """
    if values is not None:
        values = validate.angles("values", values)
    problem = Phases(array, links, snr_db, rate, n_chains, reactances)
    phases = problem.solve(starts, values)
    return np.angle(np.exp(1j * phases)) if values is None else phases


class Phases(Problem):
    """The climb over phases. Here T leads from the chains to the feeds, by (17.1).

    The loads stay as they are during a climb, so `load` puts them into the channels.
    """

    period = 2 * np.pi

    def __init__(
        self,
        arrays: Arrays,
        links: Receivers,
        snr_db: float,
        rate: str,
        n_chains: int,
        reactances: ArrayLike,
    ) -> None:
        super().__init__(arrays, links, snr_db, rate)
        self.unloaded = self.channels, self.port_power
        self.first_start = np.zeros(self.arrays[0].n_feeds)
        self.wiring = shifter_matrix(self.first_start, n_chains)
        self.load(reactances)
        self.unit = self.rate(self.first_start)[0] / 100 or 1.0

    def load(self, reactances: ArrayLike) -> None:
        """End the unfed wires in these loads, and keep only what the feeds then see."""
        channels, port_power = self.unloaded
        currents = np.array([array.currents(reactances) for array in self.arrays])
        self.channels = channels @ currents[:, None]
        self.port_power = adjoint(currents) @ port_power @ currents

    def setting(self, angles: RealArray) -> tuple[RealArray, RealArray]:
        return angles, np.ones_like(angles)

    def angles(self, setting: RealArray) -> RealArray:
        return setting

    def currents(self, setting: RealArray) -> tuple[ComplexArray, ChainRule]:
        t = np.exp(1j * setting)[:, None] * self.wiring
        return t[None], lambda y: -np.einsum("nc,acn->n", t, y).imag  # (17.2)

    def coarse(self, angles: RealArray, values: RealArray, starts: int) -> RealArray:
        settings = [self.rounded(angles, values)]
        if len(values) <= FEW_VALUES:
            rng = np.random.default_rng(0)
            settings += list(rng.choice(values, (starts - 1, len(angles))))
        switched = [self.switch(setting, values) for setting in settings]
        return max(switched, key=lambda setting: self.rate(setting)[0])

    def rounded(self, angles: RealArray, values: RealArray) -> RealArray:
        """Round one chain after another, each at the common turn that suits it best.

        A chain's signal can undo any phase that all its shifters share. So turning them
        together costs nothing, but changes how they round.
        """
        phases = angles.copy()
        for feeds in self.wiring.T != 0:
            choices = []
            for turn in _turns(angles[feeds], values):
                trial = phases.copy()
                trial[feeds] = self.nearest(angles[feeds] + turn, values)
                choices.append(trial)
            phases = max(choices, key=lambda trial: self.rate(trial)[0])
        return phases


def _turns(phases: RealArray, values: RealArray) -> RealArray:
    """A common turn for each different way in which these phases can round."""
    ordered = np.unique(values % (2 * np.pi))
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    # Where the values are evenly spaced, the roundings repeat after one step.
    period = gaps[0] if np.allclose(gaps, gaps[0]) else 2 * np.pi
    borders = ordered + gaps / 2
    crossings = np.subtract.outer(borders, phases) % period
    crossings = np.unique(crossings.round(9))
    between = crossings + np.diff(crossings, append=crossings[0] + period) / 2
    return between[:: len(between) // MAX_TURNS + 1]
