"""The designs that a run found, and the reasons not to trust the best one's mark."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from prmimo_lite._validate import RealArray
from prmimo_lite.exercises.assignment.marks import capacity_marks

from . import DESIGN
from .runs import Run, Try, describe
from .statements import Statement, needed_names, scorecards

SHARE_SLACK = 2  # per cent: a climb may end a little elsewhere on another processor


@dataclass
class Version:
    """The design as it stood at one try. It has capacities, or else a problem.

    Attributes
    ----------
    infeasible
        The scorer refuses its antenna on the public links, as the student could see.
    other_rules
        Those of the notebook's RULES that differed from the marker's at that place.
    """

    at: Try
    problem: str = ""
    infeasible: bool = False
    capacities: RealArray | None = None
    share: int = 0
    public_share: int = 0
    calls: set[str] = field(default_factory=set)
    other_rules: str = ""

    @property
    def definition(self) -> Statement | None:
        """The last statement above the try that sets the design."""
        setting = [s for s in self.at.before if DESIGN in s.changes]
        return setting[-1] if setting else None


def doubts(
    best: Version,
    versions: list[Version],
    statements: list[Statement],
    run: Run,
    shown: int | None,
) -> Iterator[str]:
    """Why the student's design may be better than the best that the marker found.

    `shown` is the best share on a scorecard that was saved in the notebook.
    """
    # The stored starter shows 0%, so that proves nothing about the student's own run.
    if shown and (best.problem or _is_better(shown, best.public_share)):
        found = "none" if best.problem else f"{best.public_share}%"
        yield (
            f"a saved scorecard shows {shown}% on the public links, but a fresh run of "
            f"{DESIGN} gives {found}: look for a design under another name, or cells "
            "that were run out of order"
        )
    if best.other_rules and (best.problem or "RULES" in needed_names(best.at.before)):
        yield f"the design was run with other RULES ({best.other_rules})"
    agrees = shown and abs(shown - best.public_share) <= SHARE_SLACK
    alike = (v for v in versions if v.public_share == best.public_share)
    first = next((v for v in alike if not v.problem), best)
    # A scorecard that agrees vouches for the code above it, and not for a later design.
    vouched = first.at.before if agrees and not best.problem else []
    for version in versions:
        is_another = version.definition not in (None, best.definition, *vouched)
        if version.problem and is_another and not version.infeasible:
            yield f"another {DESIGN}, {version.at.place}: {version.problem}"
    for statement in _lost_work(best, statements, run):
        if statement not in vouched:
            failure = describe(statement, run.failures[statement])
            yield f"the design may need a cell that did not finish: {failure}"
    if not best.problem and (sweep := _last_sweep(first, statements)):
        yield (
            f"code cell {sweep.cell} scores several designs in a loop, and only the "
            "last was tried: see which was meant"
        )


def _is_better(shown: int, found: int) -> bool:
    return shown > found + SHARE_SLACK and capacity_marks(shown) > capacity_marks(found)


def _last_sweep(version: Version, everything: list[Statement]) -> Statement | None:
    """The loop of scorecards that left the design as it is, if one did."""
    needed = needed_names(version.at.before)
    changing = [s for s in version.at.before if s.changes & needed]
    if changing and changing[-1].is_loop and changing[-1] in scorecards(everything):
        return changing[-1]
    return None


def _lost_work(
    best: Version, everything: list[Statement], run: Run
) -> Iterator[Statement]:
    """The statements that did not finish, and would have changed the design."""
    needed = needed_names(everything)
    for k, statement in enumerate(everything):
        if statement not in run.failures:
            continue
        is_below = statement not in best.at.before
        if is_below and DESIGN in statement.reads - statement.changes:
            continue  # an experiment on the design that was scored
        later = everything[k + 1 : len(best.at.before)]
        mended = {n for s in later if s not in run.failures for n in s.binds - s.reads}
        if statement.is_opaque or (statement.changes & needed) - mended:
            yield statement
