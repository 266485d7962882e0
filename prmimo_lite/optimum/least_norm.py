"""For every element at once, minimise |m|^2 subject to E m = h and m >= 0.

The answer has the form m = max(E^T y, 0), where the dual y minimises |m|^2 / 2 - h.y
(an exercise of Chapter 8). `cones` stacks the matrices E^T, and `goals` the vectors h.
"""

import numpy as np

from .._validate import RealArray
from .._warn import log_cap

NEWTON_STEPS = 50
RIDGE = 1e-12  # keeps a Newton step finite when few paths are on
# A column that needs this much more power than a typical one counts as out of reach.
MAX_COST = 1e9


def least_norm(
    cones: RealArray, goals: RealArray, start: RealArray
) -> tuple[RealArray, RealArray]:
    """Find each dual y by Newton's method. Also return |m|^2, or inf if none fits."""
    duals, powers = start.copy(), np.full(len(goals), np.inf)
    todo = np.arange(len(goals))
    for _ in range(NEWTON_STEPS):
        scores = _apply(cones, duals[todo])
        gains = np.maximum(scores, 0)
        power, size = np.vecdot(gains, gains), np.vecdot(goals, goals)
        errors = goals - _apply(cones.mT, gains)
        done = np.vecdot(errors, errors) <= 1e-18 * size
        powers[todo[done]] = power[done]
        least_power = 2 * np.vecdot(goals, duals[todo]) - power  # true for any y
        go_on = ~done & (least_power <= MAX_COST * size)
        if not go_on.any():
            break
        if not go_on.all():
            todo, cones, goals = todo[go_on], cones[go_on], goals[go_on]
            scores, errors = scores[go_on], errors[go_on]
        duals[todo] += _newton_move(cones, goals, scores, errors)
    else:
        log_cap("the search for least-norm gains", NEWTON_STEPS)
    return duals, powers


def weights_from(cones: RealArray, duals: RealArray) -> RealArray:
    """Recover each element's gains m = max(E^T y, 0) from its dual y."""
    return np.maximum(_apply(cones, duals), 0)


def _newton_move(
    cones: RealArray, goals: RealArray, scores: RealArray, errors: RealArray
) -> RealArray:
    """The change in each y that would remove its error, cut to a suitable length."""
    ridge = RIDGE * np.eye(goals.shape[1])
    hessians = (cones.mT * (scores > 0)[:, None]) @ cones + ridge
    moves = np.linalg.solve(hessians, errors[..., None])[..., 0]
    change, reward = _apply(cones, moves), np.vecdot(goals, moves)
    damping, lengths = RIDGE * np.vecdot(moves, moves), np.ones(len(goals))
    for _ in range(3):  # paths switch on and off along a move, so refit its length
        on = change * (scores + lengths[:, None] * change > 0)
        best = (reward - np.vecdot(on, scores)) / (np.vecdot(on, on) + damping)
        lengths = np.where(best > 0, np.minimum(best, 4 * lengths), lengths / 4)
    return lengths[:, None] * moves


def _apply(matrices: RealArray, vectors: np.ndarray) -> RealArray:
    return (matrices @ vectors[..., None])[..., 0]
