"""The paper's design and its baseline. Each takes a link and returns a pattern."""

import numpy as np

from .._validate import RealArray
from ..link import Link, checked_link
from .cfpa import cfpa
from .sof import Order, Solve, sof


def design_isotropic(link: Link) -> RealArray:
    """Do nothing: a pattern of ones, which leaves the physical channel (4).

    Examples
    --------
    >>> design_isotropic(Link([1], [0], [0], n_tx=2))
    array([[1.],
           [1.]])
    """
    return np.ones((checked_link(link).n_tx, link.n_paths))


def design_sof_cfpa(
    link: Link,
    *,
    weight_by_receiver: bool = False,
    solve: Solve | None = None,
    order: Order | None = None,
) -> RealArray:
    r"""Algorithm 1: :math:`M = \hat M \, \mathrm{diag}(p)` from SOF and CFPA.

    The arguments are those of :func:`sof`.

    Returns
    -------
    real array of shape (n_tx, L)
        A non-negative pattern whose channel has :math:`\|H\|_F^2 = N_t N_r`.

    Examples
    --------
    >>> link = Link([1, 0.1j], aoa=[0, 0.5], aod=[0, 0.2], n_tx=4, n_rx=2)
    >>> print(round(np.linalg.norm(link.channel(design_sof_cfpa(link))) ** 2, 9))
    8.0
    """
    modification = sof(
        link, weight_by_receiver=weight_by_receiver, solve=solve, order=order
    )
    return modification * cfpa(link, modification)
