"""Build an ideal channel from non-negative gains, column by column. Not in the paper.

Column k of (11) is a non-negative combination of L vectors, with row k of M as the
weights. The columns that element k can produce therefore form a convex cone.
"""

import numpy as np

from .._validate import ComplexArray, RealArray
from .._warn import log_cap
from ..link import Link
from .least_norm import least_norm, weights_from
from .nonnegative import nnls

TARGET_STEPS = 8  # trial moves of the target; later ones save little


def corner_pattern(link: Link) -> RealArray:
    r"""Build the paper's ideal channel, :math:`\sqrt{N_t} [I, 0]`, on any elements.

    Each column goes to the next element whose cone holds it, and the other elements
    are off. The channel is ideal if enough are found, as with :math:`N_r` full cones.

    Examples
    --------
    >>> link = Link([1, -1, 1j], aoa=[0, 0, 0], aod=[0, 0, 0], n_tx=2, n_rx=1)
    >>> corner_pattern(link).round(9)
    array([[2., 0., 0.],
           [0., 0., 0.]])
    """
    rank = min(link.n_tx, link.n_rx)
    length = np.sqrt(link.n_tx * link.n_rx / rank)
    targets = list(length * np.eye(rank, 2 * link.n_rx))
    receive, transmit = link.steering_rx * link.gains, link.steering_tx.conj()
    pattern = np.zeros((link.n_tx, link.n_paths))
    for k in range(link.n_tx):
        vectors = receive * transmit[k]
        stacked = np.vstack([vectors.real, vectors.imag])
        try:
            gains, miss = nnls(stacked, targets[0], maxiter=3 * link.n_paths)
        except RuntimeError:  # out of iterations, on nearly dependent paths
            log_cap("non-negative least squares", 3 * link.n_paths)
            continue
        if miss < 1e-6 * length:
            pattern[k] = gains
            targets.pop(0)
        if not targets:
            break
    return pattern


def orthogonal_patterns(link: Link) -> list[RealArray]:
    """Build orthogonal columns of one norm, one by one, with no target fixed ahead.

    A new column may be any vector at right angles to those before it. That asks far
    less of a cone than a given column does. Of the elements that can make one, we take
    the one that needs the smallest gains.

    Returns
    -------
    list of real arrays of shape (n_tx, L)
        Patterns with 1, 2, ... equal modes, for as long as a column can be found.
        They are not yet scaled to the budget.

    Examples
    --------
    >>> link = Link([1, 1], aoa=[0, np.pi / 2], aod=[0, 0], n_tx=2, n_rx=2)
    >>> channel = link.channel(orthogonal_patterns(link)[-1])
    >>> np.linalg.svd(channel).S.round(9)
    array([1., 1.])
    """
    vectors = link.steering_tx.conj()[:, None] * (link.steering_rx * link.gains)
    pattern = np.zeros((link.n_tx, link.n_paths))
    columns = np.zeros((0, link.n_rx), complex)  # those built so far, as rows
    idle = np.arange(link.n_tx)  # the elements that may yet make a column
    patterns = []
    while len(idle) and len(columns) < link.n_rx:
        offers = np.array([_orthogonal_gains(vectors[k], columns) for k in idle])
        made = (vectors[idle] @ offers[:, :, None])[:, :, 0]
        lengths = np.linalg.norm(made, axis=1)
        leaks = np.linalg.norm(made @ columns.conj().T, axis=1)
        lengths[leaks > 1e-7 * lengths] = 0
        if not lengths.any():
            break
        best = np.argmax(lengths > 0.999 * lengths.max())  # the first, in a near tie
        pattern[idle[best]] = offers[best] / lengths[best]
        columns = np.vstack([columns, made[best] / lengths[best]])
        patterns.append(pattern.copy())
        # An element that cannot meet these conditions cannot meet more of them.
        idle = idle[offers.any(axis=1) & (idle != idle[best])]
    return patterns


def _orthogonal_gains(vectors: ComplexArray, columns: ComplexArray) -> RealArray:
    """Gains of norm 1 whose mix of `vectors` is orthogonal to `columns`, or zeros."""
    overlaps = columns.conj() @ vectors
    n_paths = vectors.shape[1]
    # The overlaps must vanish. A last equation, that the gains sum to 1, rules out 0.
    system = np.vstack([overlaps.real, overlaps.imag, np.ones(n_paths)])
    try:
        gains, miss = nnls(system, np.eye(len(system))[-1], maxiter=10 * n_paths)
    except RuntimeError:  # out of iterations, on nearly dependent paths
        log_cap("non-negative least squares", 10 * n_paths)
        return np.zeros(n_paths)
    return gains / np.linalg.norm(gains) if miss < 1e-9 else np.zeros(n_paths)


def spread_pattern(link: Link, steps: int = TARGET_STEPS) -> RealArray:
    """A pattern of small gains whose channel has equal singular values.

    The target starts as rows of a DFT matrix, which load all elements alike, and
    each element takes the least-norm gains that give its column. Elements that cannot
    are switched off. Then the target makes `steps` trial moves among the ideal
    channels, to lower the sum of the squares of the elements' powers.

    Returns
    -------
    real array of shape (n_tx, L)
        Not yet scaled to the budget. All zero if too few elements are left.

    Examples
    --------
    >>> link = Link([1, -1, 1j, -1j], aoa=[0] * 4, aod=[0] * 4, n_tx=2, n_rx=1)
    >>> abs(link.channel(spread_pattern(link))).round(9)  # both elements work
    array([[1., 1.]])
    """
    cones, sizes = _balanced_cones(link)
    pattern, on = np.zeros((link.n_tx, link.n_paths)), np.arange(link.n_tx)
    target = _chirped_dft(len(sizes), link.n_tx)
    goals = _goals(target, sizes)
    duals, powers = least_norm(cones, goals, start=4 * goals)
    while not (hit := np.isfinite(powers)).all():  # switch off those that miss
        if hit.sum() < len(target):
            return pattern
        on, cones, target = on[hit], cones[hit], _orthonormal(target[:, hit])
        duals, powers = least_norm(cones, _goals(target, sizes), duals[hit])

    step = 0.35
    for _ in range(steps):
        # An element's dual is half the gradient of its power in its target column.
        slope = sizes @ duals.view(complex).T * powers
        trial = _orthonormal(target - step * _along_targets(slope, target))
        new_duals, new_powers = least_norm(cones, _goals(trial, sizes), duals)
        if new_powers @ new_powers < powers @ powers:
            target, duals, powers, step = trial, new_duals, new_powers, 1.2 * step
        else:
            step /= 2
    pattern[on] = weights_from(cones, duals)
    return pattern


def _balanced_cones(link: Link) -> tuple[RealArray, RealArray]:
    """Every element's path vectors, in coordinates that are well conditioned.

    The axes are the singular vectors of A_R Lambda, weakest first, each in units of its
    own singular value. Returns the vectors, shaped (element, path, 2 * axis), and the
    matrix that takes a target's columns to those axes.
    """
    _, strengths, rows = np.linalg.svd(link.steering_rx * link.gains, False)
    kept = np.flatnonzero(strengths > 1e-12 * strengths[0])[::-1]
    rank = min(len(kept), link.n_tx)
    used = strengths[kept[-rank:]]
    sizes = np.eye(len(kept))[-rank:] * (used[0] / used)[:, None]
    vectors = np.sqrt(link.n_tx) * link.steering_tx.conj()[:, :, None] * rows[kept].T
    return np.ascontiguousarray(vectors).view(float), sizes


def _goals(target: ComplexArray, sizes: RealArray) -> RealArray:
    """Express each column of the target in the real axes of `_balanced_cones`."""
    return (target.T @ sizes).view(float)


def _chirped_dft(rank: int, n_tx: int) -> ComplexArray:
    """Rows of a DFT matrix. The chirp, k^2 / 2, keeps columns from sharing a phase."""
    k = np.arange(n_tx)
    turns = (np.arange(rank)[:, None] + k / 2) * k / n_tx
    return np.exp(2j * np.pi * turns) / np.sqrt(n_tx)


def _orthonormal(rows: ComplexArray) -> ComplexArray:
    """Make the rows orthonormal by Gram-Schmidt, which moves the first row least."""
    q, r = np.linalg.qr(rows.T)
    return (q * np.copysign(1, r.diagonal().real)).T


def _along_targets(slope: ComplexArray, target: ComplexArray) -> ComplexArray:
    """Remove the part of a gradient that `_orthonormal` would undo, and scale it."""
    overlaps = slope @ target.conj().T
    below = np.tril(overlaps, -1)
    undone = (below + below.conj().T + np.diag(overlaps.diagonal().real)) @ target
    return (slope - undone) / np.linalg.norm(slope, axis=1, keepdims=True)
