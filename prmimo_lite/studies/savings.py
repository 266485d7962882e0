"""Reading curves of capacity backwards, from a rate to the SNR that carries it."""

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval

from .._validate import RealArray

STRAIGHT_DB = 2.001  # a straight line across this step is off by at most 0.12 dB
CURVED_DB = 5.001  # a cubic does better than that, across steps up to this


def filled_in(snrs: RealArray, curves: RealArray) -> tuple[RealArray, RealArray]:
    """Add points to `curves`, shaped (trials, S), where their SNRs are far apart.

    Across such a step, the logarithm of capacity is taken to follow the cubic through
    four SNRs in a row. A step with no such four stays open.
    """
    steps = np.diff(snrs)
    all_snrs = [snrs]
    all_curves = [curves]
    for k in np.flatnonzero(steps > STRAIGHT_DB):
        for first in (k - 1, k, k - 2):  # with the step in the middle, if possible
            inside = 0 <= first <= len(snrs) - 4
            if inside and steps[first : first + 3].max() <= CURVED_DB:
                four = slice(first, first + 4)
                logarithms = np.log(np.maximum(curves[:, four], 1e-300))
                cubics = polyfit(snrs[four] - snrs[k], logarithms.T, 3)
                offsets = steps[k] * np.arange(1, 10) / 10
                all_snrs.append(snrs[k] + offsets)
                all_curves.append(np.exp(polyval(offsets, cubics)))
                break
    fine, order = np.unique(np.concatenate(all_snrs), return_index=True)
    return fine, np.hstack(all_curves)[:, order]


def rate_at(snr_db: float, snrs: RealArray, curve: RealArray) -> float:
    """Read a curve forwards."""
    _check_step(snr_db, snrs)
    return float(np.interp(snr_db, snrs, curve))


def snr_for(rate: float, snrs: RealArray, curve: RealArray, who: str) -> float:
    """Read a curve backwards. `who` names it in a refusal."""
    if not curve[0] <= rate <= curve[-1]:
        side = f"below {snrs[0]:g}" if rate < curve[0] else f"above {snrs[-1]:g}"
        raise ValueError(
            f"{who} carries the baseline's rate only {side} dB, beyond the SNRs "
            "studied: pass monte_carlo a wider range in snr_db"
        )
    snr_db = float(np.interp(rate, curve, snrs))
    _check_step(snr_db, snrs)
    return snr_db


def _check_step(snr_db: float, snrs: RealArray) -> None:
    """Refuse a reading from inside a step that is too wide for a straight line."""
    if np.abs(snrs - snr_db).min() < 0.01:
        return
    above = np.searchsorted(snrs, snr_db)
    low, high = snrs[above - 1], snrs[above]
    if high - low > STRAIGHT_DB:
        raise ValueError(
            f"the saving depends on the capacity between {low:g} and {high:g} dB, "
            "where the SNRs studied are too far apart to tell it: pass monte_carlo "
            "steps of 2 dB, such as snr_db=range(-10, 21, 2)"
        )
