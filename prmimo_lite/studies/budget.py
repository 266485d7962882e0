"""How much of the paper's power budget a pattern uses, and when that is too much."""

import numpy as np

from .._validate import ComplexArray, RealArray
from .results import confidence_interval

FULL = 1.001  # the whole budget, and a little for a solver's tolerance


def share_of_budget(channel: ComplexArray) -> float:
    """The channel's squared Frobenius norm, over the n_tx * n_rx that P1 allows."""
    return float(np.vdot(channel, channel).real / channel.size)


def overspends(pattern: RealArray, share: float) -> bool:
    """Is this draw over the budget by the pattern's doing?

    The physical channel is over it on many draws, and no design is to blame for that.
    """
    physical = pattern.max() < 1 + 1e-6 and np.ptp(pattern) < 1e-6
    return share > FULL and not physical


def over_budget(shares: RealArray) -> bool:
    """Is the mean share over 1 by more than chance explains?

    The interval is a wide one, since a 95% interval would accuse a design that meets
    the budget on average in one study of forty. On a few draws it says almost nothing,
    so twice the budget on every draw is enough too.
    """
    if shares.min() > 2 or shares.max() > 1e100:  # the second would overflow below
        return True
    low, _ = confidence_interval(shares, level=0.999)
    return bool(low > FULL)


def budget_warning(name: str, shares: RealArray) -> str:
    """What to tell the author of a design that is over the budget."""
    return (
        f"design {name!r} uses {shares.mean():.3f} times the paper's power budget on "
        "average, so some of its capacity comes from more power. Return "
        "scale_to_budget(link, pattern). If it is meant to pass the budget, as "
        "design_realizable and design_switched are, pass check_budget=False"
    )
