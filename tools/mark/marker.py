"""Mark one entry: find its best design, run that twice, and give or hold the marks."""

import pickle
import time
from dataclasses import asdict
from typing import Any

import numpy as np

from prmimo_lite._validate import RealArray
from prmimo_lite.antennas.lobes import lobe_shapes
from prmimo_lite.exercises.assignment import Scorecard
from prmimo_lite.exercises.assignment.feasibility import weights_on
from prmimo_lite.exercises.assignment.marks import (
    FEASIBILITY_MARKS,
    FULL_SHARE,
    capacity_marks,
    disagreement,
)
from prmimo_lite.exercises.assignment.rivals import rival_capacities
from prmimo_lite.exercises.assignment.rules import Rules

from . import DESIGN, Refusal
from .doubts import Version, doubts
from .entries import NotANotebook, Notebook
from .folders import File
from .inside import OWN, PUBLIC
from .kernel import Limits
from .reading import banned_names, with_helpers
from .runs import Run, Runner, Try, describe
from .sheet import STARTER, Row
from .statements import Statement, statements_of

OTHER_RULES = "written for other RULES"
MAX_FAILURES = 3  # that a row's notes spell out


class Marker:
    """One seed and one variant, with the rivals' capacities that all entries share."""

    def __init__(self, rules: Rules, seed: int, limits: Limits) -> None:
        self.rules = rules
        self.limits = limits
        self.seeds = {OWN: seed, PUBLIC: 0}
        self.links = {name: rules.given_links(s) for name, s in self.seeds.items()}
        self.rivals = rival_capacities(rules, seed)
        if np.mean(self.rivals["optimised lobes"] - self.rivals["isotropic"]) < 0.01:
            raise ValueError(
                f"with {rules} the optimised lobes add under 0.01 bit/s/Hz, so a share "
                "would mean nothing: raise the SNR or lower the angle error"
            )
        self.public_rivals = rival_capacities(rules, 0)
        known = pickle.dumps({(rules, 0): self.public_rivals})
        self.runner = Runner(self.links, known, limits)

    def warnings(self) -> list[str]:
        """The book's lesser designs that would get full marks under this variant."""
        shares = {
            name: _share(rates, self.rivals)
            for name, rates in self.rivals.items()
            if name != "optimised lobes"
        }
        return [
            f"Warning: the {name} have a share of {share}%, so full marks are easy."
            for name, share in shares.items()
            if share >= FULL_SHARE
        ]

    def mark(self, file: File) -> Row:
        """The row for one file. Whatever goes wrong is its reason, and never raised."""
        row = self._attempt(file)
        # A kernel can fail to start by chance, if another program takes its port.
        return self._attempt(file) if row.status == "failed" else row

    def _attempt(self, file: File) -> Row:
        row = Row(file.name.as_posix(), student=file.student)
        start = time.monotonic()
        try:
            row.digest = file.digest
            if file.notebook is None:
                raise file.problem or Refusal("it was not read")
            if not file.is_entry:
                raise NotANotebook(f"a notebook with no {DESIGN}: experiments, perhaps")
            self._fill(row, file, file.notebook)
        except Refusal as reason:
            row.status = "skipped" if isinstance(reason, NotANotebook) else "held"
            row.reason = str(reason)
        except Exception as error:
            row.status = "failed"
            row.reason = f"the marker failed: {error!r}"
        row.seconds = round(time.monotonic() - start)
        return row

    def _fill(self, row: Row, file: File, notebook: Notebook) -> None:
        row.notes += notebook.notes
        statements = statements_of(notebook.cells)
        helpers = file.modules
        named = banned_names(with_helpers(statements, helpers))
        row.flags = _flags({"the code names": named})
        run = self.runner.first_run(file, statements)
        row.notes += _failure_notes(run)
        versions = self._versions(run)
        # Of two that tie, the one under the marker's rules, and then the later: the
        # student may have mended it.
        best = max(reversed(versions), key=lambda v: (_merit(v), not v.other_rules))
        row.notes += _version_notes(best, versions)
        row.notes += _untried_notes(statements, versions)
        if best.other_rules:
            row.notes.append(f"{OTHER_RULES}: {best.other_rules}")

        used = banned_names(with_helpers(best.at.before, helpers), design_only=True)
        by_cells = {n for answer in run.answers.values() for n in answer["by_cells"]}
        row.flags = _flags(
            {
                "the design calls": best.calls,
                "the design may use": used,
                "another cell calls": by_cells.union(*(v.calls for v in versions)),
                "the code names": named,
            }
        )
        shown = notebook.shown.get(str(self.rules))
        reasons = list(doubts(best, versions, statements, run, shown))
        if best.capacities is None:
            if reasons or not best.infeasible:
                raise Refusal("; ".join([best.problem, *reasons]))
            row.status = "refused"
            row.reason = best.problem
            row.feasibility = row.capacity = 0
            return

        self._record(row, best.capacities)
        if best.calls or used:  # a broken rule is for the lecturer to weigh
            row.status = "flagged"
            row.reason = (
                f"see how the design uses {', '.join(sorted(best.calls | used))}"
            )
            return
        if np.allclose(best.capacities, self.rivals["isotropic"]):
            row.notes.insert(0, STARTER)  # first, since the record cuts long notes
            if len(versions) > 1 or run.failures or _other_functions(statements):
                reasons.append(f"{DESIGN} is isotropic: look for the real design")
        if reasons and best.share < FULL_SHARE:  # or no other design could do better
            raise Refusal("; ".join(reasons))
        second = self._repeat(file, run, best)
        if notebook.passed_check and disagreement(best.capacities, second):
            raise Refusal(
                "a second run of the notebook differs, though its saved check_entry "
                f"passed: look for unseeded random numbers outside {DESIGN}"
            )
        self._give_marks(row, best.capacities, second)

    def _give_marks(self, row: Row, first: RealArray, second: RealArray) -> None:
        row.status = "flagged" if row.flags else "marked"
        row.feasibility = FEASIBILITY_MARKS
        if differs := disagreement(first, second):
            self._record(row, (first + second) / 2)
            row.feasibility = 0
            row.reason = differs
        row.capacity = capacity_marks(row.share or 0)

    def _record(self, row: Row, capacities: RealArray) -> None:
        row.share = _share(capacities, self.rivals)
        row.mean_capacity = round(float(capacities.mean()), 3)

    def _versions(self, run: Run) -> list[Version]:
        """Each design that the run found, or why a try found none. Never empty."""
        versions = []
        for step, failure in run.failures.items():
            if isinstance(step, Try):
                versions.append(Version(step, describe(step, failure)))
        for step, answer in run.answers.items():
            if not answer.get("same"):
                versions.append(self._version(step, answer))
        return sorted(versions, key=lambda version: len(version.at.before))

    def _version(self, step: Try, answer: dict[str, Any]) -> Version:
        version = Version(step, calls=set(answer["by_design"]))
        version.other_rules = self._other_rules(answer.get("rules", {}))
        try:
            public = self._capacities(answer, PUBLIC)
            version.capacities = self._capacities(answer, OWN)
        except Refusal as problem:
            version.problem = str(problem)
            version.infeasible = answer.get("infeasible", False)
        else:
            version.share = _share(version.capacities, self.rivals)
            version.public_share = _share(public, self.public_rivals)
        return version

    def _repeat(self, file: File, first: Run, best: Version) -> RealArray:
        """The design's capacities in a second kernel."""
        second = self.runner.second_run(file, first, best.at)
        try:
            for step, failure in second.failures.items():
                if step is best.at or step is second.stopped_at:
                    raise Refusal(describe(step, failure))
            answers = [a for a in second.answers.values() if not a.get("same")]
            return self._capacities(answers[-1], OWN)
        except Refusal as reason:
            raise Refusal(f"on the second run only: {reason}") from None

    def _capacities(self, answer: dict[str, Any], name: str) -> RealArray:
        """Check the weights again, out of the entry's reach, and score them."""
        if problem := answer.get("missing") or answer["refusals"].get(name):
            raise Refusal(problem)
        links = self.links[name]
        seed = self.seeds[name]
        try:
            sent = dict(zip(links, np.array(answer["weights"][name]), strict=True))
            weights = weights_on(
                links, lambda link: lambda x: sent[link] @ lobe_shapes(x), name
            )
            return self.rules.capacities(weights, seed)
        except ValueError as error:
            # The message goes to the student, and must not give the seed away.
            raise Refusal(str(error).replace(self.rules.name(seed), name)) from None

    def _other_rules(self, theirs: dict[str, Any]) -> str:
        ours = asdict(self.rules)
        other = [f"{k}={v!r}" for k, v in theirs.items() if k in ours and v != ours[k]]
        return ", ".join(other)


def _share(capacities: RealArray, rivals: dict[str, RealArray]) -> int:
    return round(100 * Scorecard({**rivals, "yours": capacities}).share)


def _merit(version: Version) -> tuple[float, bool, bool]:
    """Capacity; then, among designs with none, one that exists and may yet be good."""
    mean = -np.inf if version.capacities is None else version.capacities.mean()
    return float(mean), version.definition is not None, not version.infeasible


def _other_functions(statements: list[Statement]) -> bool:
    """Does the notebook build an antenna anywhere but in one definition?"""
    return sum("Lobes(" in statement.code for statement in statements) > 1


def _failure_notes(run: Run) -> list[str]:
    """The first failure in each of the first few cells that had one."""
    cells: dict[int, str] = {}
    for step, failure in run.failures.items():
        if isinstance(step, Statement):
            cells.setdefault(step.cell, describe(step, failure)[:120])
    notes = [cells[cell] for cell in sorted(cells)]
    if more := len(notes[MAX_FAILURES:]):
        return [*notes[:MAX_FAILURES], f"{more} more cells did not finish"]
    return notes


def _version_notes(best: Version, versions: list[Version]) -> list[str]:
    if best.problem:
        return []
    others = [
        f"{'no share' if version.problem else f'{version.share}%'} {version.at.place}"
        for version in versions
        if _merit(version) != _merit(best)
    ]
    if not others:
        return []
    return [
        f"the design changes, and the better counts: {best.share}% {best.at.place}, "
        f"against {', '.join(others)}"
    ]


def _untried_notes(statements: list[Statement], versions: list[Version]) -> list[str]:
    tried = [version.definition for version in versions]
    return [
        f"the {DESIGN} of code cell {statement.cell} is replaced before any scorecard"
        for statement in statements
        if DESIGN in statement.binds and statement not in tried
    ]


def _flags(evidence: dict[str, set[str]]) -> list[str]:
    """Each banned function once, under the strongest evidence for it."""
    flags = []
    seen: set[str] = set()
    for words, functions in evidence.items():
        if new := functions - seen:
            flags.append(f"{words} {', '.join(sorted(new))}")
            seen |= new
    return flags
