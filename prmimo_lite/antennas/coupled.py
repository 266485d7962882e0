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
from . import own_ports
from .own_fields import (
    GAIN_OHMS,
    check_driven_ports,
    check_phases,
    check_power,
    fourier_fit,
    port_table,
)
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
        Z in ohms, losses included, with the feeds first. At most 1024 ports. A
        matrix that is far from reciprocal gets a warning.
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

    Examples
    --------
    A lone dipole, whose field is 1 at each of four angles:

    >>> CoupledArray([[73.1 + 42.5j]], [[1, 1, 1, 1]], n_feeds=1)
    CoupledArray(n_feeds=1, n_loads=0)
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
        z = own_ports.square("impedance", impedance)
        self.n_feeds = validate.count("n_feeds", n_feeds, len(z))
        self.n_loads = len(z) - self.n_feeds
        own_ports.check_passive(z)
        own_ports.check_reciprocal(z)
        self.impedance = z
        self.impedance.flags.writeable = False
        self.port_power = _power_taken(z)
        self.port_power.flags.writeable = False
        if callable(patterns):
            if angles is not None:
                raise ValueError("angles is for a table, but patterns is a function")
            self._patterns = patterns
        else:
            table = port_table("patterns", patterns, len(z))
            terms, orders = fourier_fit(table, angles)
            check_phases("patterns", table)
            own_ports.check_reactive(z)
            self._patterns = partial(_fourier_series, terms, orders)
        check_power(z, self.patterns, from_table=not callable(patterns))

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
        """An antenna from its S matrix and the field of each port.

        Parameters
        ----------
        s : complex array of shape (n, n)
            S as complex ratios, not in dB, with the feeds first.
        fields : complex array of shape (n, n_angles)
            Row k is the field when port k is driven and the others end in `z0`. Its
            squared modulus is the realised gain over isotropic, so divide a solver's
            volts by ``sqrt(60 * watts)``, where `watts` is the incident power. All the
            rows count phase from one origin.
        angles : array of shape (n_angles,)
            Radians from broadside, in any order, round the whole circle.
        n_feeds, frequency
            As for :class:`CoupledArray`.
        z0 : float or array of shape (n,)
            The ohms that end each port, or them all. An imaginary part of up to 2% is
            accepted, and S is then taken to relate travelling waves.

        Returns
        -------
        CoupledArray

        Examples
        --------
        A matched port with a dipole's gain of 1.64 all round:

        >>> angles = np.radians([0, 90, 180, 270])
        >>> fields = np.full((1, 4), np.sqrt(1.64))
        >>> CoupledArray.from_scattering([[0]], fields, angles, 1, z0=73).impedance.real
        array([[73.]])
        """
        s = own_ports.square("s", s)
        ohms = own_ports.reference_ohms(z0, len(s))
        z = own_ports.impedance_from(s, ohms)
        table = port_table("fields", fields, len(s))
        if len(s) > 1 and not np.iscomplexobj(fields):
            raise ValueError("fields must be complex: gains alone lack the phases")
        check_phases("fields", table)
        per_volt = table / np.sqrt(4 * GAIN_OHMS * ohms.real[:, None])
        patterns = (z + np.diag(ohms)).T @ per_volt
        array = cls(z, patterns, n_feeds, frequency=frequency, angles=angles)
        check_driven_ports(s, table, z, array.patterns)
        return array

    def patterns(self, angles: ArrayLike) -> ComplexArray:
        """Each port's field for unit current, with the other ports open.

        Parameters
        ----------
        angles : float or array of shape (L,)
            Radians from broadside.

        Returns
        -------
        complex array of shape (n, L)
            The fields, relative to a lone half-wave dipole at the origin.

        Examples
        --------
        A wire a quarter of a wavelength behind the feed lags it by 90 degrees:

        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> np.angle(pair.patterns(0), deg=True).round()
        array([[  0.],
               [-90.]])
        """
        angles = np.ravel(validate.angles("angles", angles))
        fields = validate.complex_array("patterns", self._patterns(angles))
        if fields.shape != (len(self.impedance), len(angles)):
            raise ValueError(
                f"patterns must have a row for each of {len(self.impedance)} ports and "
                f"a column for each angle, but gave shape {fields.shape}"
            )
        return fields

    def currents(self, reactances: ArrayLike) -> ComplexArray:
        """T: every port's current, for a unit current in each feed.

        Parameters
        ----------
        reactances : float or array of shape (n_loads,)
            The load on each unfed port, or on them all, in ohms at the band's centre.

        Returns
        -------
        complex array of shape (n, n_feeds)

        Examples
        --------
        A shorted wire carries over half of the feed's current:

        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> np.abs(pair.currents(0)).round(2)
        array([[1.  ],
               [0.58]])
        """
        loads = validate.real_array("reactances", reactances)
        if loads.shape not in ((), (self.n_loads,)):
            raise ValueError(
                f"reactances must be {self.n_loads} values, one for each unfed port, "
                f"not of shape {loads.shape}"
            )
        n = self.n_feeds
        loads = loads * stretch(loads, self.frequency)
        loaded = self.impedance[n:, n:] + 1j * loads * np.eye(self.n_loads)
        induced = -np.linalg.solve(loaded, self.impedance[n:, :n])
        return np.vstack([np.eye(n), induced])

    def port_channel(self, link: Receiver) -> ComplexArray:
        """G: the channel if every port were fed.

        Parameters
        ----------
        link : Link, Users or MeasuredChannel
            The paths to one receiver or to several users, or an estimate of G.

        Returns
        -------
        complex array of shape (n_rx, n)
            A row for each receive antenna, or for each user.

        Examples
        --------
        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> pair.port_channel(pr.small_link()).shape
        (2, 2)
        """
        if isinstance(link, Users):
            rows = [self.port_channel(user) for user in link.links]
            return np.vstack(rows).view(UsersChannel)
        if isinstance(link, MeasuredChannel):
            g = validate.complex_array("the measured channel", link.matrix)
            if g.shape[1:] != self.impedance.shape[1:] or not g.size:
                raise ValueError(
                    f"G has shape {g.shape}: it needs a column for each port"
                )
            return g.view(UsersChannel) if isinstance(link.matrix, UsersChannel) else g
        link = checked_link(link)
        # Move the origin of phase from the link's first element to its array's middle.
        middle = np.pi * link.spacing_tx * (link.n_tx - 1)
        gains = link.gains * np.exp(1j * middle * np.sin(link.aod)) / np.sqrt(link.n_tx)
        return (link.steering_rx * gains) @ self.patterns(link.aod).T

    def transmitter(self, link: Receiver, reactances: ArrayLike) -> Transmitter:
        """The channel G T and the power matrix that the feeds see with these loads.

        Parameters
        ----------
        link : Link, Users or MeasuredChannel
            The paths to one receiver or to several users, or an estimate of G.
        reactances : float or array of shape (n_loads,)
            The load on each unfed port, or on them all, in ohms at the band's centre.

        Returns
        -------
        Transmitter
            What a design returns to :func:`monte_carlo`.

        Examples
        --------
        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> channel, power_matrix = pair.transmitter(pr.small_link(), 0)
        >>> channel.shape, power_matrix.shape
        ((2, 1), (1, 1))
        """
        currents = self.currents(reactances)
        power_matrix = currents.conj().T @ self.port_power @ currents
        return Transmitter(self.port_channel(link) @ currents, power_matrix)

    def capacity(
        self, link: Receiver, reactances: ArrayLike, snr_db: ArrayLike = 10
    ) -> RealArray:
        """The :func:`radiated_capacity` with these loads, or :func:`sum_capacity`.

        Parameters
        ----------
        link : Link, Users or MeasuredChannel
            The paths to one receiver or to several users, or an estimate of G.
        reactances : float or array of shape (n_loads,)
            The load on each unfed port, or on them all, in ohms at the band's centre.
        snr_db : float or array
            The transmit power over the noise power, in dB.

        Returns
        -------
        float or array shaped like `snr_db`
            Bit/s/Hz. For users, it is their sum.

        Examples
        --------
        A shorted wire behind the feed reflects power forwards. An open one does not:

        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> link = pr.Link([1], aoa=[0], aod=[0], n_tx=1, n_rx=1)
        >>> print(pair.capacity(link, 0).round(1), pair.capacity(link, 1e6).round(1))
        4.5 3.4
        """
        return transmitter_rate(self.transmitter(link, reactances), snr_db)

    def bound(self, link: Receiver, snr_db: ArrayLike = 10) -> RealArray:
        """The capacity with every port fed, which no choice of loads can pass.

        Parameters
        ----------
        link : Link, Users or MeasuredChannel
            The paths to one receiver or to several users, or an estimate of G.
        snr_db : float or array
            The transmit power over the noise power, in dB.

        Returns
        -------
        float or array shaped like `snr_db`
            Bit/s/Hz.

        Examples
        --------
        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> link = pr.Link([1], aoa=[0], aod=[0], n_tx=1, n_rx=1)
        >>> print(pair.bound(link).round(1))
        4.9
        """
        every_port = Transmitter(self.port_channel(link), _power_taken(self.impedance))
        return transmitter_rate(every_port, snr_db)

    def driven_by(self, source_ohms: ArrayLike) -> "CoupledArray":
        """A copy that counts the power that its amplifiers offer, by (15.4).

        Parameters
        ----------
        source_ohms : complex, or complex array of shape (n_feeds,)
            The impedance behind each feed, or behind them all, at the band's centre. A
            feed is matched if its own impedance is the conjugate of this.

        Returns
        -------
        CoupledArray

        Examples
        --------
        A 50-ohm amplifier is not matched to this feed, so part of its power returns:

        >>> import prmimo_lite as pr
        >>> pair = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
        >>> link = pr.Link([1], aoa=[0], aod=[0], n_tx=1, n_rx=1)
        >>> print(pair.driven_by(50).capacity(link, 0).round(1))
        4.1
        """
        source = validate.complex_array("source_ohms", source_ohms)
        n = self.n_feeds
        if source.shape not in ((), (n,)) or (source.real <= 0).any():
            raise ValueError(
                f"source_ohms must be 1 or {n} values of positive real part"
            )
        source.imag *= stretch(source.imag, self.frequency)
        # Row k turns the ports' currents into the voltage of amplifier k.
        volts = self.impedance[:n] + source[..., None] * np.eye(n, n + self.n_loads)
        waves = volts / np.sqrt(4 * source.real[..., None] * DIPOLE_OHMS)
        other = copy(self)
        other.port_power = waves.conj().T @ waves
        return other

    def with_shifters(self, phases: ArrayLike, n_chains: int) -> "CoupledArray":
        """The antenna that `n_chains` radio chains see through lossless phase shifters.

        Parameters
        ----------
        phases : array of shape (n_feeds,)
            Each feed's phase in radians, as :func:`optimize_phases` returns them.
        n_chains : int
            The number of chains. Each drives an equal run of consecutive feeds.

        Returns
        -------
        CoupledArray
            It has a feed for each chain, and the same unfed ports.

        Examples
        --------
        >>> import prmimo_lite as pr
        >>> row = pr.dipole_array([(0.5 * k, 0) for k in range(4)], n_feeds=4)
        >>> row.with_shifters([0, np.pi, 0, np.pi], n_chains=2)
        CoupledArray(n_feeds=2, n_loads=0)
        """
        phases = validate.angles("phases", phases)
        if phases.shape != (self.n_feeds,):
            raise ValueError(
                f"phases must be {self.n_feeds} values, not {phases.shape}"
            )
        wiring = block_diag(shifter_matrix(phases, n_chains), np.eye(self.n_loads))
        other = copy(self)
        other.n_feeds = n_chains
        other._patterns = partial(_mixed, wiring.T, self.patterns)
        other.impedance = wiring.conj().T @ self.impedance @ wiring
        other.port_power = wiring.conj().T @ self.port_power @ wiring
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


def _power_taken(impedance: ComplexArray) -> ComplexArray:
    """Equation (13.3), also for a matrix that is not symmetric."""
    return (impedance + impedance.conj().T) / (2 * DIPOLE_OHMS)


def _mixed(weights: ComplexArray, patterns: Callable, x: RealArray) -> ComplexArray:
    return weights @ patterns(x)


def _fourier_series(
    terms: ComplexArray, orders: RealArray, x: RealArray
) -> ComplexArray:
    return terms @ np.exp(1j * np.outer(orders, x))
