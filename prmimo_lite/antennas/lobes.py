"""Element patterns of limited resolution and fixed radiated power. Not in the paper.

The model is a horizontal cut of a lossless antenna. It leaves out elevation, the
phase of the field, and coupling between elements.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre, softmax

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from ..link import Link, checked_link, steering
from .power import Transmitter, radiated_capacity

MAX_LOBES = 64
MAX_LENGTH = 1024  # of an array whose power is counted, in wavelengths
LOBE_WIDTH = 0.6  # a lobe's standard deviation, in lobe spacings


def lobe_shapes(angles: ArrayLike, n_lobes: int = 8) -> RealArray:
    """Sample the lobes from which every element pattern is mixed.

    They are Gaussian bumps, centred on equal sectors of -90 to 90 degrees, and
    divided by their sum so that equal weights give an isotropic element. Behind the
    array each is the mirror image of its front.

    Parameters
    ----------
    angles : float or array of shape (L,)
        Radians from broadside.
    n_lobes : int
        The number of lobes; at most 64.

    Returns
    -------
    real array of shape (n_lobes,) or (n_lobes, L)

    Examples
    --------
    >>> lobe_shapes(np.radians([-45, 0, 180]), n_lobes=2).round(2)
    array([[0.8, 0.5, 0.5],
           [0.2, 0.5, 0.5]])
    """
    n_lobes = validate.count("n_lobes", n_lobes, MAX_LOBES)
    spacing = np.pi / n_lobes
    centres = spacing * (np.arange(n_lobes) + 0.5) - np.pi / 2
    radians = validate.angles("angles", angles)
    in_front = np.arcsin(np.sin(radians))
    distances = np.subtract.outer(centres, in_front) / (LOBE_WIDTH * spacing)
    # The softmax takes the exponential of each entry, and divides by their sum.
    return softmax(-(distances**2) / 2, axis=0)


@cache
def lobe_overlaps(n_lobes: int = 8) -> RealArray:
    """Return the matrix Q of (11.3). An element with the weights w radiates w @ Q @ w.

    Examples
    --------
    >>> print(lobe_overlaps(8).sum().round(9))  # the power of an isotropic element
    1.0
    """
    n_nodes = 32 * validate.count("n_lobes", n_lobes, MAX_LOBES)
    nodes, shares = roots_legendre(n_nodes)
    shapes = lobe_shapes(nodes * np.pi / 2, n_lobes)
    overlaps = (shapes * shares / 2) @ shapes.T
    overlaps.flags.writeable = False
    return overlaps


class Lobes:
    """An array's continuous element patterns. Call it on angles to sample them.

    Each element radiates the power of an isotropic one: its squared pattern has a
    mean of 1, both over -90 to 90 degrees and round the whole circle.

    Parameters
    ----------
    weights : real array of shape (n_tx, n_lobes)
        Each element's non-negative mixture of :func:`~.lobe_shapes`, at any scale.

    Attributes
    ----------
    weights : real array of shape (n_tx, n_lobes)
        The same, with each row scaled to that power.

    Examples
    --------
    >>> Lobes([[5, 5], [0, 1]])(np.radians([-60, 0, 60])).round(2)
    array([[1.  , 1.  , 1.  ],
           [0.23, 0.86, 1.48]])
    """

    def __init__(self, weights: ArrayLike) -> None:
        mix = validate.real_array("weights", weights)
        if mix.ndim != 2 or mix.size == 0:
            raise ValueError(
                f"weights must have shape (n_tx, n_lobes), not {mix.shape}"
            )
        if (mix < 0).any():
            raise ValueError(f"weights must not be negative, but reach {mix.min():.3g}")
        if not mix.any(axis=1).all():
            raise ValueError("a row of weights is all zero: every element must radiate")
        mix /= mix.max(axis=1, keepdims=True)  # so that no square underflows
        self.weights = mix / root_powers(mix)
        self.weights.flags.writeable = False

    def __call__(self, angles: ArrayLike) -> RealArray:
        """Return each element's gain at L angles, as an array of shape (n_tx, L).

        At the angles ``link.aod``, this is the pattern M.
        """
        shapes = lobe_shapes(angles, self.weights.shape[1])
        return np.tensordot(self.weights, shapes, axes=1)

    def power_matrix(self, spacing: float = 0.5, loss: float = 0.01) -> ComplexArray:
        """Return the power matrix (12.4), for elements `spacing` wavelengths apart.

        `loss` is the share of a lone element's power that becomes heat.
        """
        n_tx, n_lobes = self.weights.shape
        phases, shapes = circle_samples(n_tx, spacing, n_lobes)
        loss = loss_share(loss)
        fields = phases * (self.weights @ shapes)
        radiation = (1 - loss) * fields @ fields.conj().T
        heat = loss * np.eye(n_tx)
        return radiation + heat

    def transmitter(self, link: Link, loss: float = 0.01) -> Transmitter:
        """Put these lobes on the link's array. Return its channel and power matrix."""
        link = checked_link(link)
        channel = link.channel(self(link.aod))
        power_matrix = self.power_matrix(link.spacing_tx, loss)
        return Transmitter(channel, power_matrix)

    def bound(
        self, link: Link, snr_db: ArrayLike = 10, loss: float = 0.01
    ) -> RealArray:
        """Return the radiated capacity with a feed for every lobe of every element.

        No weights for this many lobes can pass it. The array may have at most 1024
        lobes in all.
        """
        n_tx = checked_link(link).n_tx
        n_lobes = self.weights.shape[1]
        validate.count("n_tx * n_lobes", n_tx * n_lobes, validate.MAX_ANTENNAS)
        phases, shapes = circle_samples(n_tx, link.spacing_tx, n_lobes)
        loss = loss_share(loss)

        # The radiators are the first lobe of every element, then the second, and so on.
        gains = lobe_shapes(link.aod, n_lobes)
        patterns = [np.tile(row, (n_tx, 1)) for row in gains]
        channel = np.hstack([link.channel(pattern) for pattern in patterns])
        fields = np.vstack([phases * shape for shape in shapes])
        radiation = (1 - loss) * fields @ fields.conj().T
        # One element's lobes lose `loss` times Q, so any weights of unit power lose
        # the same share as they do in `power_matrix`.
        heat = loss * np.kron(lobe_overlaps(n_lobes), np.eye(n_tx))
        return radiated_capacity(channel, radiation + heat, snr_db)

    def __repr__(self) -> str:
        n_tx, n_lobes = self.weights.shape
        return f"Lobes(n_tx={n_tx}, n_lobes={n_lobes})"


@lru_cache(maxsize=8)
def circle_samples(
    n_tx: int, spacing: float, n_lobes: int
) -> tuple[ComplexArray, RealArray]:
    """Sample the elements' phases and the lobes, for integrals round the circle.

    The angles are those of a Gauss-Legendre rule. The phases are multiplied by the
    square roots of its weights, so a sum of products of two fields is their mean.
    """
    length = validate.positive("spacing", spacing) * (n_tx - 1)
    validate.count("the array's length in wavelengths", int(length), MAX_LENGTH, 0)
    # Narrower lobes and a longer array both make the fields vary faster with angle.
    n_nodes = 16 + 8 * n_lobes + int(6 * length)
    nodes, shares = roots_legendre(n_nodes)
    angles = nodes * np.pi / 2  # the front is enough, since the back mirrors it
    phases = steering(angles, n_tx, spacing) * np.sqrt(n_tx * shares / 2)
    return phases, lobe_shapes(angles, n_lobes)


def loss_share(loss: float) -> float:
    """Check the share of power that is lost."""
    if not 0 <= validate.number("loss", loss) < 1:
        raise ValueError(f"loss must be a share, from 0 to below 1, not {loss}")
    return loss


def root_powers(weights: RealArray) -> RealArray:
    """Return the square root of the power that each row radiates, as a column."""
    overlaps = lobe_overlaps(weights.shape[1])
    powers = ((weights @ overlaps) * weights).sum(axis=1, keepdims=True)
    return np.sqrt(powers)
