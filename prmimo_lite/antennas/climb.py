"""One climb for every setting of a coupled array, and every rate: Chapters 13 to 17.

Loads and phase shifters both set a matrix T, from the radio chains to the radiators.
`Problem` scores any T. A subclass says how its own setting makes T, and nothing more.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, minimize

from .. import _validate as validate
from .._validate import ComplexArray, RealArray
from .._warn import log_cap
from ..rates import linear_snr
from .power import inverse_root
from .slopes import adjoint, best_coding, zero_forcing
from .stack import Arrays, Receivers, grouped, stacked
from .users import check_user_snr, chosen_rate

ChainRule = Callable[[ComplexArray], RealArray]  # from Y of (13.6) to a gradient

TRIAL_ITERATIONS = 30  # for each start, before the best few are climbed to the top
FINALISTS = 3
FINAL_ITERATIONS = 200
REDRAWS_FOR_A_START = 1.5  # users make many more local maxima than one receiver
REDRAWN_SHARE = 0.4
MAX_TRIES = 10_000  # starts, or allowed values


class Problem(ABC):
    """The total rate of some links, as a function of one setting for them all.

    The climb moves angles, which `setting` turns into ohms or phases. An angle and the
    same plus `period` are one setting.
    """

    period: float
    first_start: RealArray
    unit: float  # a hundredth of a typical rate, so that path loss cannot stall us

    def __init__(self, arrays: Arrays, links: Receivers, snr_db: float, rate: str):
        groups = grouped(arrays, links)
        self.power = linear_snr(snr_db)
        self.arrays = list(groups)
        self.channels, self.separate = stacked(groups)
        self.slopes = chosen_rate(rate, self.separate)
        self.port_power = np.array([array.port_power for array in groups])
        if self.separate:
            check_user_snr(self.channels, self.power)

    @abstractmethod
    def setting(self, angles: RealArray) -> tuple[RealArray, RealArray]:
        """Convert angles to a setting. Also return each entry's derivative."""

    @abstractmethod
    def angles(self, setting: RealArray) -> RealArray:
        """Convert a setting back to angles."""

    @abstractmethod
    def currents(self, setting: RealArray) -> tuple[ComplexArray, ChainRule]:
        """Return T for each array, and a function from Y of (13.6) to the gradient."""

    def rate(self, setting: RealArray) -> tuple[float, Callable[[], RealArray]]:
        """The total rate in bit/s/Hz, and a function that computes its gradient."""
        currents, chain_rule = self.currents(setting)
        n_arrays, _, n_rows, n_radiators = self.channels.shape
        ports = self.channels.reshape(n_arrays, -1, n_radiators)  # G, link above link
        channels = ports @ currents  # H = G T
        drawn = adjoint(currents) @ self.port_power
        power_matrices = drawn @ currents  # R
        beams = channels @ np.linalg.inv(power_matrices)
        by_link = (-1, n_rows, currents.shape[2])
        a = beams.reshape(by_link) @ adjoint(channels.reshape(by_link))
        nats, d = self.slopes(a, self.power)

        def gradient() -> RealArray:
            w = adjoint((d @ beams.reshape(by_link)).reshape(beams.shape))
            y = w @ ports - w @ beams @ drawn
            return chain_rule(y) * (2 / np.log(2))

        return nats.sum() / np.log(2), gradient

    def climb(self, start: RealArray, steps: int, tolerance: float) -> OptimizeResult:
        """Run L-BFGS-B from these angles. A lower `fun` means a higher rate."""
        found = self.scout(start, steps, tolerance)
        if found.status == 1:
            log_cap("a climb of loads or phases", steps)
        return found

    def scout(self, start: RealArray, steps: int, tolerance: float) -> OptimizeResult:
        """A climb that is only a trial, and so may be cut short without a word."""

        def loss(angles: RealArray) -> tuple[float, RealArray]:
            setting, derivatives = self.setting(angles)
            rate, gradient = self.rate(setting)
            return -rate / self.unit, -gradient() * derivatives / self.unit

        options = {"maxiter": steps, "ftol": tolerance}
        return minimize(loss, start, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]

    def solve(self, starts: int, values: ArrayLike | None) -> RealArray:
        """Climb a few steps from every start, and finish the most promising climbs."""
        starts = validate.count("starts", starts, MAX_TRIES)
        allowed = validate.real_array("values", 0 if values is None else values).ravel()
        validate.count("the number of values", len(allowed), MAX_TRIES)
        if not len(self.first_start):
            return np.empty(0)
        self.check_power()
        trials = self.trials(starts)
        tops = [
            self.climb(found.x, FINAL_ITERATIONS, 1e-6) for found in trials[:FINALISTS]
        ]
        best = min(tops, key=lambda found: found.fun).x
        if values is None:
            return self.setting(best)[0]
        return self.coarse(best, allowed, starts)

    def check_power(self) -> None:
        """Refuse an antenna on which some signal would draw no power."""
        setting = self.setting(self.first_start)[0]
        currents = self.currents(setting)[0]
        for power_matrix in adjoint(currents) @ self.port_power @ currents:
            inverse_root(power_matrix, len(power_matrix))

    def trials(self, starts: int) -> list[OptimizeResult]:
        """Climb a few steps from each start, and return the results, best first."""
        rng = np.random.default_rng(0)
        size = len(self.first_start)
        angles = self.period * rng.uniform(-0.5, 0.5, (starts, size))
        angles[0] = self.first_start
        if self.slopes is zero_forcing:
            # This rate jumps as users come and go, so climb the sum capacity first.
            smooth = copy(self)
            smooth.slopes = best_coding
            angles = np.array([smooth.scout(start, 10, 1e-4).x for start in angles])
        trials = [self.scout(start, TRIAL_ITERATIONS, 1e-4) for start in angles]
        redraws = int(REDRAWS_FOR_A_START * (starts - 1)) if self.separate else 0
        for _ in range(redraws):  # keep most of the best so far, and draw the rest anew
            kept = min(trials, key=lambda found: found.fun).x
            fresh = self.period * rng.uniform(-0.5, 0.5, size)
            start = np.where(rng.random(size) < REDRAWN_SHARE, fresh, kept)
            trials.append(self.scout(start, TRIAL_ITERATIONS, 1e-4))
        return sorted(trials, key=lambda found: found.fun)

    def coarse(self, angles: RealArray, values: RealArray, starts: int) -> RealArray:
        """A good setting near these angles that takes only the allowed values."""
        return self.switch(self.nearest(angles, values), values)

    def nearest(self, angles: RealArray, values: RealArray) -> RealArray:
        """Round each angle to the allowed value whose own angle is nearest."""
        table = _table(values, len(angles))
        gaps = (self.angles(table) - angles) * np.pi / self.period
        rows = np.abs(np.sin(gaps)).argmin(axis=0)
        return table[rows, np.arange(len(angles))]

    def switch(self, setting: RealArray, values: RealArray) -> RealArray:
        """Change one entry at a time to another allowed value, while that helps."""
        best = self.rate(setting)[0]
        before = -np.inf
        while best > before:
            before = best
            for k, allowed in enumerate(_table(values, len(setting)).T):
                for value in allowed[allowed != setting[k]]:
                    trial = setting.copy()
                    trial[k] = value
                    rate = self.rate(trial)[0]
                    if rate > best * (1 + 1e-9):
                        setting = trial
                        best = rate
        return setting


def _table(values: RealArray, size: int) -> RealArray:
    """A column of allowed values for each of `size` entries, which may share one."""
    return np.broadcast_to(values.reshape(len(values), -1), (len(values), size))
