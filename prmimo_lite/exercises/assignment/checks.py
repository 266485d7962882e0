"""The marker's checks of a design, for a student to run. They start no process."""

import time

from .banned import banned_calls
from .feasibility import Entry, weights_on
from .marks import (
    FEASIBILITY_MARKS,
    MOST_CAPACITY_MARKS,
    SECONDS,
    capacity_marks,
    disagreement,
)
from .rivals import rival_capacities
from .rules import Rules
from .scoring import Scorecard

OTHER_SEED = 20_000_003  # stands in for the marker's, which students do not know


def check_entry(
    design: Entry,
    *,
    budget: str = "radiated",
    n_feeds: int = 16,
    snr_db: float = 10,
    angle_error_deg: float = 0,
) -> None:
    """Put `design` through the marker's checks, and print the marks to expect.

    The design must be accepted on the public links and on 40 others, give the same
    capacities twice, call none of the package's optimisers, and be quick enough.
    The keywords are those of :func:`score`, with the assignment's values as defaults.
    """
    if not callable(design):
        raise ValueError("check_entry takes the design itself: a function of one link")
    rules = Rules(budget, n_feeds, snr_db, angle_error_deg)
    print(rules)
    capacities = []
    seconds = []
    try:
        with banned_calls() as flags:
            for seed in (0, OTHER_SEED, 0):
                links = rules.given_links(seed)
                start = time.monotonic()
                weights = weights_on(links, design, rules.name(seed))
                seconds.append(time.monotonic() - start)
                capacities.append(rules.capacities(weights, seed))
    except ValueError as error:
        print(f"MEND  {error}")
        print("The marker can give no marks until the scorer accepts the design.")
        return
    first, _, second = capacities
    differs = disagreement(first, second)
    slow = _slowness(seconds[0] + seconds[1])
    banned = f"the design calls {', '.join(sorted(flags))}" if flags else ""
    _report("accepted on the public links and on 40 others", "")
    _report("a second run gives the same capacities", differs)
    _report("calls none of the package's optimisers", banned)
    _report("well within the time limit", slow)
    card = Scorecard({**rival_capacities(rules, 0), "yours": (first + second) / 2})
    if banned:
        print("The marker would leave the marks to your lecturer.")
    else:
        print(_forecast(card, repeatable=not differs))


def _report(passed: str, problem: str) -> None:
    print(f"MEND  {problem}" if problem else f"ok    {passed}")


def _slowness(seconds: float) -> str:
    if seconds < SECONDS / 2:  # the marker's machine may be slower than this one
        return ""
    return f"80 links took {seconds:.0f} s here, and the usual limit is {SECONDS} s"


def _forecast(card: Scorecard, repeatable: bool) -> str:
    if card.capacity["optimised lobes"].mean() <= card.capacity["isotropic"].mean():
        return "No share: under these rules the optimised lobes add nothing."
    percent = round(100 * card.share)
    feasibility = FEASIBILITY_MARKS if repeatable else 0
    return (
        f"Feasibility: {feasibility} of {FEASIBILITY_MARKS} marks. "
        f"Capacity: {capacity_marks(percent)} of {MOST_CAPACITY_MARKS}, "
        f"for a share of {percent}% on the public links."
    )
