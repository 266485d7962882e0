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
    """Dipoles of which the first `n_feeds` are fed, and the rest end in loads.

    Parameters
    ----------
    positions : array of shape (n, 2)
        Each wire's (x, y) in wavelengths, with x along the array and y towards
        broadside. The origin is moved to the middle of the feeds. At most 1024.
    n_feeds : int
        The number of wires that are fed.
    loss_ohms : float or array of shape (n,)
        The resistance in series with each wire, that of its load included.
    frequency : float
        From 0.5 to 1.5, relative to the centre of the band. All lengths are given in
        wavelengths at that centre, where each wire is half a wavelength long.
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
    places -= places[: validate.count("n_feeds", n_feeds, n)].mean(axis=0)
    loss = validate.real_array("loss_ohms", loss_ohms)
    if loss.shape not in ((), (n,)) or (loss < 0).any():
        raise ValueError(f"loss_ohms must be 1 or {n} values, and none negative")
    if not HAIR <= validate.number("radius", radius) <= 0.01:
        raise ValueError(
            f"radius is {radius:g} wavelengths, but the formulas are for thin wires: "
            "above 0 and at most 0.01"
        )
    distances, room = squareform(pdist(places)) + np.eye(n), max(CLOSEST, 4 * radius)
    if distances.min() < room * (1 - 1e-9):
        first, second = np.unravel_index(distances.argmin(), distances.shape)
        raise ValueError(
            f"the wires at positions[{first}] and positions[{second}] overlap: they "
            f"are {distances.min():.2g} wavelengths apart, and need {room}"
        )
    f = validate.frequency(frequency)
    np.fill_diagonal(distances, HAIR)
    apart, which = np.unique(distances, return_inverse=True)  # many pairs are alike
    impedance = _mutual_impedance(f * apart, f / 4)[which].reshape(n, n)
    thickness = 120j * np.log(radius / HAIR) / np.tan(f * np.pi / 2)
    impedance += (thickness + loss) * np.eye(n)
    fields = partial(_fields, f * places, strength=np.tan(f * np.pi / 4))
    return CoupledArray(impedance, fields, n_feeds, frequency=f)


def ring_positions(
    n_feeds: int, spacing: float, rings: Sequence[tuple[float, int]]
) -> RealArray:
    """Positions for :func:`~prmimo_lite.dipole_array`: feeds in a row, each in rings.

    A ring is a (radius, number of wires), and starts in front of its feed.

    Examples
    --------
    >>> ring_positions(1, spacing=2, rings=[(0.25, 2)]).round(2).tolist()
    [[0.0, 0.0], [0.0, 0.25], [0.0, -0.25]]
    """
    steps = np.arange(validate.count("n_feeds", n_feeds, validate.MAX_ANTENNAS))
    feeds = validate.positive("spacing", spacing) * (steps - steps.mean())
    if (table := validate.real_array("rings", rings)).size and table.shape[1:] != (2,):
        raise ValueError(f"rings must be a list of (radius, wires), not {rings!r:.60}")
    wires = sum(validate.count("a ring's wires", n, least=0) for _, n in rings)
    validate.count("the wires round a feed", wires, validate.MAX_ANTENNAS, least=0)
    offsets = [r * 1j * np.exp(-2j * np.pi * k / n) for r, n in rings for k in range(n)]
    places = np.append(feeds, np.add.outer(feeds, offsets))  # as x + jy
    return np.transpose([places.real, places.imag])


def _mutual_impedance(distances: RealArray, arm: float) -> ComplexArray:
    """The mutual impedance in ohms of two parallel wires, each `2 * arm` long.

    For half-wave dipoles this is (13.2). A sinusoidal current has the field of three
    point sources, at the wire's ends and middle. We integrate each along the other.
    """
    k, total = 2 * np.pi, np.zeros(distances.shape, complex)
    for source, weight in [(arm, 1), (-arm, 1), (0, -2 * np.cos(k * arm))]:
        turn = np.exp(1j * k * (arm - source))
        for height, sign in [(arm - source, 1), (-source, -1)]:
            up, down = _integral(distances, height), _integral(distances, -height)
            total += sign * weight * (up * turn + down / turn)
    return 30 * total / np.sin(k * arm) ** 2  # for the currents at the ports


def _integral(distances: RealArray, height: float) -> ComplexArray:
    """Evaluate E of (13.2) at hypot(distance, height) + height, keeping precision."""
    far = np.hypot(distances, height) + abs(height)
    sine, cosine = sici(2 * np.pi * (far if height >= 0 else distances**2 / far))
    return cosine - 1j * sine


def _fields(places: RealArray, angles: RealArray, strength: float = 1) -> ComplexArray:
    """Each wire's far field. A wire nearer to the receiver is ahead in phase."""
    nearer = places @ [np.sin(angles), np.cos(angles)]
    return np.asarray(strength * np.exp(2j * np.pi * nearer), complex)
