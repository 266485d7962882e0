"""Checks on input, and the size limits, shared by the whole package."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

RealArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

MAX_ANTENNAS = 1024
MAX_PATHS = 100_000
MAX_RANGE = 10**7  # a range costs nothing until it is made into an array
# The design functions hold matrices of paths by paths and of antennas by antennas.
MAX_DESIGN_ANTENNAS = 256
MAX_DESIGN_PATHS = 4096


def count(name: str, value: object, limit: int | None = None, least: int = 1) -> int:
    """Return a whole number between `least` and `limit`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(
            f"{name} must be a whole number of at least {least}, not {value!r}"
        )
    if limit is not None and int(value) > limit:
        raise ValueError(f"{name} is {value}, past the limit of {limit}")
    return int(value)


def complex_array(name: str, values: ArrayLike) -> ComplexArray:
    """Return a complex copy of `values`, which must be finite numbers."""
    return _finite(name, values).astype(np.complex128)


def real_array(name: str, values: ArrayLike) -> RealArray:
    """Return a real copy of `values`, which must be finite and not complex."""
    array = _finite(name, values)
    if np.iscomplexobj(array):
        raise ValueError(f"{name} must be real, but is complex")
    return array.astype(np.float64)


def number(name: str, value: ArrayLike) -> float:
    """Return one finite real number."""
    array = real_array(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be one number, but has shape {array.shape}")
    return float(array)


def positive(name: str, value: ArrayLike) -> float:
    """Return one finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, not {result}")
    return result


def frequency(value: ArrayLike) -> float:
    """Return a frequency relative to the centre of a band."""
    result = number("frequency", value)
    if not 0.5 <= result <= 1.5:
        raise ValueError(
            f"frequency is {result:g}, outside the range 0.5 to 1.5. It is relative to "
            "the centre of the band: 1.01 is one per cent above it"
        )
    return result


def delay_spread(value: float | None) -> None:
    """Check a model's delay spread, if it has one."""
    if value is not None and not 0 <= number("delay_spread", value) <= 1e-4:
        raise ValueError(f"delay_spread is {value:g}: give 0 to 1e-4, in seconds")


def angles(name: str, values: ArrayLike) -> RealArray:
    """Return angles in radians. Anything past a full turn is taken for degrees."""
    array = real_array(name, values)
    largest = np.abs(array).max(initial=0)
    if largest > 2 * np.pi + 1e-6:
        raise ValueError(
            f"{name} reaches {largest:.4g}, which looks like degrees: "
            "angles are in radians, so convert with np.radians"
        )
    return array


def _finite(name: str, values: ArrayLike) -> np.ndarray:
    if isinstance(values, range) and values[MAX_RANGE:]:
        raise ValueError(f"{name} is {values}, past the limit of {MAX_RANGE} values")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries: fill or remove them")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length") from error
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} must be numeric, not {values!r:.60}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but contains NaN or infinity")
    return array
