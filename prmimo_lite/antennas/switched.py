"""A simulated antenna with eight states, and the choice of one for each element.

Not in the paper. ``data/espar/README.md`` describes the antenna and its limits.
"""

from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _validate as validate
from .._validate import RealArray
from .._warn import log_cap
from ..link import Link, live_paths
from ..optimum.gradient import Objective
from .own_states import States, state_powers

MAX_SWEEPS = 100


@cache
def espar_gains() -> dict[str, RealArray]:
    """Return each state's simulated power gain, at 0, 1, ..., 359 degrees.

    These include the gain of a dipole's elevation pattern. The designs use
    :func:`~.switched_states`, which removes it.

    Examples
    --------
    >>> print(espar_gains()["beam000"][[0, 180]].round(2))
    [6.14 0.05]
    """
    source = files("prmimo_lite") / "data" / "espar" / "espar_power_patterns.csv"
    header, *rows = source.read_text(encoding="utf-8").splitlines()
    columns = np.loadtxt(rows, delimiter=",", unpack=True)
    columns.flags.writeable = False
    names = header.split(",")
    return dict(zip(names[1:], columns[1:], strict=True))  # the first is the angle


def switched_states(
    angles: ArrayLike, *, mirrored: bool = False, states: States | None = None
) -> RealArray:
    """Return the gain of each state, in the order of :func:`~.espar_gains`.

    Each state radiates the power of an isotropic element: its squared pattern has a
    mean of 1 round the whole circle. An angle is read as the antenna's azimuth, so a
    path behind the array meets the back of the pattern.

    Parameters
    ----------
    angles : float or array of shape (L,)
        Radians from broadside.
    mirrored : bool
        Average the power of each direction with that of its mirror image behind the
        array. Half the power then goes forward, as it does from isotropic elements
        and from lobes. Without this, a forward beam gains 2.8 dB on them whenever
        all the paths are in front, before any state is chosen.
    states : file name, (file name, columns' meanings) or (angles, gains), optional
        Your own antenna: S states' gains in dBi, shaped (S, A), at A angles in
        radians round the whole circle. See docs/own-antennas.md.

    Returns
    -------
    real array of shape (S,) or (S, L), where S is 8 by default

    Examples
    --------
    >>> switched_states(np.radians([0, 180]))[:2].round(2)
    array([[1.  , 1.  ],
           [1.81, 0.16]])
    """
    degrees = np.degrees(validate.angles("angles", angles))
    if states is None:
        powers = np.array(list(espar_gains().values()))
    else:
        powers = state_powers(states)
    n_angles = powers.shape[1]
    steps = np.arange(n_angles)
    azimuths = steps * (360 / n_angles)
    powers /= powers.mean(axis=1, keepdims=True)
    if mirrored:
        images = (n_angles // 2 - steps) % n_angles  # 180 degrees minus each azimuth
        powers = (powers + powers[:, images]) / 2
    sampled = [np.interp(degrees, azimuths, row, period=360) for row in powers]
    return np.sqrt(sampled)


def select_states(
    link: Link,
    snr_db: float = 10,
    *,
    mirrored: bool = False,
    states: States | None = None,
) -> NDArray[np.intp]:
    """Choose each element's state to raise the capacity (8), one element at a time.

    The search starts with all elements in the best common state, and stops when no
    single switch helps. That need not be the best of all the combinations.

    Returns
    -------
    integer array of shape (n_tx,)
        Rows of :func:`switched_states`.

    Examples
    --------
    >>> select_states(Link([1], aoa=[0], aod=[np.radians(120)], n_tx=2))
    array([3, 3])
    """
    live_paths(link)
    objective = Objective(link, snr_db)
    # channels[s, :, k] is column k of the channel when element k is in state s.
    gains = switched_states(link.aod, mirrored=mirrored, states=states)
    channels = np.array([objective.channel(state) for state in gains])
    rates = [objective.rate(channel)[0] for channel in channels]
    common = np.argmax(rates)
    chosen = np.full(link.n_tx, common)
    channel = channels[common].copy()
    for _ in range(MAX_SWEEPS):
        before = chosen.copy()
        for k in range(link.n_tx):
            # Column h multiplies the determinant in (8) by 1 + c h^H K^-1 h, where
            # K = I + c H H^H holds the other columns and c is the SNR of one mode.
            channel[:, k] = 0
            strengths, modes = np.linalg.eigh(channel @ channel.conj().T)
            discounts = 1 / (1 + objective.mode_snr * np.maximum(strengths, 0))
            on_modes = channels[:, :, k] @ modes.conj()  # states by modes
            merits = np.abs(on_modes) ** 2 @ discounts  # h^H K^-1 h for each state
            if merits.max() > merits[chosen[k]] * (1 + 1e-9):
                chosen[k] = merits.argmax()
            channel[:, k] = channels[chosen[k], :, k]
        if (chosen == before).all():
            break
    else:
        log_cap("select_states", MAX_SWEEPS)
    return chosen


def design_switched(
    link: Link,
    snr_db: float = 10,
    *,
    mirrored: bool = False,
    states: States | None = None,
) -> RealArray:
    """Sample the states of :func:`select_states` along the link's paths.

    Every element radiates the power of an isotropic one. A fixed beam would add
    much of the same capacity: `mirrored` (see :func:`switched_states`) removes the part
    that comes from sending nothing backwards. `states` brings your own antenna.

    Returns
    -------
    real array of shape (n_tx, L)

    Examples
    --------
    >>> design_switched(Link([1], aoa=[0], aod=[0], n_tx=2)).round(2)
    array([[1.81],
           [1.81]])
    """
    chosen = select_states(link, snr_db, mirrored=mirrored, states=states)
    gains = switched_states(link.aod, mirrored=mirrored, states=states)
    return gains[chosen]
