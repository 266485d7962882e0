"""Choose the loads of a coupled array, for one link or for many: Chapters 13 to 16."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import zgetrf, zgetrs

from .._validate import ComplexArray, RealArray
from .climb import ChainRule, Problem
from .coupled import stretch
from .stack import Arrays, Receivers


def optimize_loads(
    array: Arrays,
    links: Receivers,
    snr_db: float = 10,
    *,
    values: ArrayLike | None = None,
    starts: int = 10,
    rate: str = "capacity",
) -> RealArray:
    """The reactances, in ohms, at a local maximum of the array's rate.

    A reactance of thousands of ohms, of either sign, is in effect an open circuit.

    Parameters
    ----------
    array : CoupledArray or list of them
        A list has one array for each link: the same antenna at several frequencies.
        The result is then the reactances at the centre of the band.
    links : Link, Users, or a list of either
        Given a list, find the one setting with the best mean over it. Score that
        setting on other links, or other frequencies, than these.
    snr_db : float
        The SNR to optimise for, in dB.
    values : array, optional
        The only reactances that a load can take. The best loads are rounded to
        these, and then switched one at a time for as long as that helps.
    starts : int
        How many settings to climb from. They are the same on every call.
    rate : {"capacity", "zero_forcing"}
        What to raise. The capacity of :class:`Users` is their :func:`sum_capacity`.

    Examples
    --------
    >>> from prmimo_lite import Link, dipole_array
    >>> pair = dipole_array([(0, 0), (0, -0.2)], n_feeds=1)  # an unfed wire behind
    >>> optimize_loads(pair, Link([1], [0], [0]), values=[-100, 0, 1e4])
    array([0.])
    """
    return Loads(array, links, snr_db, rate).solve(starts, values)


class Loads(Problem):
    """The climb over loads. T holds the currents that the feeds induce, by (13.4).

    A wire of impedance r + js, with the load X = r tan(t) - s, carries a current that
    lags by the angle t. Unlike X, this angle passes smoothly through an open circuit.
    """

    period = np.pi

    def __init__(self, arrays: Arrays, links: Receivers, snr_db: float, rate: str):
        super().__init__(arrays, links, snr_db, rate)
        n = self.arrays[0].n_feeds
        z = np.array([array.impedance for array in self.arrays])
        self.unfed = z[:, n:, n:].swapaxes(1, 2).copy()  # by columns, as LAPACK reads
        self.coupling = z[:, n:, :n]
        self.frequencies = np.array([[array.frequency] for array in self.arrays])
        self.own = z.mean(axis=0).diagonal()[n:]  # r + js for each wire
        self.first_start = np.full(len(self.own), 1.5)  # nearly open: the feeds alone
        if len(self.own):
            self.unit = self.rate(np.full(len(self.own), 1e4))[0] / 100 or 1.0

    def setting(self, angles: RealArray) -> tuple[RealArray, RealArray]:
        reactances = self.own.real * np.tan(angles) - self.own.imag
        return reactances, self.own.real / np.cos(angles) ** 2

    def angles(self, setting: RealArray) -> RealArray:
        return np.arctan((setting + self.own.imag) / self.own.real)

    def even_values(self, bits: int) -> RealArray:
        """The reactances at 2**bits even steps of the angle, with a column per load."""
        steps = (np.arange(2**bits) + 0.5) / 2**bits - 0.5
        return self.setting(self.period * steps[:, None])[0]

    def currents(self, setting: RealArray) -> tuple[ComplexArray, ChainRule]:
        n_arrays, n_loads, n = self.coupling.shape
        factors = stretch(setting, self.frequencies)
        t = np.tile(np.eye(n + n_loads, n, dtype=complex), (n_arrays, 1, 1))
        loaded = self.unfed.copy()
        wires = np.arange(n_loads)
        loaded[:, wires, wires] += 1j * setting * factors
        factorised = []
        for k in range(n_arrays):  # LAPACK, to skip SciPy's slow checks
            lu = zgetrf(loaded[k].T, overwrite_a=True)[:2]
            t[k, n:] = -zgetrs(*lu, self.coupling[k])[0]
            factorised.append(lu)

        def chain_rule(y: ComplexArray) -> RealArray:
            """Equation (13.7), added over the frequencies."""
            back = [
                zgetrs(*lu, y[k, :, n:].T, trans=1)[0]
                for k, lu in enumerate(factorised)
            ]
            return np.einsum("auf,auf,au->u", t[:, n:], back, factors).imag

        return t, chain_rule
