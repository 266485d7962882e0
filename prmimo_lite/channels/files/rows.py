"""From lines to cells: find the header and the delimiter, then split each row."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from . import limits
from .cells import NUMBER
from .columns import Layout

if TYPE_CHECKING:
    from _csv import Reader

DELIMITERS = ",;\t| "
COMMENT = ("#", "%", "```")
SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


class Header(NamedTuple):
    """The row that names the columns. Rows count from 1, like an editor's lines."""

    row: int
    delimiter: str
    names: list[str]


def find_header(path: Path, lines: list[str], layout: Layout) -> Header:
    """Find the row and delimiter that give the most known column names."""
    best, header = 0, None
    for row, line in enumerate(lines, 1):
        # NumPy writes its header as a comment, but "#" alone names a column.
        line = re.sub(r"^ *[#%]+ *(?=[^\s,;|])", "", line)
        splits = {d: next(_split([line], d), []) for d in DELIMITERS}
        if header and best >= 3:
            cells = splits[header.delimiter]
            if sum(bool(NUMBER.fullmatch(cell.strip())) for cell in cells) >= 2:
                break
        score = max(sum(bool(layout.recognise(x)) for x in splits[d]) for d in splits)
        if score >= max(best, 1):
            delimiter = max(DELIMITERS, key=lambda d: _merit(d, splits[d], layout))
            best, header = score, Header(row, delimiter, splits[delimiter])
    if header is None:
        raise ValueError(
            f"{path}: no known column name in the first {limits.MAX_TITLE} rows, which "
            f"begin {''.join(lines)!r:.200}. Expected names such as {layout.expected}"
        )
    return header


def _merit(delimiter: str, names: list[str], layout: Layout) -> tuple[int, bool, int]:
    """Rank a way to split the header. The names that can be read as they are decide.

    Spaces lose a tie, since they also find "Power" inside "Received Power (dBm)".
    """
    known = [column for name in names if (column := layout.recognise(name))]
    readable = sum(column.unit != "" for column in known)
    return readable, delimiter != " " and len(names) >= 3, len(known)


def read_rows(
    path: Path, lines: Iterable[str], header: Header, last_read: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield each data row's number and cells, after checking how many it has."""
    width = max(k for k, name in enumerate(header.names, 1) if name.strip())
    tidy, first = {width, len(header.names)}, 0
    for row, cells in _records(path, lines, header):
        filled = [text for cell in cells if (text := cell.strip())]
        comment = bool(filled) and cells[0].startswith(COMMENT)
        if not filled or (comment and (len(filled) == 1 or header.delimiter == " ")):
            continue
        if comment or SUMMARY.fullmatch(filled[0]):
            name = header.names[0].strip()
            raise ValueError(
                f"{path}, row {row}, column {name!r}: {filled[0]!r:.40} looks like a "
                "comment or a summary, not data. Remove the row, or rename it"
            )
        # A stray delimiter can push an empty last cell past the header, so empty cells
        # there are harmless only if every row has them, or that cell cannot be empty.
        first = first or len(cells)
        even = (
            len(cells) == first or last_read == width - 1 or {len(cells), first} <= tidy
        )
        if len(cells) < width or "".join(cells[width:]).strip() or not even:
            name = header.names[min(len(cells), width - 1)].strip()
            other = (
                f"the first row {first}"
                if len(cells) == width
                else f"the header {width}"
            )
            raise ValueError(
                f"{path}, row {row}, column {name!r}: the row has {len(cells)} cells "
                f"and {other}. Look for a lost cell, or a stray {header.delimiter!r} "
                "such as one inside a number"
            )
        yield row, cells


def _records(
    path: Path, lines: Iterable[str], header: Header
) -> Iterator[tuple[int, list[str]]]:
    """Each record and its first row: a quoted cell may run over several lines."""
    reader, row = _split(lines, header.delimiter), header.row + 1
    row_like = sum(bool(name.strip()) for name in header.names) - 1
    try:
        for cells in reader:
            last = header.row + reader.line_num
            if last > row and any(x.count(header.delimiter) >= row_like for x in cells):
                raise csv.Error("it swallows the rows below")
            yield row, cells
            row = last + 1
    except csv.Error as error:
        raise ValueError(
            f"{path}, row {row}: a quote is not closed ({error})"
        ) from None


def _split(lines: Iterable[str], delimiter: str) -> "Reader":
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
