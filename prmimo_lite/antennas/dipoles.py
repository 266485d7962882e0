"""Thin vertical half-wave dipoles, side by side, by the induced-EMF method."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist, squareform
from scipy.special import sici

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from .coupled import CoupledArray

CLOSEST = 0.01  # wavelengths; any nearer, and a wire's thickness would matter
HAIR = 1e-12  # a wire's own impedance is the mutual one at a vanishing distance


def dipole_array(
    positions: ArrayLike,
    n_feeds: int,
    loss_ohms: ArrayLike = 1.0,
    *,
    frequency: float = 1.0,
    radius: float = 1e-4,
) -> CoupledArray:
    """Model dipoles of which the first `n_feeds` are fed, and the rest end in loads.

    Parameters
    ----------
    positions : array of shape (n, 2)
        Each wire's (x, y) in wavelengths, with x along the array and y towards
        broadside. The origin is moved to the middle of the feeds. There may be at
        most 1024 wires.
    n_feeds : int
        The number of wires that are fed.
    loss_ohms : float or array of shape (n,)
        The resistance in series with each wire, that of its load included.
    frequency : float
        The frequency over that of the band's centre, from 0.5 to 1.5. All lengths are
        given in wavelengths at that centre, where each wire is half a wavelength long.
    radius : float
        The wires' radius, at most 0.01. It matters only away from the centre, where a
        thinner wire's reactance changes faster.

    Examples
    --------
    >>> dipole_array([(0, 0), (0.5, 0)], n_feeds=1).impedance[0].round(1)
    array([ 74.1+42.5j, -12.5-29.9j])
    """
    places = validate.real_array("positions", positions)
    if places.ndim != 2 or places.shape[1] != 2:
        raise ValueError(f"positions must be a list of (x, y), not {places.shape}")
    n = validate.count("the number of wires", len(places), validate.MAX_ANTENNAS)
    if np.abs(places).max() > 1e9:
        raise ValueError("positions must be in wavelengths, and at most 1e9")
    n_feeds = validate.count("n_feeds", n_feeds, n)
    places -= places[:n_feeds].mean(axis=0)
    loss = validate.real_array("loss_ohms", loss_ohms)
    if loss.shape not in ((), (n,)) or (loss < 0).any():
        raise ValueError(f"loss_ohms must be 1 or {n} values, and none negative")
    if not HAIR <= validate.number("radius", radius) <= 0.01:
        raise ValueError(
            f"radius is {radius:g} wavelengths, but the formulas are for thin wires: "
            "above 0 and at most 0.01"
        )
    distances = squareform(pdist(places)) + np.eye(n)  # no wire is too near itself
    room = max(CLOSEST, 4 * radius)
    if distances.min() < room * (1 - 1e-9):
        first, second = np.unravel_index(distances.argmin(), distances.shape)
        raise ValueError(
            f"the wires at positions[{first}] and positions[{second}] overlap: they "
            f"are {distances.min():.2g} wavelengths apart, and need {room}"
        )
    f = validate.frequency(frequency)
    np.fill_diagonal(distances, HAIR)
    apart, which = np.unique(distances, return_inverse=True)  # many pairs are alike
    mutual = _mutual_impedance(f * apart, arm=f / 4)
    impedance = mutual[which].reshape(n, n)
    # The diagonal is so far that of a wire as thin as HAIR. Correct its reactance.
    thickness = 120j * np.log(radius / HAIR) / np.tan(f * np.pi / 2)
    impedance += (thickness + loss) * np.eye(n)
    fields = partial(_fields, f * places, strength=np.tan(f * np.pi / 4))
    return CoupledArray(impedance, fields, n_feeds, frequency=f)


def ring_positions(
    n_feeds: int, spacing: float, rings: Sequence[tuple[float, int]]
) -> RealArray:
    """Lay out a row of feeds, each inside rings of unfed wires.

    A ring is a (radius, number of wires), and starts in front of its feed. The result
    lists the feeds first, as :func:`~prmimo_lite.dipole_array` expects.

    Examples
    --------
    >>> ring_positions(1, spacing=2, rings=[(0.25, 2)]).round(2).tolist()
    [[0.0, 0.0], [0.0, 0.25], [0.0, -0.25]]
    """
    n_feeds = validate.count("n_feeds", n_feeds, validate.MAX_ANTENNAS)
    spacing = validate.positive("spacing", spacing)
    table = validate.real_array("rings", rings)
    if table.size and table.shape[1:] != (2,):
        raise ValueError(f"rings must be a list of (radius, wires), not {rings!r:.60}")
    wires = sum(validate.count("a ring's wires", n, least=0) for _, n in rings)
    validate.count("the wires round a feed", wires, validate.MAX_ANTENNAS, least=0)

    # Each position is a complex number, x + jy, until the last line.
    steps = np.arange(n_feeds)
    feeds = spacing * (steps - steps.mean())
    offsets = []
    for radius, n_wires in rings:
        for k in range(n_wires):
            clockwise = np.exp(-2j * np.pi * k / n_wires)
            offsets.append(radius * 1j * clockwise)
    unfed = np.add.outer(feeds, offsets)
    places = np.append(feeds, unfed)
    return np.transpose([places.real, places.imag])


def _mutual_impedance(distances: RealArray, arm: float) -> ComplexArray:
    """Return the mutual impedance in ohms of two parallel wires, each `2 * arm` long.

    For half-wave dipoles this is the formula (13.2). A sinusoidal current has the field
    of three point sources, at the wire's ends and middle. We integrate each of those
    fields along the other wire.
    """
    k = 2 * np.pi  # radians in a wavelength
    sources = [(arm, 1), (-arm, 1), (0, -2 * np.cos(k * arm))]  # heights and weights
    total = np.zeros(distances.shape, complex)
    for source, weight in sources:
        turn = np.exp(1j * k * (arm - source))
        # The integral runs from the other wire's middle to its tip.
        limits = [(arm - source, 1), (-source, -1)]
        for height, sign in limits:
            up = _integral(distances, height)
            down = _integral(distances, -height)
            total += sign * weight * (up * turn + down / turn)
    return 30 * total / np.sin(k * arm) ** 2  # for the currents at the ports


def _integral(distances: RealArray, height: float) -> ComplexArray:
    """Evaluate the function E of (13.2) at hypot(distance, height) + height."""
    far = np.hypot(distances, height) + abs(height)
    # A negative height nearly cancels the hypotenuse. This quotient is the same
    # difference, without the loss of precision.
    argument = far if height >= 0 else distances**2 / far
    sine, cosine = sici(2 * np.pi * argument)
    return cosine - 1j * sine


def _fields(places: RealArray, angles: RealArray, strength: float = 1) -> ComplexArray:
    """Return each wire's far field. A wire nearer the receiver is ahead in phase."""
    directions = np.array([np.sin(angles), np.cos(angles)])
    nearer = places @ directions  # than the origin, in wavelengths
    return np.asarray(strength * np.exp(2j * np.pi * nearer), complex)
