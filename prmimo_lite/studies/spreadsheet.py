"""A study as a CSV table, with a row for each design, draw and SNR."""

import codecs
import csv
import re
from typing import Any

from .storage import FilePath, Record, check_record, replacing

# Words that a spreadsheet takes for a truth value or a date, such as "Mar 5".
MONTHS = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:tember|t)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
NOT_TEXT = re.compile(rf"(true|false)\s*$|({MONTHS})\W*\d", re.IGNORECASE)


def write_csv(path: FilePath, record: Record) -> None:
    """Write the table. A design that has no budget or measure leaves those blank."""
    check_record(record)
    measures = [x.measured for x in record.designs.values() if x.measured is not None]
    width = max((values[0].size for values in measures), default=0)
    rate = "capacity" if record.baseline == "" else "added_capacity"
    columns = ["design", "draw", "snr_db", rate, "budget"]
    columns += [f"measured_{k}" for k in range(width)]

    with replacing(path) as file:
        table = csv.writer(codecs.getwriter("utf-8-sig")(file))  # Excel needs the mark
        table.writerow(columns)
        for name, rows in record.designs.items():
            label = _as_text(name)
            for k, draw in enumerate(rows.draws):
                share = "" if rows.budget is None else rows.budget[k]
                measured = [] if rows.measured is None else [*rows.measured[k].flat]
                measured += [""] * (width - len(measured))
                for snr, value in zip(record.snr_db, rows.capacity[k], strict=True):
                    table.writerow([label, draw, snr, value, share, *measured])


def _as_text(name: Any) -> str:
    """Put an apostrophe before a name that could pass for a formula, number or date."""
    text = str(name)
    if text[:1].isalpha() and not NOT_TEXT.match(text):
        return text
    return "'" + text
