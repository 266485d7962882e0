"""Two linear arrays and the paths between them: equations (1)-(6) and (11)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _validate as validate
from ._validate import ComplexArray, RealArray
from ._warn import warn


def steering(angles: ArrayLike, n_antennas: int, spacing: float = 0.5) -> ComplexArray:
    r"""Steering vectors of a uniform linear array, equations (2), (3), (5) and (6).

    Entry :math:`n` (from 0) is :math:`e^{-j 2\pi d n \sin\theta} / \sqrt{N}`.

    Parameters
    ----------
    angles : float or array of shape (L,)
        Directions in radians from broadside.
    n_antennas : int
        The number of elements, N.
    spacing : float
        The distance d between neighbours, in wavelengths.

    Returns
    -------
    complex array of shape (N,) or (N, L)
        One unit vector for each angle.

    Examples
    --------
    >>> steering(0.0, 4).real
    array([0.5, 0.5, 0.5, 0.5])
    """
    n = np.arange(validate.count("n_antennas", n_antennas, validate.MAX_ANTENNAS))
    sines = np.sin(validate.angles("angles", angles))
    phase_step = 2 * np.pi * validate.positive("spacing", spacing) * sines
    return np.exp(-1j * np.multiply.outer(n, phase_step)) / np.sqrt(n_antennas)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Link:
    r"""The L paths between a transmit and a receive array. Immutable.

    ``dataclasses.replace(link, aod=...)`` gives a copy with other paths. For other
    arrays use :meth:`resized`. Replacing `n_tx` or `n_rx` is a trap: the gains hold a
    factor :math:`\sqrt{N_t N_r}`, so with half the elements each would silently
    receive twice the power.

    Parameters
    ----------
    gains : complex array of shape (L,)
        Path coefficients :math:`\alpha_l`; at most 100,000.
    aoa, aod : real arrays of shape (L,)
        Angles of arrival :math:`\theta_l` and departure :math:`\varphi_l`, in
        radians from broadside. Past :math:`\pm\pi/2` a path is behind the array.
    n_tx, n_rx : int
        The numbers of antennas, :math:`N_t` and :math:`N_r`; at most 1024.
    spacing_tx, spacing_rx : float
        Element spacings in wavelengths.
    label : str
        Where the link came from, for messages and plots.
    delays : real array of shape (L,), optional
        Each path's delay in seconds. Only :meth:`at_frequency` needs them.

    Examples
    --------
    >>> link = Link([2.0], aoa=[0.0], aod=[0.0], n_tx=2, n_rx=2)
    >>> link.channel().real
    array([[1., 1.],
           [1., 1.]])
    """

    gains: ComplexArray
    aoa: RealArray
    aod: RealArray
    n_tx: int
    n_rx: int
    spacing_tx: float
    spacing_rx: float
    label: str
    delays: RealArray | None

    def __init__(
        self,
        gains: ArrayLike,
        aoa: ArrayLike,
        aod: ArrayLike,
        n_tx: int = 32,
        n_rx: int = 8,
        spacing_tx: float = 0.5,
        spacing_rx: float = 0.5,
        label: str = "",
        delays: ArrayLike | None = None,
    ) -> None:
        paths = {
            "gains": _per_path("gains", validate.complex_array("gains", gains)),
            "aoa": _per_path("aoa", validate.angles("aoa", aoa)),
            "aod": _per_path("aod", validate.angles("aod", aod)),
        }
        lengths = {name: len(values) for name, values in paths.items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"gains, aoa and aod must have one length, not {lengths}")
        if lengths["gains"] == 0:
            raise ValueError("no paths: a link needs at least one path")
        validate.count("the number of paths", lengths["gains"], validate.MAX_PATHS)
        if delays is not None:
            delays = _per_path("delays", validate.real_array("delays", delays))
            if len(delays) != lengths["gains"] or np.abs(delays).max() > 1e-2:
                raise ValueError("delays must be one for each path, and in seconds")
        vars(self).update(  # the way past `frozen`
            paths,
            n_tx=validate.count("n_tx", n_tx, validate.MAX_ANTENNAS),
            n_rx=validate.count("n_rx", n_rx, validate.MAX_ANTENNAS),
            spacing_tx=validate.positive("spacing_tx", spacing_tx),
            spacing_rx=validate.positive("spacing_rx", spacing_rx),
            label=str(label),
            delays=delays,
        )

    @staticmethod
    def from_responses(
        gains: ArrayLike, tx: ArrayLike, rx: ArrayLike, label: str = ""
    ) -> "Link":
        """A link between arrays of any shape, from their responses to each path.

        The matrix form (11) holds for any array, and so do the designs for P1 and P2.
        This link has no angles, so lobes, switched states, coupled antennas,
        :meth:`resized` and :meth:`at_frequency` refuse it.

        Parameters
        ----------
        gains : complex array of shape (L,)
        tx, rx : complex arrays of shapes (n_tx, L) and (n_rx, L)
            :math:`A_T` and :math:`A_R`: a column of norm 1 for each path, as
            :func:`steering` gives. If a column's entries differ in size, expect less
            of SOF, which then lowers its leakage by favouring the weak elements.

        Examples
        --------
        >>> planar = np.kron(steering(0.3, 4), steering(-0.1, 8))
        >>> Link.from_responses([16], planar[:, None], steering([0.5], 8))
        Link(1 paths, n_tx=32, n_rx=8)
        """
        from ._responses import ResponseLink  # here, because it builds on this class

        return ResponseLink(gains, tx, rx, label)

    @property
    def n_paths(self) -> int:
        """The number of paths, L."""
        return len(self.gains)

    @property
    def steering_rx(self) -> ComplexArray:
        """:math:`A_R` of (5), shaped (n_rx, L)."""
        return steering(self.aoa, self.n_rx, self.spacing_rx)

    @property
    def steering_tx(self) -> ComplexArray:
        """:math:`A_T` of (6), shaped (n_tx, L)."""
        return steering(self.aod, self.n_tx, self.spacing_tx)

    def channel(self, pattern: ArrayLike | None = None) -> ComplexArray:
        r"""The channel :math:`A_R \Lambda (A_T \odot M)^H` of (11), or (4) with no M.

        Parameters
        ----------
        pattern : real array of shape (n_tx, L), optional
            M: entry (k, l) is the amplitude gain of element k along path l.

        Returns
        -------
        complex array of shape (n_rx, n_tx)
        """
        transmit = self.steering_tx
        if pattern is not None:
            transmit = transmit * checked_pattern(self, pattern)
        return (self.steering_rx * self.gains) @ transmit.conj().T

    def normalized(self) -> "Link":
        r"""A copy without path loss: gains scaled to :math:`\|H\|_F^2 = N_t N_r`."""
        peak = np.abs(self.gains).max()
        unit = replace(self, gains=self.gains / (peak or 1))  # so no square underflows
        norm = np.linalg.norm(unit.channel())
        if norm < 1e-12:
            raise ValueError("cannot normalise: the gains are all zero, or cancel")
        return replace(self, gains=unit.gains * np.sqrt(self.n_tx * self.n_rx) / norm)

    def resized(
        self,
        n_tx: int | None = None,
        n_rx: int | None = None,
        spacing_tx: float | None = None,
        spacing_rx: float | None = None,
    ) -> "Link":
        """The same paths between other arrays. What is not given stays as it is.

        Each element meets each path at the same amplitude as before, and the middle
        of each array stays where it was.

        Examples
        --------
        >>> link = Link([1, 1j], aoa=[0.1, 0.5], aod=[-0.3, 0.2])
        >>> np.allclose(link.resized(n_rx=4).channel(), link.channel()[2:6])
        True
        """
        sizes = dict(n_tx=n_tx, n_rx=n_rx, spacing_tx=spacing_tx, spacing_rx=spacing_rx)
        changes: dict[str, Any] = {k: v for k, v in sizes.items() if v is not None}
        other = replace(self, **changes)
        return replace(other, gains=self.gains * (ray_scale(other) / ray_scale(self)))

    def at_frequency(self, frequency: float, carrier_hz: float = 3.5e9) -> "Link":
        """The same paths at `frequency` times the carrier, by equation (15.1).

        Each path turns in phase by its delay, and both arrays change their size in
        wavelengths. The result has no delays: always start from the carrier's link.

        Parameters
        ----------
        frequency : float
            Relative to the carrier, from 0.5 to 1.5.
        carrier_hz : float
            The frequency at which the gains hold. A link does not know its own, so
            give it unless it is 3.5 GHz. Below 1 MHz it gets a warning.

        Examples
        --------
        >>> link = Link([1], [0], [0], delays=[250e-9])
        >>> link.at_frequency(1.001, carrier_hz=1e9).gains.round(2)
        array([0.-1.j])
        """
        f = validate.frequency(frequency)
        if self.delays is None:
            raise ValueError(
                "this link has no delays. If it came from a file, name their column "
                "delay_s or delay_ns, or pass columns={'tau': 'delay_s'} to read_paths "
                "with your name for 'tau'. Otherwise give its model a delay_spread, "
                "call raytraced_links with delays=True, or use "
                "dataclasses.replace(link, delays=...)"
            )
        if validate.positive("carrier_hz", carrier_hz) < 1e3:
            raise ValueError(f"carrier_hz is {carrier_hz:g}: give it in hertz")
        if carrier_hz < 1e6:
            warn(
                f"carrier_hz is {carrier_hz:g}, which looks like megahertz. If it is, "
                f"pass {carrier_hz:g}e6"
            )
        turns = np.exp(-2j * np.pi * (f - 1) * carrier_hz * self.delays)
        turned = replace(self, gains=self.gains * turns, delays=None)
        return turned.resized(None, None, f * self.spacing_tx, f * self.spacing_rx)

    def __reduce__(self) -> tuple[type, tuple]:
        # Through __init__, so that a copy's arrays are read-only too.
        return Link, tuple(vars(self).values())

    def __repr__(self) -> str:
        label = f", label={self.label!r}" if self.label else ""
        return f"Link({self.n_paths} paths, n_tx={self.n_tx}, n_rx={self.n_rx}{label})"


def ray_scale(link: Link) -> ComplexArray:
    """The factors that turn the rays' amplitudes into the link's path coefficients.

    A ray's amplitude is measured between the middles of the two arrays. The factors
    differ from 1 because steering vectors have unit norm and start at element 0.
    """
    receive = link.spacing_rx * (link.n_rx - 1) * np.sin(link.aoa)
    transmit = link.spacing_tx * (link.n_tx - 1) * np.sin(link.aod)
    return np.sqrt(link.n_tx * link.n_rx) * np.exp(1j * (np.pi * (receive - transmit)))


def checked_link(link: object) -> Link:
    """Return `link`, which must be a :class:`Link` and not, say, its channel."""
    if isinstance(link, Link):
        return link
    hint = ". Pass the link, not its channel: a matrix does not tell the paths apart"
    if not isinstance(link, np.ndarray):
        hint = ". Pass one link at a time" if isinstance(link, list | tuple) else ""
    raise ValueError(f"this function takes a Link, not {type(link).__name__}{hint}")


def checked_pattern(link: Link, pattern: ArrayLike, name: str = "pattern") -> RealArray:
    """Return `pattern` as a real, finite array of shape (n_tx, L)."""
    shape = (checked_link(link).n_tx, link.n_paths)
    array = validate.real_array(name, pattern)
    if array.shape != shape:
        raise ValueError(
            f"{name} must have shape (n_tx, n_paths) = {shape}, not {array.shape}"
        )
    return array


def live_paths(link: Link) -> np.ndarray:
    """Check that `link` is fit for a design, and mark its paths of non-zero gain."""
    checked_link(link)
    validate.count("a design's n_paths", link.n_paths, validate.MAX_DESIGN_PATHS)
    validate.count("a design's n_tx", link.n_tx, validate.MAX_DESIGN_ANTENNAS)
    validate.count("a design's n_rx", link.n_rx, validate.MAX_DESIGN_ANTENNAS)
    sizes = np.abs(link.gains)
    live = sizes > 0
    if not live.any():
        raise ValueError("all gains are zero: there is no channel to design for")
    if sizes[live].min() < 1e-150 or sizes.max() > 1e150:  # squares must be floats
        raise ValueError("a design needs gains of zero or between 1e-150 and 1e150")
    return live


def _per_path(name: str, values: np.ndarray) -> np.ndarray:
    values = np.atleast_1d(values)
    if values.ndim > 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {values.shape}")
    values.flags.writeable = False
    return values
