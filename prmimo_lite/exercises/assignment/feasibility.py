"""Whether an antenna keeps to the assignment's limits on shape and power."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ... import _validate as validate
from ..._validate import RealArray
from ...antennas.lobes import lobe_shapes, root_powers
from ...link import Link, checked_link

Antenna = Callable[[RealArray], ArrayLike]
Entry = Callable[[Link], Antenna]

N_LOBES = 8
POWER_SLACK = 1e-3  # for an entry's own numerical integral; the excess is scaled away
SHAPE_SLACK = 1e-5  # of an element's peak


class Infeasible(ValueError):
    """A design ran and returned an antenna, but the antenna breaks a rule."""


def feasible_pattern(link: Link, antenna: Antenna) -> RealArray:
    """Check an antenna against the rules, and return the M that it is scored on.

    The antenna is sampled round the circle and along the paths, and its lobe weights
    are recovered from the front half. The power and M both come from those weights,
    so whatever the function does between the samples does not count.

    Examples
    --------
    >>> link = Link([1], [0], [0], n_tx=2)
    >>> feasible_pattern(link, lambda angles: np.full((2, len(angles)), 2.0))
    Traceback (most recent call last):
    ValueError: too much power: element 1 radiates 4 times what an isotropic one does
    """
    weights = feasible_weights(checked_link(link), antenna)
    return weights @ lobe_shapes(link.aod, N_LOBES)


def feasible_weights(link: Link, antenna: Antenna) -> RealArray:
    """The lobe weights of an antenna that keeps to the rules, elements by lobes."""
    front = np.pi * (np.arange(-180, 180) + 0.5) / 360
    angles = np.concatenate([front, np.pi - front, link.aod])
    gains = _sample(antenna, angles, link.n_tx)
    peaks = np.maximum(gains.max(axis=1, keepdims=True), 1e-9)
    shapes, profiles = lobe_shapes(angles, N_LOBES), gains / peaks
    n = len(front)
    mix = np.linalg.lstsq(shapes[:, :n].T, profiles[:, :n].T)[0].T
    # A negative weight sharpens the lobes beside it, so it counts as a misfit too.
    mix = np.maximum(mix, 0)
    misfits = np.argwhere(np.abs(profiles - mix @ shapes).T > SHAPE_SLACK)
    if len(misfits):
        where, k = misfits[0]
        if n <= where < 2 * n:
            raise ValueError(f"the back of element {k + 1} does not mirror its front")
        raise ValueError(
            f"finer than the antenna's resolution: element {k + 1} is not a "
            f"non-negative mixture of the {N_LOBES} lobes, near "
            f"{np.degrees(angles[where]):.1f} degrees"
        )
    with np.errstate(over="ignore"):
        powers = (root_powers(mix) * peaks)[:, 0] ** 2
    if (excess := np.flatnonzero(powers > 1 + POWER_SLACK)).size:
        raise ValueError(
            f"too much power: element {excess[0] + 1} radiates "
            f"{powers[excess[0]]:.4g} times what an isotropic one does"
        )
    return mix * peaks / np.sqrt(np.maximum(powers, 1))[:, None]


def _sample(antenna: Antenna, angles: RealArray, n_tx: int) -> RealArray:
    """Real, finite, non-negative gains of shape (n_tx, len(angles))."""
    if not callable(antenna):
        raise ValueError(
            "a design must return a function of angle, such as pr.Lobes(weights), "
            f"not {type(antenna).__name__}: gains along the paths do not fix the power"
        )
    gains = validate.real_array("the pattern", antenna(angles.copy()))
    if gains.shape != (n_tx, len(angles)):
        raise ValueError(
            f"wrong shape: given {len(angles)} angles, the antenna must return "
            f"{(n_tx, len(angles))}, elements by angles, not {gains.shape}"
        )
    k, where = np.unravel_index(gains.argmin(), gains.shape)
    if gains[k, where] < -1e-12:
        raise ValueError(
            f"negative gain: element {k + 1} has {gains[k, where]:.3g} at "
            f"{np.degrees(angles[where]):.1f} degrees"
        )
    return gains


def weights_on(links: Sequence[Link], design: Entry, name: str) -> RealArray:
    """A design's weights on each link. A refusal calls the link ``name[k]``."""
    weights = []
    for k, link in enumerate(links):
        antenna = None
        try:
            antenna = design(link)
            weights.append(feasible_weights(link, antenna))
        except Exception as error:
            plain = type(error) is ValueError
            cause = error if plain else repr(error)
            refusal = Infeasible if plain and callable(antenna) else ValueError
            raise refusal(f"refused on {name}[{k}]: {cause}") from error
    return np.array(weights)
