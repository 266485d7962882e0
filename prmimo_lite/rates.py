"""What a channel can carry: equation (8), its bound, and water-filling."""

import numpy as np
from numpy.typing import ArrayLike

from . import _validate as validate
from ._validate import ComplexArray, RealArray
from ._warn import warn

NEPERS_PER_DB = np.log(10) / 10
UNSENT_POWER = (
    "there are more receive than transmit antennas, and the paper's (8) assumes "
    "n_rx <= n_tx. It puts 1 / n_rx of the power on each of only n_tx modes, and "
    "leaves the rest unsent. To send it all, add 10 * log10(n_rx / n_tx) to snr_db. If "
    "the sizes surprise you, see that the channel's last two axes are (n_rx, n_tx)"
)


class UsersChannel(np.ndarray):
    """A channel whose rows belong to separate users. The type is only a label."""

    __array_priority__ = 1.0  # so that np.stack and np.vstack keep the label


def capacity(channel: ArrayLike, snr_db: ArrayLike = 10) -> RealArray:
    r"""Equation (8): :math:`\log_2\det(I + \rho H H^H / N_r)`, in bit/s/Hz.

    This is the rate with power :math:`\rho / N_r` on each eigenmode. Water-filling
    can do better: see :func:`water_filling`. The paper assumes :math:`N_r \le N_t`.
    Otherwise there are only :math:`N_t` modes, some power goes unsent, and you get a
    warning.

    Parameters
    ----------
    channel : complex array of shape (n_rx, n_tx), or a stack of them
        H. A stack has its draws first: (draws, n_rx, n_tx). MATLAB puts them last,
        which no shape can reveal, so pass ``np.moveaxis(stack, -1, 0)``.
    snr_db : float or array
        :math:`10 \log_{10} \rho`.

    Returns
    -------
    float or array
        One value for each matrix (first axes) and each SNR (last axes).

    Examples
    --------
    >>> capacity(np.sqrt(32) * np.eye(8, 32), snr_db=[0, 10]).round(2)
    array([18.58, 42.86])
    """
    matrix = joint_channel(channel)
    if matrix.ndim < 2 or 0 in matrix.shape:
        raise ValueError(f"channel must have shape (n_rx, n_tx), not {matrix.shape}")
    validate.count("the channel's size", max(matrix.shape[-2:]), validate.MAX_ANTENNAS)
    rates = equal_power_rate(matrix, snr_db)
    if matrix.shape[-2] > matrix.shape[-1]:
        warn(UNSENT_POWER)
    return rates


def equal_power_rate(matrix: ComplexArray, snr_db: ArrayLike) -> RealArray:
    """This is :func:`capacity` with no check of the channel, and no warning."""
    singular_values = np.linalg.svd(matrix, compute_uv=False)
    with np.errstate(divide="ignore"):  # log(0) = -inf is a mode that carries nothing
        log_gains = 2 * np.log(singular_values) - np.log(matrix.shape[-2])
    return _bits(log_gains, snr_db).sum(axis=matrix.ndim - 2)


def capacity_bound(n_tx: int = 32, n_rx: int = 8, snr_db: ArrayLike = 10) -> RealArray:
    r"""The most that (8) can be when :math:`\|H\|_F^2 \le N_t N_r`, in bit/s/Hz.

    It is :math:`r \log_2(1 + \rho N_t / r)` with :math:`r = \min(N_t, N_r)`, and
    is attained when all r singular values are equal. Like :func:`capacity`, it warns
    if :math:`N_r > N_t`.

    Examples
    --------
    >>> print(capacity_bound(32, 8, snr_db=10).round(2))
    42.86
    """
    rank = min(validate.count("n_tx", n_tx), validate.count("n_rx", n_rx))
    if n_rx > n_tx:
        warn(UNSENT_POWER)
    return rank * _bits(np.log(n_tx / rank), snr_db)


def water_filling(mode_gains: ArrayLike, snr_db: float = 10) -> RealArray:
    r"""The powers :math:`q_i` that maximise :math:`\sum_i \log_2(1 + q_i \sigma_i^2)`.

    Parameters
    ----------
    mode_gains : array of shape (r,)
        The mode strengths :math:`\sigma_i^2`, in any order. Negative ones
        of the size of rounding, as ``eigvalsh`` gives, count as zero.
    snr_db : float
        The total power :math:`\rho`, in dB over the noise.

    Returns
    -------
    array of shape (r,)
        Non-negative powers that sum to :math:`\rho`.

    Examples
    --------
    >>> water_filling([1.0, 0.5, 0.01], snr_db=10)
    array([5.5, 4.5, 0. ])
    """
    gains = validate.real_array("mode_gains", mode_gains)
    peak = gains.max(initial=0)  # single precision rounds to 1e-7 of this
    if gains.ndim != 1 or peak <= 1e-300 or gains.min() < -1e-6 * peak:
        raise ValueError("mode_gains must be a non-negative vector, and not all zero")
    return pour(1 / np.maximum(gains, 1e-305), linear_snr(snr_db))


def pour(floors: RealArray, total: float | RealArray) -> RealArray:
    """Pour `total` water over the floors in the last axis, and return its depths.

    This is :func:`water_filling` for a whole stack at once. No input is checked.
    """
    floors = floors - floors.min(axis=-1, keepdims=True)
    floors = np.minimum(floors, total)  # no water reaches higher
    # Were the k lowest floors wet, the water would stand at lines[k - 1].
    counts = np.arange(1, floors.shape[-1] + 1)
    lines = (total + np.sort(floors).cumsum(axis=-1)) / counts
    return np.maximum(lines.min(axis=-1, keepdims=True) - floors, 0)


def linear_snr(snr_db: float) -> float:
    """Convert an SNR in dB to the power ρ."""
    if abs(number := validate.number("snr_db", snr_db)) > 300:
        raise ValueError(f"snr_db is {snr_db}, past the limit of 300 dB either way")
    return 10 ** (number / 10)


def joint_channel(channel: ArrayLike) -> ComplexArray:
    """Check a channel, or a list of them, whose rows will be decoded together."""
    parts = channel if isinstance(channel, list | tuple) else [channel]
    if any(isinstance(part, UsersChannel) for part in parts):
        raise ValueError(
            "this is the channel of separate users, who cannot pool what they hear: "
            "use sum_capacity or zero_forcing_rate. To see what they would get as one "
            "receiver, pass np.asarray(channel)"
        )
    return validate.complex_array("channel", channel)


def _bits(log_gains: ArrayLike, snr_db: ArrayLike) -> RealArray:
    """Return log2(1 + snr * gain) for every pair. Logarithms prevent overflow."""
    log_snr = validate.real_array("snr_db", snr_db) * NEPERS_PER_DB
    return np.logaddexp(0, np.add.outer(log_gains, log_snr)) / np.log(2)
