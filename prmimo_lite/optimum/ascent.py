"""Climb equation (8) over the patterns that P1 or P2 allows. Not in the paper."""

import numpy as np
from scipy.optimize import Bounds, minimize

from .._validate import RealArray
from .._warn import log_cap
from ..link import Link
from .gradient import Objective

MAX_ITERATIONS = 400
MAX_SHARED_ITERATIONS = 150  # one row has few unknowns, and settles sooner
# Large links get fewer iterations: about this many multiplications in all.
MAX_WORK = 3 * 10**9


def ascend(link: Link, start: RealArray, snr_db: float) -> RealArray:
    """Climb from `start` by L-BFGS-B, keeping every gain non-negative.

    The objective scales each pattern to the budget before it scores it, so
    there is no other constraint. It climbs best when the path gains have one size.

    Parameters
    ----------
    start : non-negative array of shape (n_tx, L) or (1, L)
        A single row is shared by all elements, as in P2.

    Returns
    -------
    real array shaped like `start`
        Not yet scaled to the budget.

    Examples
    --------
    >>> link = Link([1, 1], aoa=[0, np.pi / 2], aod=[0, np.pi / 2], n_tx=2, n_rx=2)
    >>> row = ascend(link, np.array([[1.0, 0.2]]), snr_db=10)
    >>> (row / row.max()).round(3)
    array([[1., 1.]])
    """
    objective, shared = Objective(link, snr_db), len(start) == 1
    # SciPy's tolerances are absolute, and at low SNR the whole rate is below them.
    unit = min(1.0, objective.mode_snr * link.n_tx)

    def loss(gains: RealArray) -> tuple[float, RealArray]:
        rate, gradient = objective.on_budget(gains.reshape(start.shape))
        if shared:
            gradient = gradient.sum(axis=0)
        return -rate / unit, -gradient.ravel() / unit

    work = (link.n_tx + link.n_rx) * (link.n_rx + 32) * (link.n_paths + link.n_rx)
    most = MAX_SHARED_ITERATIONS if shared else MAX_ITERATIONS
    iterations = min(most, max(10, MAX_WORK // work))
    result = minimize(
        loss,
        start.ravel() / start.max(),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": iterations, "maxfun": 2 * iterations, "gtol": 1e-7},
    )
    if result.status == 1:
        log_cap("an ascent for P2" if shared else "an ascent for P1", iterations)
    return np.maximum(result.x, 0).reshape(start.shape)
