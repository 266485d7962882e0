"""Run an entry's statements, and try its design at each scorecard and at the end."""

import json
import pickle
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prmimo_lite import Link

from . import DESIGN, Refusal, inside
from .folders import File, lay_out
from .kernel import Limits, RunCode, Stopped, in_fresh_kernel
from .statements import Statement, needed_names, scorecards

MAX_STARTS = 4
INSIDE = "__import__('sys').modules['_marker']"
PRELUDE = """\
import importlib.util, sys
spec = importlib.util.spec_from_file_location("_marker", {file!r})
sys.modules["_marker"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["_marker"])
sys.modules["_marker"].begin({folder!r})
"""


@dataclass(eq=False)
class Try:
    """A place at which the design is tried.

    Attributes
    ----------
    before
        The statements above it.
    changed
        Whether those since the last try seem to change the design.
    """

    place: str
    before: list[Statement]
    changed: bool


Step = Statement | Try


@dataclass
class Run:
    """What came of some steps: each try's answer, and why any step did not finish."""

    steps: list[Step]
    answers: dict[Try, dict[str, Any]] = field(default_factory=dict)
    failures: dict[Step, str] = field(default_factory=dict)
    stopped_at: Step | None = None


def plan(statements: list[Statement]) -> list[Step]:
    """The statements, with a try before each scorecard and another at the end."""
    needed = needed_names(statements)
    cards = scorecards(statements)
    steps: list[Step] = []
    changed = True
    for k, statement in enumerate(statements):
        if statement in cards:
            place = f"in code cell {statement.cell}"
            steps.append(Try(place, statements[:k], changed))
            changed = False
        if statement.is_run:
            steps.append(statement)
            changed |= statement.is_opaque or bool(statement.changes & needed)
    return [*steps, Try("at the end", statements, changed)]


@dataclass(frozen=True)
class Runner:
    """Runs entries on the marker's links and the public ones, within limits."""

    links: Mapping[str, list[Link]]
    public_rivals: bytes
    limits: Limits

    def first_run(self, file: File, statements: list[Statement]) -> Run:
        """Run everything. If the kernel stops, retry with what the design needs."""
        needed = needed_names(statements) | {"RULES"}
        steps = plan(statements)
        failures: dict[Step, str] = {}
        for _ in range(MAX_STARTS):
            run = self._run(file, steps, last_links=self.links)
            failures |= run.failures
            run.failures = failures
            if run.stopped_at is None:
                return run
            later = steps[steps.index(run.stopped_at) + 1 :]
            if not any(isinstance(step, Try) and step.changed for step in later):
                return run  # the rest holds no other design
            if self.limits.stop.is_set():
                break
            steps = [s for s in _without(steps, run.stopped_at) if _is_vital(s, needed)]
        stop = run.stopped_at
        assert stop is not None
        raise Refusal(f"stopped {MAX_STARTS} times: {describe(stop, failures[stop])}")

    def second_run(self, file: File, first: Run, chosen: Try) -> Run:
        """Repeat the first run's steps as far as `chosen`, so that its state agrees."""
        steps = first.steps[: first.steps.index(chosen) + 1]
        return self._run(file, steps, last_links={inside.OWN: self.links[inside.OWN]})

    def _run(
        self, file: File, steps: list[Step], last_links: Mapping[str, list[Link]]
    ) -> Run:
        run = Run(steps)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            home = Path(folder)
            (home / inside.RIVALS).write_bytes(self.public_rivals)

            async def try_design(run_code: RunCode, step: Try) -> str:
                links = last_links if step is steps[-1] else self.links
                (home / inside.LINKS).write_bytes(pickle.dumps(links))
                call = f"{INSIDE}.try_design({folder!r}, {DESIGN!r}, {step.changed})"
                if not (error := await run_code(call, self.limits.seconds)):
                    run.answers[step] = json.loads((home / inside.ANSWER).read_bytes())
                return error

            async def take_steps(run_code: RunCode) -> None:
                left = self.limits.seconds  # for all the cells; a try has its own
                for step in steps:
                    start = self.limits.clock()
                    try:
                        if isinstance(step, Try):
                            error = await try_design(run_code, step)
                        else:
                            error = await run_code(step.code, left)
                            left -= self.limits.clock() - start
                    except Stopped as cause:
                        run.failures[step] = str(cause)
                        run.stopped_at = step
                        return
                    if error:
                        run.failures[step] = f"failed: {error}"

            source = PRELUDE.format(file=inside.__file__, folder=folder)
            prelude = f"exec({source!r}, {{}})"  # which leaves no name behind
            work = lay_out(file, home / "work")
            in_fresh_kernel(prelude, take_steps, home, work, self.limits)
        return run


def describe(step: Step, failure: str) -> str:
    """A step's failure, with the place at which to look."""
    if isinstance(step, Try):
        return f"{DESIGN}, {step.place}, {failure}"
    return f"code cell {step.cell} {failure}"


def _without(steps: list[Step], stopped: Step) -> list[Step]:
    """Leave out a step. If it is a try, leave out later tries of the same design."""
    dropped = [stopped]
    if isinstance(stopped, Try):
        for step in steps[steps.index(stopped) + 1 :]:
            if isinstance(step, Try):
                if step.changed:
                    break
                dropped.append(step)
    return [step for step in steps if step not in dropped]


def _is_vital(step: Step, needed: set[str]) -> bool:
    return isinstance(step, Try) or step.is_groundwork or bool(step.changes & needed)
