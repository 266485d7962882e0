"""Wires that couple: some are fed, and the rest end in loads. Chapter 13."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from ..link import Link, checked_link
from ..rates import UsersChannel
from .own_fields import GAIN_OHMS, check_power, fourier_fit, port_table, wrong_matrix
from .power import Transmitter
from .users import Users, transmitter_rate

DIPOLE_OHMS = 73.1296  # the radiation resistance of a lone half-wave dipole


@dataclass(frozen=True, eq=False)
class MeasuredChannel:
    """An estimate of G, shaped (n_rx, n), to stand in for a link with unknown paths."""

    matrix: ArrayLike


Receiver = Link | Users | MeasuredChannel


class CoupledArray:
    """An antenna given by its ports, as from :func:`dipole_array` or a field solver.

    The signals are the currents in the feeds, which are taken as matched. The power
    counted is all that enters the antenna, radiated or lost. A lone lossless half-wave
    dipole counts as one isotropic element. The antenna takes the place of a link's
    transmit array, with its origin at that array's middle, and meets each path at the
    amplitude that one element did. See docs/field-solvers.md for the conventions.

    Parameters
    ----------
    impedance : complex array of shape (n, n)
        Z in ohms, losses included, with the feeds first. At most 1024 ports.
    patterns : function, or complex array of shape (n, n_angles)
        The field of each port for unit current, with the others open, relative to a
        lone half-wave dipole at the origin. A function takes radians from broadside.
        A table is interpolated. Fields too strong or too weak for Z get a warning.
    n_feeds : int
        The number of ports that are fed.
    frequency : float
        Where in a band these values hold, relative to its centre. Reactances are always
        given at the centre. Positive ones scale as coils, negative ones as capacitors.
    angles : array of shape (n_angles,), optional
        A table's angles in radians, in any order. By default, even steps from 0.

    Attributes
    ----------
    impedance, n_feeds, frequency
        As given.
    n_loads : int
        The number of unfed ports.
    """

    frequency = 1.0  # for pickles that hold none

    def __init__(
        self,
        impedance: ArrayLike,
        patterns: Callable[[RealArray], ArrayLike] | ArrayLike,
        n_feeds: int,
        *,
        frequency: float = 1.0,
        angles: ArrayLike | None = None,
    ) -> None:
        self.frequency = validate.frequency(frequency)
        z = _square("impedance", impedance)
        self.n_feeds = validate.count("n_feeds", n_feeds, len(z))
        self.n_loads, self.impedance = len(z) - self.n_feeds, z
        self.port_power = _power_taken(z)
        z.flags.writeable = self.port_power.flags.writeable = False
        ohms = np.linalg.eigvalsh(self.port_power) * DIPOLE_OHMS
        if ohms[0] < -1e-9 * ohms[-1] or z.diagonal().real.min() <= 0:
            advice = wrong_matrix(z) or "Check its signs, or add the wires' loss"
            raise ValueError(
                f"impedance is not passive: some currents meet {ohms[0]:.3g} ohms, and "
                f"would give out power. {advice}"
            )
        lowest_dbi = -np.inf  # a formula may be as lossy as it likes
        if not callable(patterns):
            table = port_table("patterns", patterns, len(z))
            terms, orders = fourier_fit(table, angles)
            patterns, lowest_dbi = partial(_fourier_series, terms, orders), -25
        elif angles is not None:
            raise ValueError("angles is for a table, but patterns is a function")
        self._patterns = patterns
        check_power(z, self.patterns, lowest_dbi)

    @classmethod
    def from_scattering(
        cls,
        s: ArrayLike,
        fields: ArrayLike,
        angles: ArrayLike,
        n_feeds: int,
        z0: ArrayLike = 50,
        *,
        frequency: float = 1.0,
    ) -> "CoupledArray":
        """An antenna from its S matrix, for ports of `z0` ohms: one value, or one each.

        Row n of `fields` is the complex field at `angles`, in radians, when port n is
        driven and the others end in `z0`. Its squared modulus is the realised gain
        over isotropic. All the rows count phase from one origin.
        """
        s, ohms = _square("s", s), validate.complex_array("z0", z0)
        if ohms.shape not in ((), (len(s),)) or ohms.imag.any() or ohms.real.min() <= 0:
            raise ValueError(f"z0 must be 1 or {len(s)} real, positive values")
        one, root = np.eye(len(s)), np.sqrt(ohms.real * np.ones(len(s)))
        if (most := np.linalg.norm(s, 2)) > 1 + 1e-12 or np.linalg.cond(one - s) > 1e12:
            raise ValueError(
                f"s returns up to {most:.6g} times the wave sent in, but must return "
                "less. Is it Z, or in dB? If rounding is to blame, scale it down"
            )
        waves = port_table("fields", fields, len(s)) / root[:, None]
        if len(s) > 1 and not np.iscomplexobj(fields):
            raise ValueError("fields must be complex: gains alone lack the phases")
        z = root[:, None] * np.linalg.solve(one - s, one + s) * root
        patterns = (z + root**2 * one).T @ waves / np.sqrt(4 * GAIN_OHMS)
        return cls(z, patterns, n_feeds, frequency=frequency, angles=angles)

    def patterns(self, angles: ArrayLike) -> ComplexArray:
        """Each port's field at L angles, shaped (n, L)."""
        angles = np.ravel(validate.angles("angles", angles))
        fields = validate.complex_array("patterns", self._patterns(angles))
        if fields.shape != (len(self.impedance), len(angles)):
            raise ValueError(
                f"patterns must have a row for each of {len(self.impedance)} ports and "
                f"a column for each angle, but gave shape {fields.shape}"
            )
        return fields

    def currents(self, reactances: ArrayLike) -> ComplexArray:
        """T, shaped (n, n_feeds): every port's current for unit current in each feed.

        `reactances` has one value in ohms for each unfed port, or one for them all.
        """
        loads, n = validate.real_array("reactances", reactances), self.n_feeds
        if loads.shape not in ((), (self.n_loads,)):
            raise ValueError(
                f"reactances must be {self.n_loads} values, one for each unfed port, "
                f"not of shape {loads.shape}"
            )
        loads = loads * stretch(loads, self.frequency)
        loaded = self.impedance[n:, n:] + 1j * loads * np.eye(self.n_loads)
        return np.vstack([np.eye(n), -np.linalg.solve(loaded, self.impedance[n:, :n])])

    def port_channel(self, link: Receiver) -> ComplexArray:
        """G, shaped (n_rx, n): the channel if every port were fed."""
        if isinstance(link, Users):
            return np.vstack([*map(self.port_channel, link.links)]).view(UsersChannel)
        if isinstance(link, MeasuredChannel):
            g = validate.complex_array("the measured channel", link.matrix)
            if g.shape[1:] != self.impedance.shape[1:] or not g.size:
                raise ValueError(
                    f"G has shape {g.shape}: it needs a column for each port"
                )
            return g.view(UsersChannel) if isinstance(link.matrix, UsersChannel) else g
        middle = np.pi * checked_link(link).spacing_tx * (link.n_tx - 1)
        gains = link.gains * np.exp(1j * middle * np.sin(link.aod)) / np.sqrt(link.n_tx)
        return (link.steering_rx * gains) @ self.patterns(link.aod).T

    def transmitter(self, link: Receiver, reactances: ArrayLike) -> Transmitter:
        """The channel G T and the power matrix that the feeds see with these loads."""
        currents = self.currents(reactances)
        power_matrix = currents.conj().T @ self.port_power @ currents
        return Transmitter(self.port_channel(link) @ currents, power_matrix)

    def capacity(
        self, link: Receiver, reactances: ArrayLike, snr_db: ArrayLike = 10
    ) -> RealArray:
        """:func:`radiated_capacity` with these loads, or :func:`sum_capacity`."""
        return transmitter_rate(self.transmitter(link, reactances), snr_db)

    def bound(self, link: Receiver, snr_db: ArrayLike = 10) -> RealArray:
        """The capacity with every port fed, which no choice of loads can pass."""
        every_port = Transmitter(self.port_channel(link), _power_taken(self.impedance))
        return transmitter_rate(every_port, snr_db)

    def driven_by(self, source_ohms: ArrayLike) -> "CoupledArray":
        """A copy that counts the power that its amplifiers offer, by (15.2).

        `source_ohms` is the complex impedance behind each feed, or behind them all, at
        the centre frequency. A feed is matched if its own is the conjugate of that.
        """
        source, n = validate.complex_array("source_ohms", source_ohms), self.n_feeds
        if source.shape not in ((), (n,)) or (source.real <= 0).any():
            raise ValueError(
                f"source_ohms must be 1 or {n} values of positive real part"
            )
        source.imag *= stretch(source.imag, self.frequency)
        volts = self.impedance[:n] + source[..., None] * np.eye(n, n + self.n_loads)
        waves, other = (
            volts / np.sqrt(4 * source.real[..., None] * DIPOLE_OHMS),
            copy(self),
        )
        other.port_power = waves.conj().T @ waves
        return other

    def with_shifters(self, phases: ArrayLike, n_chains: int) -> "CoupledArray":
        """The antenna that `n_chains` radio chains see through lossless phase shifters.

        `phases` has one value in radians for each feed, as :func:`optimize_phases`
        returns. The result has a feed for each chain, and the same unfed ports.
        """
        phases = validate.angles("phases", phases)
        if phases.shape != (self.n_feeds,):
            raise ValueError(
                f"phases must be {self.n_feeds} values, not {phases.shape}"
            )
        t, other = (
            block_diag(shifter_matrix(phases, n_chains), np.eye(self.n_loads)),
            copy(self),
        )
        other.n_feeds, other._patterns = n_chains, partial(_mixed, t.T, self.patterns)
        other.impedance = t.conj().T @ self.impedance @ t
        other.port_power = t.conj().T @ self.port_power @ t
        return other

    def __repr__(self) -> str:
        return f"CoupledArray(n_feeds={self.n_feeds}, n_loads={self.n_loads})"


def stretch(reactances: RealArray, frequency: float | RealArray) -> RealArray:
    """The factor by which each reactance changes: a coil's grows with frequency."""
    return np.where(reactances > 0, frequency, 1 / frequency)


def shifter_matrix(phases: RealArray, n_chains: int) -> ComplexArray:
    """Equation (17.1): each feed's current, for a unit current from each chain."""
    if len(phases) % validate.count("n_chains", n_chains):
        raise ValueError(
            f"n_chains is {n_chains}, which must divide {len(phases)} feeds"
        )
    wiring = np.repeat(np.eye(n_chains), len(phases) // n_chains, axis=0)
    return np.asarray(np.exp(1j * phases)[:, None] * wiring, complex)


def _square(name: str, values: ArrayLike) -> ComplexArray:
    matrix = validate.complex_array(name, values)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be square, not of shape {matrix.shape}")
    validate.count("the number of ports", len(matrix), validate.MAX_ANTENNAS)
    return matrix


def _power_taken(impedance: ComplexArray) -> ComplexArray:
    """Equation (13.3), also for a matrix that is not symmetric."""
    return (impedance + impedance.conj().T) / (2 * DIPOLE_OHMS)


def _mixed(weights: ComplexArray, patterns: Callable, x: RealArray) -> ComplexArray:
    return weights @ patterns(x)


def _fourier_series(
    terms: ComplexArray, orders: RealArray, x: RealArray
) -> ComplexArray:
    return terms @ np.exp(1j * np.outer(orders, x))
