"""Write the marks as a CSV file that a spreadsheet opens without changing it."""

import csv
import re
from dataclasses import dataclass, field
from typing import TextIO

from prmimo_lite.exercises.assignment.rules import Rules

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
)
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
NUMBER_OR_DATE = re.compile(rf"(?:[\W\d]|[et]|[ap]m|{MONTH}+)*+", re.IGNORECASE)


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
    is_starter: bool = False

    @property
    def total(self) -> int | None:
        if self.feasibility is None or self.capacity is None:
            return None
        return self.feasibility + self.capacity


class Sheet:
    """Writes each row at once, so that an interrupted run keeps what it has marked."""

    def __init__(self, file: TextIO, rules: Rules, seed: int) -> None:
        self.file = file
        self.writer = csv.writer(file)
        self.rules = f"seed={seed}, {rules}"
        self.writer.writerow(COLUMNS)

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
            ]
        )
        self.file.flush()


def printable(text: str) -> str:
    """One line, with control characters and undecodable bytes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def as_file_name(name: str) -> str:
    """A name that a spreadsheet cannot take for a formula, a number or a date."""
    text = _no_formula(printable(name))
    has_extension = re.search(r"\.[A-Za-z]{2}\w*$", text)  # "007" and "May 1" have none
    return text if has_extension or text.startswith("'") else f"'{text}"


def as_student(name: str) -> str:
    """A name or number that a spreadsheet gives back as it was written.

    A plain number is left bare, so that a gradebook can match it. One that would lose
    its zeros or its digits, or become a date, gets an apostrophe.
    """
    text = _no_formula(printable(name))
    if re.fullmatch(r"[1-9][0-9]{0,10}", text) or text.startswith("'"):
        return text
    is_value = re.search(r"\d", text) and NUMBER_OR_DATE.fullmatch(text)
    return f"'{text}" if is_value or text.lower() in ("true", "false") else text


def as_message(message: str, most: int = MAX_TEXT) -> str:
    """A message on one line, of a length that fits a cell, and no formula."""
    text = printable(" ".join(re.sub(r"\x1b\[[\d;]*m", "", message).split()))
    return _no_formula(text if len(text) <= most else f"{text[:most]}...")


def _no_formula(text: str) -> str:
    # Also after a semicolon, where some countries' spreadsheets start a new cell.
    return re.sub(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""", r"\1'", text)
