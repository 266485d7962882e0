"""Run a function on one case, and hold what came of it."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Trial:
    """One case. `given` is what the reader's function returned, or else raised."""

    arguments: tuple
    given: Any
    right: np.ndarray
    passed: bool


def run(function: Callable[..., Any], arguments: tuple) -> Any:
    """What `function` returns for a copy of the arguments, or the error it raises."""
    copies = copy.deepcopy(arguments)
    try:
        with np.errstate(all="ignore"):  # NaN is reported later, in plain words
            returned = function(*copies)
    except Exception as error:
        return error
    # The function may use the same array for its next result.
    return returned.copy() if isinstance(returned, np.ndarray) else returned


def as_numbers(result: Any) -> np.ndarray | None:
    """The result as a real or complex array, or None if it is anything else."""
    try:
        array = np.asarray(result)
    except ValueError:  # a sequence of unlike things
        return None
    if array.dtype.kind in "biuf":
        return array.astype(float)
    if array.dtype.kind == "c" or all(isinstance(x, Number) for x in array.flat):
        return array.astype(complex)
    return None
