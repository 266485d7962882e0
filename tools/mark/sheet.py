"""The record: a CSV file that a spreadsheet opens without changing it."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from prmimo_lite.exercises.assignment.rules import Rules
from prmimo_lite.studies.spreadsheet import MONTHS, NOT_TEXT

MAX_TEXT = 500
COLUMNS = (
    "file",
    "status",
    "share (%)",
    "feasibility marks",
    "capacity marks",
    "total marks",
    "reason",
    "flags",
    "notes",
    "bit/s/Hz",
    "seconds",
    "rules",
    "student",
    "digest",
)
NUMBER_OR_DATE = re.compile(
    rf"(?![a-z])(?:[\W\d]|[et]|[ap]m|{MONTHS})*+", re.IGNORECASE
)
JOINERS = "\u200c\u200d"  # which do not print, but are part of a name in some scripts
STARTER = "the design is isotropic, as the starter is"


@dataclass
class Row:
    """One file's result. A number that is None leaves its cell empty."""

    file: str
    status: str = ""
    share: int | None = None
    feasibility: int | None = None
    capacity: int | None = None
    reason: str = ""
    flags: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mean_capacity: float | None = None
    seconds: int = 0
    student: str = ""
    digest: str = ""

    @property
    def is_starter(self) -> bool:
        return STARTER in self.notes

    @property
    def total(self) -> int | None:
        if self.feasibility is None or self.capacity is None:
            return None
        return self.feasibility + self.capacity


class Sheet:
    """Writes each row at once, so that an interrupted run keeps what it has marked."""

    def __init__(
        self, file: TextIO, rules: Rules, seed: int, width: int | None = None
    ) -> None:
        """With `width`, go on with a record that has that many columns."""
        self.file = file
        self.writer = csv.writer(file)
        self.rules = f"seed={seed}, {rules}"
        self.width = width
        if width is None:
            self.writer.writerow(COLUMNS)
            file.flush()

    def write(self, row: Row) -> None:
        texts = row.reason, "; ".join(row.flags), "; ".join(row.notes)
        self.writer.writerow(
            [
                as_file_name(row.file),
                row.status,
                row.share,
                row.feasibility,
                row.capacity,
                row.total,
                *map(as_message, texts),
                row.mean_capacity,
                row.seconds,
                self.rules,
                as_student(row.student),
                row.digest,
            ][: self.width]
        )
        self.file.flush()


@dataclass
class Record:
    """What an earlier run wrote. Its rows are keyed by `as_file_name`."""

    width: int | None = None
    seed: int | None = None
    rules: str = ""
    rows: dict[str, Row] = field(default_factory=dict)


def read_record(path: Path) -> Record:
    """Read a record back. Of two rows for one file, the later counts."""
    text = path.read_text("utf-8-sig", "replace")
    header, *lines = [next(csv.reader([line])) for line in text.split("\n")]
    if tuple(header) not in (COLUMNS, COLUMNS[:-1]):  # older records have no digest
        raise ValueError(
            f"{path} is not a record as the marker wrote it. Name that with --out, or "
            "mark afresh with its --seed"
        )
    record = Record(len(header))
    for number, line in enumerate(lines, 2):
        if len(line) < len(header) or not any(line):
            continue  # cut short, or emptied
        cells = dict(zip(header, line, strict=False))
        try:
            seed, rules = cells["rules"].removeprefix("seed=").split(", ", 1)
            if record.rows and (record.seed, record.rules) != (int(seed), rules):
                raise ValueError("its seed or rules differ from those above")
            record.seed = int(seed)
            record.rules = rules
            record.rows[cells["file"]] = _as_row(cells)
        except ValueError as error:
            raise ValueError(
                f"{path}, row {number} has been edited ({error}). Delete the row to "
                "mark its file again, and type your own marks into the other files"
            ) from None
    return record


def _as_row(cells: dict[str, str]) -> Row:
    numbers = "share (%)", "feasibility marks", "capacity marks", "total marks"
    *marks, total = (int(cells[name]) if cells[name] else None for name in numbers)
    row = Row(cells["file"], cells["status"], reason=cells["reason"])
    row.share, row.feasibility, row.capacity = marks
    row.flags = [flag for flag in cells["flags"].split("; ") if flag]
    row.notes = [note for note in cells["notes"].split("; ") if note]
    row.mean_capacity = float(cells["bit/s/Hz"]) if cells["bit/s/Hz"] else None
    row.digest = cells.get("digest", "")
    if total != row.total or (total and row.mean_capacity is None):
        raise ValueError("the marker did not give those marks")
    return row


def printable(text: str) -> str:
    """One line, with control characters and undecodable bytes spelled out."""
    return "".join(
        c if c.isprintable() or c in JOINERS else ascii(c)[1:-1] for c in text
    )


def as_file_name(name: str) -> str:
    """A name that a spreadsheet cannot take for a formula, a number or a date."""
    text = no_formula(printable(name))
    has_extension = re.search(r"\.[A-Za-z]{2}\w*$", text)  # "007" and "May 1" have none
    return text if has_extension or text.startswith("'") else f"'{text}"


def as_student(name: str) -> str:
    """A name or number that a spreadsheet gives back as it was written.

    A plain number is left bare, so that a gradebook can match it. One that would lose
    its zeros or its digits, or become a date, gets an apostrophe.
    """
    text = no_formula(printable(name))
    if re.fullmatch(r"[1-9][0-9]{0,10}", text) or text.startswith("'"):
        return text
    is_value = re.search(r"\d", text) and NUMBER_OR_DATE.fullmatch(text)
    return f"'{text}" if is_value or NOT_TEXT.match(text) else text


def as_message(message: str, most: int = MAX_TEXT) -> str:
    """A message on one line, of a length that fits a cell, and no formula."""
    text = printable(" ".join(re.sub(r"\x1b\[[\d;]*m", "", message).split()))
    return no_formula(text if len(text) <= most else f"{text[:most]}...")


def no_formula(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run."""
    # Also after a semicolon, where some countries' spreadsheets start a new cell.
    return re.sub(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""", r"\1'", text)
