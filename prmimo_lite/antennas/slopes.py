"""Three rates and their slopes, for a whole stack of links at once: Chapters 12 and 16.

Each rate depends on the transmitter only through A = H R^-1 H^H. A function here takes
a stack of such matrices and the power. It returns each link's rate in nats, and the
matrix D for which that rate changes by Tr(D dA). No input is checked.
"""

from collections.abc import Callable

import numpy as np

from .._validate import ComplexArray, RealArray
from .._warn import log_cap
from ..rates import pour

Slopes = tuple[RealArray, ComplexArray]
RateFunction = Callable[[ComplexArray, float], Slopes]
TINY = 1e-299  # stands in for a strength of zero
MAX_STEPS = 1000  # towards the users' best powers
NOTHING_LEFT = 1e-14  # of the strongest user's strength


def adjoint(matrices: ComplexArray) -> ComplexArray:
    """The conjugate transpose of each matrix in a stack."""
    return matrices.conj().swapaxes(-1, -2)


def one_receiver(a: ComplexArray, power: float) -> Slopes:
    """Water-filling on the eigenvalues of A, equation (12.6)."""
    strengths, modes = np.linalg.eigh(a)
    strengths = np.maximum(strengths, TINY)
    shares = pour(1 / strengths, power)
    snrs = shares * strengths
    slopes = (modes * (shares / (1 + snrs))[:, None]) @ adjoint(modes)
    return np.log1p(snrs).sum(axis=1), slopes


def best_coding(a: ComplexArray, power: float) -> Slopes:
    """The sum capacity: the largest log det(I + diag(q) A), equation (16.5).

    Water-fill as if the other users' powers q stood still, and move towards the result
    by a damped Newton step, which never overshoots. The problem is concave.
    """
    identity = np.eye(a.shape[1])
    shares = np.full(a.shape[:2], power / len(identity))
    for _ in range(MAX_STEPS):
        heard = np.linalg.solve(identity + a * shares[:, None], a)
        slopes = np.maximum(_diagonals(heard), TINY)
        move = pour(1 / slopes - shares, power) - shares
        rise = np.maximum((move * slopes).sum(axis=1), 0)
        if (rise <= 1e-9 * (shares * slopes).sum(axis=1)).all():
            break
        bend = np.einsum("lj,ljk,lk->l", move, np.abs(heard) ** 2, move).clip(TINY)
        step = rise / np.maximum(bend + rise * bend**0.5, rise)
        shares += move * step[:, None]
    else:
        log_cap("the search for the sum capacity", MAX_STEPS)
    roots = np.sqrt(shares[:, :, None] * shares[:, None])
    nats = np.log1p(np.linalg.eigvalsh(roots * a).clip(0)).sum(axis=1)
    return nats, roots * np.linalg.inv(identity + roots * a)


def zero_forcing(a: ComplexArray, power: float) -> Slopes:
    """Zero forcing, adding the most useful user for as long as one helps: (16.3).

    Take A among the users who are served, and invert it. A user's entry on the diagonal
    of that inverse is the power that it takes to give that user an SNR of one,
    with a null at the others. These *floors* are what we pour the power over.

    A new inverse for every candidate would be slow. So we do Gaussian elimination on A,
    one served user at a time, and read each candidate's floors from the result.
    """
    n_links, n_users, _ = a.shape
    scales = _diagonals(a).max(axis=1).clip(TINY)  # so that path loss does not matter
    swept = a / scales[:, None, None]
    served = np.zeros((n_links, n_users), bool)
    shares = np.zeros((n_links, n_users))
    nats = np.zeros(n_links)
    for _ in range(n_users):
        floors = _floors_with_one_more(swept, served)
        poured = pour(floors, power * scales[:, None, None])
        totals = np.log1p(poured / floors).sum(axis=2)
        totals *= _diagonals(swept) > NOTHING_LEFT  # the others are no candidates
        (links,) = np.nonzero(totals.max(axis=1) > nats * (1 + 1e-12))
        if not len(links):
            break
        users = totals.argmax(axis=1)[links]  # the best, where one more user helps
        nats[links] = totals[links, users]
        shares[links] = poured[links, users]
        served[links, users] = True
        _sweep(swept, links, users)

    # A small dA lowers a floor by an entry of inverse @ dA @ inverse. The rate then
    # rises by that times the user's weight, since a best share need not move.
    inverse = -swept * (served[:, :, None] & served[:, None])
    floors = _diagonals(inverse) + ~served
    weights = shares / scales[:, None] / (floors * (floors + shares))
    return nats, (inverse * weights[:, None]) @ inverse


def _sweep(swept: ComplexArray, links: np.ndarray, users: np.ndarray) -> None:
    """Eliminate one user from each of these links' matrices, in place.

    Afterwards the block of the served users is minus the inverse of their A. A waiting
    user's diagonal entry is the strength left after nulling all the served, and the
    rest of that column is how much of each served user's channel had to be taken off.
    """
    pivots = swept[links, users, users].real
    columns = swept[links, :, users]
    ratios = columns / pivots[:, None]
    swept[links] -= ratios[:, :, None] * columns.conj()[:, None]
    swept[links, :, users] = ratios
    swept[links, users] = ratios.conj()
    swept[links, users, users] = -1 / pivots


def _floors_with_one_more(swept: ComplexArray, served: np.ndarray) -> RealArray:
    """Every user's floor if one candidate joined: links by candidates by users."""
    diagonals = _diagonals(swept)
    left = diagonals.clip(NOTHING_LEFT)[:, :, None]  # of the candidate's strength
    raised = np.abs(swept) ** 2 / left - diagonals[:, None]  # by the one more null
    is_candidate = np.eye(swept.shape[1], dtype=bool)
    floors = np.where(is_candidate, 1 / left, raised)
    floors[~(served[:, None] | is_candidate)] = np.inf
    return floors


def _diagonals(matrices: np.ndarray) -> RealArray:
    return np.einsum("lkk->lk", matrices).real
