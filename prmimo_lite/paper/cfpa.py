"""Closed-form power allocation (CFPA): equations (29)-(31)."""

import numpy as np
from numpy.typing import ArrayLike

from .._validate import RealArray
from ..link import Link, checked_pattern, live_paths
from .correlation import correlation_levels, gram_matrix

# Lower levels count as equal. That takes the limit of the weights (29) for
# orthogonal paths, where rounding would otherwise choose them.
LEVEL_FLOOR = 1e-20


def cfpa(link: Link, modification: ArrayLike) -> RealArray:
    r"""Give each path an amplitude inversely proportional to its correlation level.

    The scale (30), :math:`\delta`, counts the phases of the path coefficients, which
    the paper omits. So the channel has :math:`\|H\|_F^2 = N_t N_r` exactly. Should the
    weighted paths cancel, no :math:`\delta` exists, and one path takes the budget.

    Parameters
    ----------
    link : Link
        A path whose coefficient is zero is left out, and gets the size 0.
    modification : non-negative array of shape (n_tx, L)
        The shapes :math:`\hat M`, as from :func:`sof`.

    Returns
    -------
    real array of shape (L,)
        The sizes :math:`p_l`. The pattern is ``modification * sizes``.

    Examples
    --------
    >>> link = Link([1, 4], aoa=[0, np.pi / 2], aod=[0, np.pi / 2], n_tx=4, n_rx=2)
    >>> cfpa(link, np.ones((4, 2))).round(9)
    array([2. , 0.5])
    """
    live = live_paths(link)
    modification = checked_pattern(link, modification, "modification")
    if (modification < 0).any():
        raise ValueError("modification must be non-negative")
    if not modification[:, live].any(axis=0).all():
        raise ValueError("modification has a column of zeros, for a path with a gain")
    gram = gram_matrix(link, modification)
    # In a link from responses, a shape may use only elements that miss its path.
    live[gram.diagonal().real < 1e-12 * (modification**2).mean(axis=0)] = False
    if not live.any():
        raise ValueError("modification uses only elements whose response is zero")
    gram = gram[np.ix_(live, live)]
    levels = np.maximum(correlation_levels(gram), LEVEL_FLOOR)
    weights = levels.max() / levels  # (29)
    weights /= weights.sum()

    factors = np.zeros(link.n_paths)
    factors[live] = weights / np.abs(link.gains[live])  # (31), but for delta
    if _cancels(link, modification * factors):
        strongest = np.abs(link.gains * live).argmax()
        factors[np.arange(link.n_paths) != strongest] = 0
    return factors * _budget_scale(link, modification * factors)  # (30)


def scale_to_budget(link: Link, pattern: ArrayLike) -> RealArray:
    r"""Scale a pattern so that its channel has :math:`\|H\|_F^2 = N_t N_r`, as P1 asks.

    Examples
    --------
    >>> scale_to_budget(Link([1], [0], [0], n_tx=2, n_rx=2), [[1], [1]]).round(9)
    array([[2.],
           [2.]])
    """
    pattern = checked_pattern(link, pattern)
    pattern /= np.abs(pattern).max() or 1
    if _cancels(link, pattern):
        raise ValueError("cannot scale the pattern: its channel is zero")
    return pattern * _budget_scale(link, pattern)


def _budget_scale(link: Link, pattern: RealArray) -> float:
    return np.sqrt(link.n_tx * link.n_rx) / np.linalg.norm(link.channel(pattern))


def _cancels(link: Link, pattern: RealArray) -> bool:
    """Is the channel so small beside its paths that scaling would amplify rounding?"""
    paths_apart = np.linalg.norm(pattern * link.gains) / np.sqrt(link.n_tx)
    return bool(np.linalg.norm(link.channel(pattern)) <= 1e-6 * paths_apart)
