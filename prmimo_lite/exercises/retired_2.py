"""An exercise of Chapter 2 that earlier worksheets still check.

`mismatch_db` compares the arriving wave with the wave that suits the receiver best,
which is the conjugate of the receiver's field. `coupling_loss_db` takes the field.
"""

import numpy as np

from .._validate import ComplexArray
from . import chapter2
from .checker import Checker, Exercise


def _mismatch_db(f_tx: ComplexArray, f_rx: ComplexArray) -> float:
    aligned = np.linalg.norm(f_tx) * np.linalg.norm(f_rx)
    return -20 * np.log10(abs(np.vdot(f_tx, f_rx)) / aligned)


def _polarisations() -> list[tuple]:
    cases = chapter2.check.exercises["coupling_loss_db"].cases()
    return [(f_tx, f_rx.conj()) for f_tx, f_rx in cases]


check = Checker(mismatch_db=Exercise(_mismatch_db, _polarisations, floor=1))
