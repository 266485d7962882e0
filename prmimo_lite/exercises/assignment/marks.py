"""The marking guide's numbers, which the marker and the students' own check share."""

import numpy as np

from ..._validate import RealArray

FEASIBILITY_MARKS = 10
# Shares in per cent, and their marks. The printed baseline stays below the first.
CAPACITY_MARKS = {40: 0, 50: 10, 75: 20, 97: 30}
FULL_SHARE = max(CAPACITY_MARKS)
MOST_CAPACITY_MARKS = CAPACITY_MARKS[FULL_SHARE]
AGREEMENT = 1e-3  # bit/s/Hz, on every link
SECONDS = 300  # the usual limit for a notebook's cells, and for 80 calls of its design


def capacity_marks(percent: int) -> int:
    """The marks for a share: on straight lines between the guide's, rounded down.

    >>> [capacity_marks(share) for share in (32, 50, 74, 75, 96, 97)]
    [0, 10, 19, 20, 29, 30]
    """
    marks = np.interp(percent, list(CAPACITY_MARKS), list(CAPACITY_MARKS.values()))
    return int(marks + 1e-9)  # so that 11.999... is 12


def disagreement(first: RealArray, second: RealArray) -> str:
    """How two runs' capacities differ, or "" if the design is repeatable."""
    gap = np.abs(first - second).max()
    if gap <= AGREEMENT:
        return ""
    return (
        f"a second run differs by up to {gap:.2g} bit/s/Hz on a link: seed any "
        "random numbers, inside my_design and in the cells that it uses, and do not "
        "let it depend on the clock"
    )
