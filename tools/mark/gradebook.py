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
from .folders import File, same_name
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
)


@dataclass
class Result:
    """One student's result. With `held`, the row's marks are not given."""

    student: str
    row: Row
    code: str
    held: bool = False
    look_at: list[str] = field(default_factory=list)

    @property
    def total(self) -> int | None:
        return None if self.held else self.row.total


def results(rows: Mapping[File, Row]) -> list[Result]:
    """One result for each student's folder or loose entry, merged by name."""
    used = {other for file in rows for other in file.beside if other is not file}
    owners = {file.owner for file in rows if file.is_entry}
    hand_ins: dict[object, list[File]] = {}
    for file in rows:
        if file.owner is None and not file.is_entry:
            wanted = file.may_hide_an_entry and file not in used
        else:  # but not a folder of data that a loose notebook reads
            wanted = file.is_entry or file.owner in owners or file not in used
        if wanted:
            hand_ins.setdefault(file.owner or file, []).append(file)
    students: dict[object, list[Result]] = {}
    for place, files in hand_ins.items():
        result = _of_one_hand_in(files, rows)
        is_named = any(file.student for file in files)
        key = same_name(result.student) if is_named else place
        students.setdefault(key, []).append(result)
    return [_of_one_name(found) for found in students.values()]


def write_gradebook(file: TextIO, found: list[Result]) -> None:
    writer = csv.writer(file)
    writer.writerow(COLUMNS)
    for result in found:
        row = result.row
        given = result.total is not None
        writer.writerow(
            [
                as_student(result.student),
                result.total,
                row.feasibility if given else None,
                row.capacity if given else None,
                row.share if given else None,
                as_file_name(row.file),
                as_message("; ".join(result.look_at), MAX_FEEDBACK),
                as_message(feedback(result), MAX_FEEDBACK),
            ]
        )


def feedback(result: Result) -> str:
    """A few sentences for the student. They do not give the seed away."""
    row = result.row
    if result.total is None:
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


def _of_one_hand_in(files: list[File], rows: Mapping[File, Row]) -> Result:
    """The best entry in one student's folder. Experiments and reports add nothing."""
    entries = [file for file in files if file.is_entry]
    chosen = max(files, key=lambda file: _rank(file, rows[file]))
    row = rows[chosen]
    names = [file.student for file in [chosen, *files] if file.student]
    student = names[0] if names else str(chosen.owner or chosen.name)
    result = Result(student, row, chosen.source)
    if row.total is None:
        result.look_at.append(row.reason if entries else f"no entry: {row.reason}")
    result.look_at += row.flags
    if not names:
        result.look_at.append("no name was given")
    others = [file for file in files if file is not chosen]
    for file in others:
        if _may_be_better(file, rows[file], chosen, row):
            result.held = True
            result.look_at.append(f"{file.name} may be the entry: {rows[file].reason}")
    if marked := [file for file in others if rows[file].total is not None]:
        listed = ", ".join(f"{file.name} has {rows[file].total}" for file in marked)
        result.look_at.append(f"the best of several entries: {listed}")
        # With no names to go by, two copies of the form may be two students.
        forms = {file.source for file in [chosen, *marked] if _is_form(file)}
        if not names and len(forms) > 1:
            result.held = True
    return result


def _is_form(file: File) -> bool:
    """Is it a copy of the hand-in notebook, with its line for a name?"""
    return file.notebook is not None and file.notebook.student is not None


def _rank(file: File, row: Row) -> tuple[int, bool, bool, bool]:
    total = -1 if row.total is None else row.total
    return total, _is_form(file), file.is_entry, file.may_hide_an_entry


def _may_be_better(file: File, row: Row, chosen: File, best: Row) -> bool:
    """Might a file that has no marks be the real entry, and deserve more?"""
    if row.total is not None or best.total is None:
        return False
    if _is_form(file) and not _is_form(chosen):
        return True
    if best.total == FULL_MARKS:
        return False
    if best.is_starter or best.total == 0:
        return file.is_entry or file.may_hide_an_entry
    is_unread = row.status == "held" and file.notebook is None
    is_second_copy = _is_form(file) and DESIGN in file.source
    return is_second_copy or is_unread or (file.is_entry and not _is_form(chosen))


def _of_one_name(found: list[Result]) -> Result:
    """Hand-ins that give one name: a second attempt, a namesake, or a copy."""
    # A named notebook that never mentions the design is one of experiments.
    entries = [result for result in found if DESIGN in result.code] or found
    best = max(entries, key=lambda result: result.total or 0)
    if others := [result for result in entries if result is not best]:
        listed = ", ".join(result.row.file for result in others)
        best.look_at.append(f"the same name is in {listed}")
        # Equal marks are common, and one mark for two namesakes would lose a student.
        best.held |= any((r.total, r.code) != (best.total, best.code) for r in others)
    return best
