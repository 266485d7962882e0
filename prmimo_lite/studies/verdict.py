"""What a design saves at a site, and how many fixed chains would save as much."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._validate import RealArray
from .results import MonteCarloResult, confidence_interval

RESAMPLES = 999


class Worth(NamedTuple):
    """A number of fixed chains, and the ends of its 95% interval.

    A saving beyond every rival's gives ``inf``, and one below them all gives 0.
    """

    chains: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """What ``Site.contest`` returns. Printing it gives each saving and worth.

    Attributes
    ----------
    result : MonteCarloResult
        The capacities. The rival with n chains is named ``("fixed", n)``, and the one
        with the fewest is the baseline.
    snr_db : float
        The baseline's SNR, at which the savings are read.

    Examples
    --------
    >>> snrs = np.arange(0, 21, 2)
    >>> gains = {("fixed", 8): 0, ("fixed", 32): 6, "tuned": 3}
    >>> curves = {name: np.array([snrs + db] * 2) for name, db in gains.items()}
    >>> Verdict(MonteCarloResult(snrs, curves))
    tuned: saves 3.0 ± 0.0 dB, worth 16.0 (16.0 to 16.0) fixed chains
    """

    result: MonteCarloResult
    snr_db: float = 10

    @cached_property
    def saved_db(self) -> dict[Any, RealArray]:
        """The power that each design saves against the baseline, link by link."""
        return self.result.saved_db(self._rivals("fixed")[0], self.snr_db)

    def curve(self, kind: str = "fixed") -> dict[int, RealArray]:
        """For each number of chains n, the savings of the design ``(kind, n)``."""
        return {name[1]: self.saved_db[name] for name in self._rivals(kind)}

    def worth(self, design: Any, kind: str = "fixed") -> Worth:
        """The fewest fixed chains that save as much as a design does, on average.

        The rivals' mean savings are joined by straight lines, with the chains on a
        logarithmic axis. The interval comes from drawing the links again, with
        replacement: a bootstrap.

        Returns
        -------
        Worth
            The named tuple ``(chains, low, high)``. A saving beyond every rival's
            gives ``inf``, and one below them all gives 0.
        """
        if design not in self.saved_db:
            raise ValueError(f"{design!r} is not one of {list(self.saved_db)}")
        curve = self.curve(kind)
        chains = np.array(list(curve))
        savings = np.array([self.saved_db[design], *curve.values()])
        n_links = savings.shape[1]
        worth = _equal_chains(savings.mean(axis=1), chains)
        if n_links < 2:  # one link says nothing of the spread
            return Worth(worth, 0, np.inf)
        rng = np.random.default_rng(0)
        again = []
        for _ in range(RESAMPLES):
            links = rng.integers(n_links, size=n_links)
            again.append(_equal_chains(savings[:, links].mean(axis=1), chains))
        low, high = np.quantile(again, [0.025, 0.975], method="nearest")
        return Worth(worth, float(low), float(high))

    def in_words(self, design: Any, kind: str = "fixed", digits: int = 1) -> str:
        """A design's worth and its interval, as in "10.2 (9.9 to 10.6)"."""
        chains = list(self.curve(kind))
        beyond = {0: f"under {chains[0]}", np.inf: f"over {chains[-1]}"}
        worth = self.worth(design, kind)
        middle, low, high = (beyond.get(x, f"{x:.{digits}f}") for x in worth)
        if worth.high == 0 or worth.low == np.inf:
            return middle
        if worth.chains == 0 and worth.high < np.inf:
            return f"{middle} (at most {high})"
        if worth.chains == np.inf and worth.low > 0:
            return f"{middle} (at least {low})"
        return f"{middle} ({low} to {high})"

    def _rivals(self, kind: str) -> list:
        """The names of the fixed antennas of one kind, fewest chains first."""
        names: list = [x for x in self.result.capacity if _is_rival(x)]
        names = sorted(name for name in names if name[0] == kind)
        if not names:
            raise ValueError(
                f"no design is named ({kind!r}, chains): the names are "
                f"{list(self.result.capacity)}"
            )
        return names

    def __repr__(self) -> str:
        lines = []
        for name, saved in self.saved_db.items():
            if not _is_rival(name):
                low, high = confidence_interval(saved)
                lines.append(
                    f"{name}: saves {saved.mean():z.1f} ± {(high - low) / 2:.1f} dB, "
                    f"worth {self.in_words(name)} fixed chains"
                )
        return "\n".join(lines)


def _is_rival(name: Any) -> bool:
    pair = isinstance(name, tuple) and len(name) == 2
    return pair and isinstance(name[1], int | np.integer)


def _equal_chains(savings: RealArray, chains: RealArray) -> float:
    """Where the curve ``savings[1:]`` first reaches ``savings[0]``. It may dip."""
    target, curve = savings[0], savings[1:]
    if target < curve[0]:
        return 0.0
    if target > curve.max():
        return np.inf
    above = int(np.argmax(curve >= target))
    step = slice(max(above - 1, 0), above + 1)
    return float(np.exp(np.interp(target, curve[step], np.log(chains[step]))))
