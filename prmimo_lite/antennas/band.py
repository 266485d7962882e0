"""One antenna at several tones, and the imperfect parts that it is fitted with."""

from collections.abc import Sequence
from copy import copy
from typing import TypeVar

import numpy as np

from .._validate import ComplexArray, RealArray
from .coupled import DIPOLE_OHMS, CoupledArray
from .stack import Arrays, check_one_antenna

Band = tuple[CoupledArray, ...]  # one antenna, at rising frequencies
Item = TypeVar("Item")


def checked_band(antenna: Arrays) -> Band:
    """Return an antenna's arrays in order of frequency. One array is one tone."""
    arrays = antenna if isinstance(antenna, Sequence) else [antenna]
    if not arrays:
        raise ValueError("the antenna is an empty list: give an array for each tone")
    check_one_antenna(arrays)
    band = tuple(sorted(arrays, key=lambda array: array.frequency))
    if len(set(tones_of(band))) < len(band):
        raise ValueError(
            f"the antenna has two arrays at one tone: {tones_of(band)}. Build each "
            "with frequency=hertz / carrier_hz"
        )
    return band


def tones_of(band: Band) -> list[float]:
    """The antenna's frequencies over the carrier's, without rounding errors."""
    return [round(array.frequency, 7) for array in band]


def dealt(band: Band, items: Sequence[Item]) -> tuple[list, list]:
    """Deal the items out to the tones, like cards. Return the arrays and the items."""
    return [band[k % len(band)] for k in range(len(items))], list(items)


def with_resistance(array: CoupledArray, ohms: float) -> CoupledArray:
    """A copy of an array, not yet driven, with `ohms` in series with every load."""
    resistances = np.diag([0] * array.n_feeds + [ohms] * array.n_loads)
    other = copy(array)
    other.impedance = array.impedance + resistances
    other.port_power = array.port_power + resistances / DIPOLE_OHMS
    return other


def best_match(band: Band, loads: RealArray) -> ComplexArray:
    """For each feed, the conjugate of its impedance, averaged over the tones."""
    impedances = []
    for array in band:
        volts = array.impedance[: array.n_feeds] @ array.currents(loads)
        impedances.append(volts.diagonal())
    return np.mean(impedances, axis=0).conj()
