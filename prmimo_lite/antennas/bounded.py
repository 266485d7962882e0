"""Loads that can take only a range of reactances, as a tunable capacitor can."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from .._validate import RealArray
from .loads import Loads
from .stack import Arrays, Receivers


class BoundedLoads(Loads):
    """The climb over loads that lie between the two rows of `ends`, in ohms.

    `Loads` climbs in the lag t of each wire's current. Here t = middle + reach sin(u),
    and the climb is in u, so that no step can leave the range.
    """

    period = 2 * np.pi

    def __init__(
        self,
        arrays: Arrays,
        links: Receivers,
        snr_db: float,
        rate: str,
        ends: RealArray,
    ):
        super().__init__(arrays, links, snr_db, rate)
        lowest, highest = super().angles(ends)
        self.middle = (highest + lowest) / 2
        self.reach = (highest - lowest) / 2
        self.first_start = np.zeros(len(self.own))

    def setting(self, angles: RealArray) -> tuple[RealArray, RealArray]:
        lags = self.middle + self.reach * np.sin(angles)
        reactances, slopes = super().setting(lags)
        return reactances, slopes * self.reach * np.cos(angles)

    def angles(self, setting: RealArray) -> RealArray:
        sines = (super().angles(setting) - self.middle) / self.reach
        return np.arcsin(np.clip(sines, -1, 1))

    def even_values(self, bits: int) -> RealArray:
        """The reactances at even steps of the lag, from one end to the other."""
        sines = np.linspace(-1, 1, 2**bits)
        return self.setting(np.arcsin(sines)[:, None])[0]

    def nearest(self, angles: RealArray, values: RealArray) -> RealArray:
        folded = np.arcsin(np.sin(angles))  # u and pi - u are one setting
        return super().nearest(folded, values)


def best_middles(
    problems: Sequence[Loads], span: float, start: RealArray, steps: int
) -> RealArray:
    """Where to centre each load's range of `span` ohms, by a fixed part in series.

    Each problem is one link. Its loads are the shared middles plus a swing of its own,
    of up to half the span. We climb in the middles and in all the swings together.
    """
    first = problems[0]
    pace = 0.5 / np.sqrt(len(problems))  # a middle moves every link, so it goes slower
    unit = np.mean([problem.unit for problem in problems])
    shape = (1 + len(problems), len(start))

    def loss(flat: RealArray) -> tuple[float, RealArray]:
        angles = flat.reshape(shape)
        middles, derivatives = first.setting(pace * angles[0])
        total = 0.0
        slopes = np.zeros(shape)
        for k, problem in enumerate(problems, start=1):
            rate, gradient = problem.rate(middles + span / 2 * np.sin(angles[k]))
            by_ohm = gradient()
            total += rate
            slopes[0] += by_ohm * derivatives * pace
            slopes[k] = by_ohm * span / 2 * np.cos(angles[k])
        return -total / unit, -slopes.ravel() / unit

    angles = np.zeros(shape)
    angles[0] = first.angles(start) / pace
    options = {"maxiter": steps}
    found = minimize(loss, angles.ravel(), jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    return first.setting(pace * found.x.reshape(shape)[0])[0]
