"""Choose the weights of the lobes, for capacity or to fit M. Not in the paper."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize, nnls

from .._validate import RealArray
from .._warn import log_cap
from ..link import Link, checked_pattern, live_paths
from ..optimum.gradient import Objective
from .lobes import (
    Lobes,
    circle_samples,
    lobe_overlaps,
    lobe_shapes,
    loss_share,
    root_powers,
)
from .power import capacity_slopes, inverse_root

# A function from the lobes' weights to a capacity and its gradient in those weights.
RateOfWeights = Callable[[RealArray], tuple[float, RealArray]]
SMALLEST_WEIGHT = 1e-6  # keeps the optimiser off a row of zeros, whose scale is 0/0
MAX_ITERATIONS = 300


def design_realizable(link: Link, snr_db: float = 10, n_lobes: int = 8) -> RealArray:
    """Sample the patterns of :func:`optimize_lobes` along the link's paths.

    The limit is on what each element radiates, not on the channel's norm, so the
    capacity may pass the bound of P1. It is never below the physical channel's.

    Returns
    -------
    real array of shape (n_tx, L)

    Examples
    --------
    >>> link = Link([1], aoa=[0], aod=[0.2], n_tx=2, n_rx=1)
    >>> design_realizable(link).round(1)
    array([[2.7],
           [2.7]])
    """
    live_paths(link)
    lobes = optimize_lobes(link, snr_db, n_lobes)
    return lobes(link.aod)


def optimize_lobes(
    links: Link | Sequence[Link],
    snr_db: float = 10,
    n_lobes: int = 8,
    *,
    budget: str = "element",
    loss: float = 0.01,
) -> Lobes:
    """Climb to a local maximum of capacity over every element's weights, by L-BFGS-B.

    Parameters
    ----------
    links : Link or list of Link
        Given a list, find the one fixed antenna with the best mean over it. Score
        that antenna on other links than these.
    snr_db : float
        The SNR to optimise for, in dB.
    n_lobes : int
        The resolution: lobes are 180 / n_lobes degrees apart. One is isotropic.
    budget : {"element", "radiated"}
        "element" limits each element's own power, and maximises the capacity (8).
        "radiated" limits that of the whole array, and chooses the signal too: score
        the result with :meth:`Lobes.transmitter` and :func:`radiated_capacity`.
    loss : float
        As for :meth:`Lobes.power_matrix`. Only the radiated budget uses it.

    Examples
    --------
    >>> optimize_lobes(Link([1], aoa=[0], aod=[0.2]))
    Lobes(n_tx=32, n_lobes=8)
    """
    links = _same_array(links)
    if budget not in ("element", "radiated"):
        raise ValueError(f"budget must be 'element' or 'radiated', not {budget!r}")
    if budget == "element":
        terms = [_element_rate(link, snr_db, n_lobes) for link in links]
    else:
        terms = [radiated_rate(link, snr_db, n_lobes, loss) for link in links]
    overlaps = lobe_overlaps(n_lobes)
    isotropic = np.ones((links[0].n_tx, n_lobes))

    def total_rate(weights: RealArray) -> tuple[float, RealArray]:
        scales = root_powers(weights)
        unit = weights / scales
        total = 0.0
        slope = np.zeros_like(unit)
        for term in terms:
            rate, gradient = term(unit)
            total += rate
            slope += gradient
        # Making a row larger changes nothing, so that part of the slope goes.
        outward = (slope * unit).sum(axis=1, keepdims=True)
        slope = slope - outward * (unit @ overlaps)  # (11.5)
        return total, slope / scales

    # Isotropic elements can be a stationary point, so each starts with a slight lean.
    elements = np.arange(len(isotropic))
    start = isotropic.copy()
    start[elements, elements % n_lobes] += 0.1
    reference, _ = total_rate(start)
    if reference == 0:  # the paths cancel whatever the pattern
        return Lobes(isotropic)

    def cost(flat: RealArray) -> tuple[float, RealArray]:
        # In per cent of the start, so that path loss cannot stop the search.
        rate, slope = total_rate(flat.reshape(start.shape))
        return -100 * (rate / reference), -100 * (slope.ravel() / reference)

    result = minimize(
        cost,
        start.ravel(),
        jac=True,
        method="L-BFGS-B",
        bounds=[(SMALLEST_WEIGHT, None)] * start.size,
        options={"maxiter": MAX_ITERATIONS, "ftol": 1e-6, "gtol": 1e-8},
    )
    if result.status == 1:
        log_cap("optimize_lobes", MAX_ITERATIONS)
    found = result.x.reshape(start.shape)
    found_rate, _ = total_rate(found)
    isotropic_rate, _ = total_rate(isotropic)
    return Lobes(found if found_rate > isotropic_rate else isotropic)


def _element_rate(link: Link, snr_db: float, n_lobes: int) -> RateOfWeights:
    """Return a function from the weights to the capacity (8) and its slopes (11.4)."""
    objective = Objective(link, snr_db)
    shapes = lobe_shapes(link.aod, n_lobes)

    def rate(weights: RealArray) -> tuple[float, RealArray]:
        value, gradient = objective(weights @ shapes)
        return value, gradient @ shapes.T

    return rate


def radiated_rate(
    link: Link, snr_db: float, n_lobes: int, loss: float
) -> RateOfWeights:
    """Return a function from the weights to the radiated capacity and its slopes.

    Each row of the weights must have unit power.
    """
    objective = Objective(link, snr_db)
    shapes = lobe_shapes(link.aod, n_lobes)
    phases, circle = circle_samples(link.n_tx, link.spacing_tx, n_lobes)
    loss = loss_share(loss)
    phases = phases * np.sqrt(1 - loss)
    heat = loss * np.eye(link.n_tx)
    inverse_root(phases @ phases.conj().T + heat, link.n_tx)  # refuses a singular R

    def rate(weights: RealArray) -> tuple[float, RealArray]:
        fields = phases * (weights @ circle)
        channel = objective.channel(weights @ shapes)
        power_matrix = fields @ fields.conj().T + heat
        value, w, p = capacity_slopes(channel, power_matrix, snr_db)
        # The two terms of (12.7): a weight moves both the channel and the power.
        through_channel = objective.pull_back(w) @ shapes.T
        through_power = 2 * (phases.conj() * (p @ fields)).real @ circle.T
        return value, through_channel - through_power

    return rate


def fit_lobes(link: Link, pattern: ArrayLike, n_lobes: int = 8) -> Lobes:
    """Find the element patterns nearest to a given M that the antenna can radiate.

    Each row is fitted by least squares, along the paths whose gain is not zero, with
    non-negative weights and at most isotropic power. A fit that leaves power unused
    is scaled up, and an element that M switches off is made isotropic.

    Parameters
    ----------
    link : Link
    pattern : real array of shape (n_tx, L)
        The amplitude gains to imitate.
    n_lobes : int
        As for :func:`optimize_lobes`.

    Examples
    --------
    >>> link = Link([1, 1], aoa=[0, 0], aod=[-1, 1], n_tx=1)
    >>> fit_lobes(link, [[0, 100]])(link.aod).round(1)
    array([[0. , 2.7]])
    """
    live = live_paths(link)
    wanted = checked_pattern(link, pattern)[:, live]
    shapes = lobe_shapes(link.aod[live], n_lobes)
    weights = np.array([_nearest_weights(shapes, row) for row in wanted])
    switched_off = ~weights.any(axis=1)
    weights[switched_off] = 1
    return Lobes(weights)


def _nearest_weights(shapes: RealArray, wanted: RealArray) -> RealArray:
    """Fit one row, with a penalty on power that keeps the radiated power to 1."""
    overlaps = lobe_overlaps(len(shapes))
    root = np.linalg.cholesky(overlaps).T  # the weights w radiate |root @ w|^2
    # Gains this far out of reach give the same fit at any scale, so cap them.
    wanted = wanted / max(1, np.abs(wanted).max() / 1e6)
    target = np.append(wanted, np.zeros(len(root)))

    def fit(log_price: float) -> RealArray:
        """Minimise the squared error plus the price times the power."""
        penalty = np.exp(log_price / 2) * root
        system = np.vstack([shapes.T, penalty])
        weights, _ = nnls(system, target, maxiter=30 * len(root))
        return weights

    def excess(log_price: float) -> float:
        """Return a number that is positive if the fit radiates too much."""
        root_power = np.linalg.norm(root @ fit(log_price))
        return np.log(root_power + 1e-300)

    free = -25.0  # the logarithm of a price that changes no fit
    dear = 30.0  # and of one that no fit can afford
    if excess(free) <= 0:
        return fit(free)
    log_price = brentq(excess, free, dear, xtol=1e-4)
    return fit(log_price)


def _same_array(links: Link | Sequence[Link]) -> Sequence[Link]:
    """Check that the links share one transmit array, and return them as a list."""
    many = links if isinstance(links, Sequence) else [links]
    if not many:
        raise ValueError("the list of links is empty")
    for link in many:
        live_paths(link)
    sizes = sorted({link.n_tx for link in many})
    if len(sizes) > 1:
        raise ValueError(f"the links must share one n_tx, but have {sizes}")
    return many
