"""From rays in three dimensions to the link between two linear arrays."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from .._warn import warn
from ..link import Link, ray_scale

ZENITH_ROUNDING = 1e-3  # radians by which a zenith angle may pass 0 or pi


def broadside_angle(azimuth: ArrayLike, zenith: ArrayLike = np.pi / 2) -> RealArray:
    """Convert a direction to its angle from broadside, for an array along y facing +x.

    Azimuth runs from +x toward +y, and zenith down from +z, in radians. The result has
    the sine sin(zenith) sin(azimuth), and is past 90 degrees behind the array.

    Examples
    --------
    >>> np.degrees(broadside_angle(np.radians([90, 150]), np.radians([30, 90]))).round()
    array([ 30., 150.])
    """
    azimuth = validate.angles("azimuth", azimuth)
    zenith = validate.angles("zenith", zenith)
    if azimuth.ndim and zenith.ndim and azimuth.shape != zenith.shape:
        raise ValueError(
            f"azimuth has shape {azimuth.shape}, but zenith has {zenith.shape}"
        )
    if (np.abs(zenith - np.pi / 2) > np.pi / 2 + ZENITH_ROUNDING).any():
        raise ValueError(
            "zenith must lie between 0 and pi: for an elevation, pass pi/2 - elevation"
        )
    x, y = np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth)
    return np.arctan2(y, np.copysign(np.hypot(x, np.cos(zenith)), x))


def link_from_rays(
    gains: ArrayLike,
    aod_azimuth: ArrayLike,
    aoa_azimuth: ArrayLike,
    aod_zenith: ArrayLike = np.pi / 2,
    aoa_zenith: ArrayLike = np.pi / 2,
    *,
    n_tx: int = 32,
    n_rx: int = 8,
    spacing_tx: float = 0.5,
    spacing_rx: float = 0.5,
    label: str = "",
    origin: str = "centre",
    delays: ArrayLike | None = None,
) -> Link:
    """The link whose channel is the one that a ray tracer would compute.

    Both arrays lie along y. Path loss stays in: see :meth:`Link.normalized`.

    Parameters
    ----------
    gains : complex array of shape (L,)
        Each ray's amplitude between two isotropic antennas at the arrays' origins.
        Real values that look like decibels get a warning.
    aod_azimuth, aoa_azimuth, aod_zenith, aoa_zenith : arrays of shape (L,)
        Radians. Arrival angles point from the receiver back along the ray.
    n_tx, n_rx, spacing_tx, spacing_rx, label, delays
        As for :class:`Link`. Element 0 is at the most negative y.
    origin : {"centre", "first"}
        Where the rays meet each array: its middle as in Sionna, or element 0 as in
        DeepMIMO.

    Examples
    --------
    >>> link = link_from_rays([1e-5], np.radians([30]), np.radians([30]))
    >>> np.degrees([link.aod, link.aoa]).round().ravel()
    array([ 30., -30.])
    """
    aod = broadside_angle(aod_azimuth, aod_zenith)
    # Both ends advance the phase along +y, but (1) conjugates only a_T: hence the sign.
    aoa = -broadside_angle(aoa_azimuth, aoa_zenith)
    link = Link(gains, aoa, aod, n_tx, n_rx, spacing_tx, spacing_rx, label, delays)
    if origin not in ("centre", "center", "first"):
        raise ValueError(f"origin must be 'centre' or 'first', not {origin!r}")
    if np.isrealobj(gains) and _look_like_db(link.gains.real):
        warn(
            f"gains run from {link.gains.real.min():.4g} to "
            f"{link.gains.real.max():.4g}, which looks like dB. They are complex "
            "amplitudes: pass 10 ** (gain_db / 20) * np.exp(1j * phase), where a path "
            "loss is minus gain_db. If they are amplitudes, make them complex"
        )
    scale = np.sqrt(link.n_tx * link.n_rx) if origin == "first" else ray_scale(link)
    return replace(link, gains=link.gains * scale)


def _look_like_db(gains: RealArray) -> bool:
    """No ray's amplitude is above 1, but a made-up one may be, by a little."""
    below_the_strongest = gains.max() <= 0 and gains.min() < -1
    return bool(below_the_strongest or gains.min() < -10 or gains.min() > 30)
