"""Turn the rows for files into one row for each student, with feedback."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TextIO

from prmimo_lite.exercises.assignment.marks import (
    FEASIBILITY_MARKS,
    FULL_SHARE,
    MOST_CAPACITY_MARKS,
)

from . import DESIGN
from .folders import File
from .identity import HandIn, Student, identify
from .sheet import Row, as_file_name, as_message, as_student

FULL_MARKS = FEASIBILITY_MARKS + MOST_CAPACITY_MARKS
MAX_FEEDBACK = 2000
COLUMNS = (
    "student",
    "total marks",
    "feasibility marks",
    "capacity marks",
    "share (%)",
    "file",
    "look at",
    "feedback",
    "number",
    "typed name",
)


@dataclass
class Result:
    """One student's result. With `held`, the row's marks are not given."""

    student: Student
    row: Row
    code: str = ""
    held: bool = False
    look_at: list[str] = field(default_factory=list)

    @property
    def total(self) -> int | None:
        return None if self.held else self.row.total


def results(
    rows: Mapping[File, Row], listed: list[Student] | None = None
) -> list[Result]:
    """One result for each student, and one for any work that is surely no one's."""
    return [_of_one_student(student, rows) for student in identify(list(rows), listed)]


def write_gradebook(file: TextIO, found: list[Result]) -> None:
    writer = csv.writer(file)
    writer.writerow(COLUMNS)
    for result in found:
        row = result.row
        student = result.student
        hand_ins = student.hand_ins
        name = student.name or student.number or str(hand_ins[0].place)
        given = result.total is not None
        writer.writerow(
            [
                as_student(name),
                result.total,
                row.feasibility if given else None,
                row.capacity if given else None,
                row.share if given else None,
                row.file and as_file_name(row.file),
                as_message("; ".join(result.look_at), MAX_FEEDBACK),
                as_message(feedback(result), MAX_FEEDBACK),
                as_student(student.number),
                as_student(", ".join(name for h in hand_ins for name in h.typed)),
            ]
        )


def feedback(result: Result) -> str:
    """A few sentences for the student. They do not give the seed away."""
    row = result.row
    if not result.student.hand_ins:
        lines = ["The marker found no work under your name: tell your lecturer"]
    elif result.total is None:
        lines = ["Your lecturer will mark this entry by hand"]
        lines += [f"The marker reported: {row.reason}"] if row.reason else []
    elif row.status == "refused":
        lines = [f"The scorer refuses your antenna, so it has no marks ({row.reason})"]
    else:
        lines = [
            f"Your design reaches {row.mean_capacity:.2f} bit/s/Hz on the marker's "
            f"links, a share of {row.share}% of what the optimised lobes add",
            f"Capacity: {row.capacity} of {MOST_CAPACITY_MARKS} marks, where full "
            f"marks need {FULL_SHARE}%",
            f"Feasibility: {row.feasibility} of {FEASIBILITY_MARKS} marks, because "
            + (row.reason or "every antenna was accepted and a second run agreed"),
        ]
    lines += [f"Note: {note}" for note in row.notes]
    return " ".join(f"{line.rstrip('.')}." for line in lines)


def _of_one_student(student: Student, rows: Mapping[File, Row]) -> Result:
    """The best of a student's hand-ins, held if the rest may change the marks."""
    found = [_of_one_hand_in(student, hand_in, rows) for hand_in in student.hand_ins]
    # A named notebook that never mentions the design is one of experiments.
    entries = [result for result in found if DESIGN in result.code] or found
    missing = Result(student, Row(""), look_at=["no hand-in"])
    best = max(entries, key=lambda result: result.total or 0, default=missing)
    if others := [r for r in found if r is not best and (r in entries or not r.code)]:
        listed = ", ".join(result.row.file for result in others)
        best.look_at.append(f"there is also {listed}")
        # Equal marks are common, and one mark for two namesakes would lose a student.
        rivals = [r for r in others if r.code or r.row.status == "held"]
        best.held |= any((r.total, r.code) != (best.total, best.code) for r in rivals)
    for hand_in in student.maybe:
        best.look_at.append(f"the work in {hand_in.place} may be theirs")
        theirs = _of_one_hand_in(student, hand_in, rows)
        if theirs.row.status != "skipped" and best.total != FULL_MARKS:
            best.held |= theirs.total is None or theirs.total > (best.total or 0)
    best.look_at = student.doubts + best.look_at
    best.held |= student.is_held
    return best


def _of_one_hand_in(
    student: Student, hand_in: HandIn, rows: Mapping[File, Row]
) -> Result:
    """The best entry in one student's folder. Experiments and reports add nothing."""
    files = hand_in.files
    entries = [file for file in files if file.is_entry]
    chosen = max(files, key=lambda file: _rank(file, rows[file]))
    row = rows[chosen]
    result = Result(student, row, chosen.source)
    if row.total is None:
        result.look_at.append(row.reason if entries else f"no entry: {row.reason}")
    result.look_at += row.flags
    others = [file for file in files if file is not chosen]
    for file in others:
        if _may_be_better(file, rows[file], chosen, row):
            result.held = True
            result.look_at.append(f"{file.name} may be the entry: {rows[file].reason}")
    if marked := [file for file in others if rows[file].total is not None]:
        listed = ", ".join(f"{file.name} has {rows[file].total}" for file in marked)
        result.look_at.append(f"the best of several entries: {listed}")
        # In a folder that may be shared, the better notebook may be someone else's.
        if not (hand_in.is_named or chosen.is_form):
            result.held |= any(file.is_form for file in marked)
    return result


def _rank(file: File, row: Row) -> tuple[int, bool, bool, bool]:
    total = -1 if row.total is None else row.total
    return total, file.is_form, file.is_entry, file.may_hide_an_entry


def _may_be_better(file: File, row: Row, chosen: File, best: Row) -> bool:
    """Might a file that has no marks be the real entry, and deserve more?"""
    if row.total is not None or best.total is None:
        return False
    if file.is_form and not chosen.is_form:
        return True
    if best.total == FULL_MARKS:
        return False
    if best.is_starter or best.total == 0:
        return file.is_entry or file.may_hide_an_entry
    is_unread = row.status == "held" and file.notebook is None
    is_second_copy = file.is_form and DESIGN in file.source
    return is_second_copy or is_unread or (file.is_entry and not chosen.is_form)
