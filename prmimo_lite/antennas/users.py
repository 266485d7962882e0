"""Several users who are served at once, and cannot pool what they hear: Chapter 16."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from ..link import Link, checked_link
from ..rates import UsersChannel, linear_snr
from . import slopes
from .power import Transmitter, radiated_capacity, whitened

USER_RATES = {"capacity": slopes.best_coding, "zero_forcing": slopes.zero_forcing}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Users:
    """Users with one antenna each, whom one transmitter serves at the same time.

    They go wherever a :class:`CoupledArray`, its optimisers or :func:`monte_carlo` take
    a link, and their capacity is then the :func:`sum_capacity`. Their channel has a row
    for each user, and the functions that would let them cooperate refuse it.

    Parameters
    ----------
    links : list of Link
        One for each user, with ``n_rx=1``; at most 256.

    Examples
    --------
    >>> Users([Link([1], aoa=[0], aod=[angle], n_rx=1) for angle in (-0.3, 0.5)])
    Users(2 links)
    """

    links: tuple[Link, ...]

    def __init__(self, links: Iterable[Link]) -> None:
        if not isinstance(links, Iterable):
            raise ValueError("Users takes a list of links, one for each user")
        vars(self)["links"] = tuple(map(checked_link, links))  # the way past `frozen`
        validate.count("the number of users", len(self.links), 256)
        for k, link in enumerate(self.links):
            if link.n_rx != 1:
                raise ValueError(
                    f"a user has one antenna, but links[{k}] has n_rx={link.n_rx}: "
                    "pass link.resized(n_rx=1)"
                )

    def at_frequency(self, frequency: float, carrier_hz: float = 3.5e9) -> "Users":
        """The same users at another frequency: see :meth:`Link.at_frequency`."""
        return Users(link.at_frequency(frequency, carrier_hz) for link in self.links)

    def __repr__(self) -> str:
        return f"Users({len(self.links)} links)"


def sum_capacity(
    channel: ArrayLike, power_matrix: ArrayLike, snr_db: ArrayLike = 10
) -> RealArray:
    """The most that separate users can receive in all, by any coding, in bit/s/Hz.

    Each row of `channel` is one user. Otherwise the arguments and the result are those
    of :func:`radiated_capacity`, which is never smaller.

    Examples
    --------
    >>> print(sum_capacity([[1, 0], [0.6, 0.8]], np.eye(2), snr_db=10).round(2))
    4.75
    """
    return _user_rate(slopes.best_coding, channel, power_matrix, snr_db)


def zero_forcing_rate(
    channel: ArrayLike, power_matrix: ArrayLike, snr_db: ArrayLike = 10
) -> RealArray:
    """The users' total rate when each one's beam has a null at the others, in bit/s/Hz.

    It chooses whom to serve, by adding the user who raises the total most until nobody
    does. The arguments are those of :func:`sum_capacity`, which is never smaller.

    Examples
    --------
    >>> print(zero_forcing_rate([[1, 0], [0.6, 0.8]], np.eye(2), snr_db=10).round(2))
    4.14
    """
    return _user_rate(slopes.zero_forcing, channel, power_matrix, snr_db)


def chosen_rate(rate: str, separate: bool) -> slopes.RateFunction:
    """Return the function that `rate` names, for separate users or one receiver."""
    if not isinstance(rate, str) or rate not in USER_RATES:
        raise ValueError(f"rate must be one of {list(USER_RATES)}, not {rate!r}")
    if rate != "capacity" and not separate:
        raise ValueError(f"rate={rate!r} is for several users: pass Users(links)")
    return USER_RATES[rate] if separate else slopes.one_receiver


def transmitter_rate(
    transmitter: Transmitter, snr_db: ArrayLike, rate: str = "capacity"
) -> RealArray:
    """Score a transmitter, as serving separate users if it has a `UsersChannel`."""
    function = chosen_rate(rate, isinstance(transmitter.channel, UsersChannel))
    if function is slopes.one_receiver:
        return radiated_capacity(*transmitter, snr_db)
    return _user_rate(function, *transmitter, snr_db)


def check_user_snr(channel: np.ndarray, power: float) -> None:
    """Refuse an SNR so high that rounding errors would pass for interference."""
    if np.abs(channel).max() > 1e5 / np.sqrt(power):
        raise ValueError("a user's SNR is over 100 dB, where rounding would decide")


def _user_rate(
    function: slopes.RateFunction,
    channel: ArrayLike,
    power_matrix: ArrayLike,
    snr_db: ArrayLike,
) -> RealArray:
    rows = whitened(channel, power_matrix)
    snrs = validate.real_array("snr_db", snr_db)
    powers = [linear_snr(snr) for snr in snrs.flat]
    check_user_snr(rows, max(powers, default=1))
    a = rows @ rows.conj().T
    nats = [function(a[None], power)[0] for power in powers]
    return np.reshape(nats, snrs.shape) / np.log(2)
