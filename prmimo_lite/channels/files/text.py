"""A table in a text file."""

from array import array
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from . import limits
from .cells import DecimalMarks, LastDigits, read_number
from .columns import Column, Layout
from .encoding import read_lines
from .rows import find_header, read_rows
from .table import LinkIds, Table
from .unused import as_value


def read_text(path: Path, layout: Layout) -> Table:
    """Read one row at a time, keeping eight bytes for each number."""
    lines = read_lines(path)
    top = list(islice(lines, limits.MAX_TITLE))
    header = find_header(path, top, layout)
    chosen = layout.choose(header.names, f"{path}, row {header.row}")
    columns = [c for c in chosen if c.quantity != "unused"]
    last_read = max(column.position for column in columns)
    marks, rows = DecimalMarks(header.delimiter), array("q")
    ids = {c: LinkIds(c) for c in columns if c.quantity == "link"}
    stores = {c: array("d") for c in columns if c not in ids}
    unused = {c: array("d") for c in chosen if c.quantity == "unused"}

    def where(index: int, column: Column) -> str:
        return f"{path}, row {rows[index]}, column {column.name!r}"

    last_line = ""
    digits = LastDigits()

    def body() -> Iterator[str]:
        nonlocal last_line
        for last_line in chain(top[header.row :], lines):  # noqa: UP028
            yield last_line

    for row, cells in read_rows(path, body(), header, last_read):
        rows.append(row)
        digits.note(cells[last_read])
        cells += [""] * (len(header.names) - len(cells))  # nameless, and left off
        for column, store in unused.items():
            store.append(as_value(cells[column.position].strip()))
        for column in columns:
            text, quantity = cells[column.position].strip(), column.quantity
            try:
                if quantity == "link":
                    ids[column].append(text)
                    continue
                value = read_number(text, quantity)
            except ValueError as error:
                raise ValueError(f"{where(-1, column)}: {error}") from None
            marks.note(text, quantity, row, column.name)
            stores[column].append(value.real)
            if quantity == "gain":
                stores[column].append(value.imag)
    if not rows:
        raise ValueError(f"{path}, row {header.row}: nothing below the header")
    marks.check(path)
    values = {c.quantity: np.asarray(store) for c, store in stores.items()}
    if "gain" in values:
        values["gain"] = values["gain"].view(complex)
    others = [(c.name, np.asarray(store)) for c, store in unused.items()]
    parts = [x.rows for x in ids.values()]
    table = Table(path, {c.quantity: c for c in stores}, values, parts, where, others)
    ends_in_a_value = last_read == len(header.names) - 1 and last_line[-1:] != "\n"
    if ends_in_a_value and digits.fall_short():
        table.cut_short = (
            f"the file ends in row {rows[-1]}, in a number with fewer digits than "
            "those above it. Was it cut short? If not, end the row with a new line"
        )
    return table
