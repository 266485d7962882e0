"""Mark a folder of notebooks, and write the marks as CSV: python -m tools.mark FOLDER.

This runs students' code with your own rights, and is no sandbox. Use a machine or an
account with nothing on it to lose.
"""

import argparse
import math
import os
import secrets
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TextIO

from joblib import cpu_count

from prmimo_lite.exercises.assignment.marks import SECONDS
from prmimo_lite.exercises.assignment.rules import Rules
from prmimo_lite.studies.threads import one_blas_thread

from .class_list import ClassList, is_equal
from .folders import File, gather, handed_in
from .gradebook import FULL_MARKS, Result, results, write_gradebook
from .kernel import Limits
from .marker import OTHER_RULES, Marker
from .sheet import Record, Row, Sheet, as_file_name, as_message, printable, read_record


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be above zero, not {text}")
    return float(text)


def counting_number(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be 1 or more, not {text}")
    return int(text)


def options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m tools.mark", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="the hand-ins, in subfolders too")
    add("--out", type=Path, default="marks.csv", help="the record (%(default)s)")
    add("--class-list", type=Path, metavar="FILE", help="names, or an export")
    add("--column", help="part of the heading under which the export gets the marks")
    add("--resume", action="store_true", help="mark only what --out lacks")
    add("--seed", type=counting_number, help="not the public 0 (drawn at random)")
    add("--jobs", type=counting_number, help="entries at once (one for each core)")
    add("--seconds", type=positive, default=SECONDS, help="for each run (%(default)s)")
    add("--gigabytes", type=positive, default=2, help="for each run (%(default)s)")
    add = parser.add_argument_group(
        "the variant, as in the notebook's RULES"
    ).add_argument
    add("--budget", default="radiated", help="or element (%(default)s)")
    add("--n-feeds", type=int, default=16, help="at most 32 (%(default)s)")
    add("--snr-db", type=float, default=10, help="-50 to 50 (%(default)s)")
    add("--angle-error-deg", type=float, default=0, help="at most 30 (%(default)s)")
    return parser


def say(text: str) -> None:
    """Print a line, also to a console that lacks some of its characters."""
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def mark_all(
    marker: Marker, files: list[File], sheet: Sheet, jobs: int
) -> dict[File, Row]:
    """Mark `jobs` files at a time, and write each row as soon as it is ready."""
    writing = threading.Lock()

    def mark(file: File) -> Row:
        row = marker.mark(file)
        share = "" if row.share is None else f"share {row.share}%"
        details = "; ".join(filter(None, [share, row.reason, *row.flags, *row.notes]))
        with writing:
            if not marker.limits.stop.is_set():  # or Ctrl+C has spoilt this row
                sheet.write(row)
                say(f"{row.status:8}{printable(row.file)}: {as_message(details)}")
        return row

    rows = {}
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {file: pool.submit(mark, file) for file in files}
        for file, future in futures.items():
            while not wait([future], timeout=0.5).done:
                pass  # Windows delivers Ctrl-C only between waits
            rows[file] = future.result()
    finally:
        marker.limits.stop.set()
        pool.shutdown(cancel_futures=True)
    return rows


def already_marked(files: list[File], record: Record) -> dict[File, Row]:
    """The record's rows, but for files that have changed or that the marker failed."""
    rows = {}
    for file in files:
        row = record.rows.get(as_file_name(file.name.as_posix()))
        if row and row.status != "failed" and row.digest in ("", file.digest):
            rows[file] = replace(row, file=file.name.as_posix())
    return rows


def new_paths(out: Path) -> list[Path]:
    """New names for the gradebook and the upload. Old files may hold typed marks."""
    endings = (f"-{k}" if k > 1 else "" for k in count(1))
    pairs = (
        [
            out.with_name(f"{out.stem}-{kind}{end}.csv")
            for kind in ("students", "upload")
        ]
        for end in endings
    )
    return next(pair for pair in pairs if not any(path.exists() for path in pair))


def new_csv(path: Path) -> TextIO:
    # With a byte-order mark, or Excel would garble names with accents.
    return path.open("x", encoding="utf-8-sig", newline="")


def open_record(path: Path, record: Record) -> TextIO:
    if record.width is None:
        return new_csv(path)
    is_cut_short = not path.read_bytes().endswith(b"\n")
    file = path.open("a", encoding="utf-8", newline="")
    file.write("\r\n" if is_cut_short else "")
    return file


def upload(class_list: ClassList, students: list[Result], path: Path) -> None:
    """Write the export with its marks, and say what to check before it goes up."""
    assert class_list.column is not None
    marks = {x.student: x.total for x in students if x.total is not None}
    kept = class_list.write_upload(path, marks)
    heading = class_list.header[class_list.column]
    say(f"To upload: {path}, with the marks under {heading!r}.")
    if kept:
        names = printable("; ".join(map(str, kept)))
        say(f"Warning: the export has another grade, which is kept, for {names}.")
    if class_list.most and not is_equal(class_list.most, FULL_MARKS):
        say(
            f"Warning: that column is out of {class_list.most}, and these marks are "
            f"out of {FULL_MARKS}. They are not scaled."
        )


def finish(
    rows: dict[File, Row], class_list: ClassList | None, out: Path, seconds: float
) -> None:
    """Write the gradebook, and say what is left for the lecturer."""
    students = results(rows, list(class_list.students) if class_list else None)
    gradebook, to_upload = new_paths(out)
    with new_csv(gradebook) as file:
        write_gradebook(file, students)
    counts = Counter(row.status for row in rows.values())
    summary = ", ".join(f"{number} {status}" for status, number in counts.most_common())
    say(f"{summary}, in {seconds:.0f} s. The marks are in {out}.")
    listed = [x for x in students if not class_list or x.student in class_list.students]
    missing = sum(not x.student.hand_ins for x in listed)
    empty = sum(x.total is None for x in listed) - missing
    absent = f" and {missing} with no hand-in" if class_list else ""
    say(f"Students: {len(listed)}, with {empty} left for you{absent}, in {gradebook}.")
    if unmatched := len(students) - len(listed):
        say(f"Hand-ins with no sure match on the list: {unmatched}, in its last rows.")
    if flagged := sum(x.total is not None and bool(x.look_at) for x in students):
        say(f"Marks that are given, with something to look at: {flagged}.")
    if class_list and class_list.column is not None:
        upload(class_list, students, to_upload)
    elif class_list:
        say(f"There is no file to upload: {class_list.path} has no column for marks.")
    entries = [row for file, row in rows.items() if file.is_entry]
    other = sum(any(n.startswith(OTHER_RULES) for n in row.notes) for row in entries)
    if other > len(entries) / 2:
        say(
            "Warning: most entries have other RULES than the marker. If you set a "
            "variant, mark them again with its options."
        )
    if counts["failed"]:
        sys.exit("The marker itself failed on some entries: run again with --resume.")


def main(arguments: list[str] | None = None) -> None:
    start = time.monotonic()
    parser = options()
    args = parser.parse_args(arguments)
    if not os.path.isdir(args.folder):  # Path.is_dir raises if the name is too long
        parser.error(f"{args.folder} is not a folder: put the hand-ins into one")
    if not handed_in(args.folder):
        parser.error(f"there are no files in {args.folder}")
    try:
        taken = args.out.exists()
        new_paths(args.out)  # which are longer, and are needed only at the end
    except (OSError, ValueError) as error:
        parser.error(f"cannot use that name for --out: {error}")
    if taken and not args.resume:  # it may hold marks that were typed in
        parser.error(
            f"{args.out} exists: go on with --resume, or name another file with --out"
        )
    if args.resume and not taken:
        parser.error(f"there is no {args.out} to resume: name the record with --out")
    if args.column and not args.class_list:
        parser.error("--column needs an export: give it with --class-list")
    if not args.out.parent.is_dir():
        parser.error(f"cannot write {args.out}: there is no folder {args.out.parent}")
    unpacked = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with one_blas_thread(), unpacked as scratch:
        try:
            rules = Rules(args.budget, args.n_feeds, args.snr_db, args.angle_error_deg)
            class_list = args.class_list and ClassList(args.class_list, args.column)
            record = read_record(args.out) if args.resume else Record()
            seed = args.seed or record.seed or 1 + secrets.randbelow(10**9)
            if record.rows and (record.seed, record.rules) != (seed, str(rules)):
                raise ValueError(
                    f"{args.out} has seed={record.seed}, {record.rules}: resume with "
                    "the options of that variant, and no other seed"
                )
            say("This runs the entries' code with your rights. It is no sandbox.")
            say(f"seed={seed}, {rules}")
            marker = Marker(rules, seed, Limits(args.seconds, args.gigabytes))
            for warning in marker.warnings():
                say(warning)
            files = gather(args.folder, Path(scratch))
            rows = already_marked(files, record)
            file = open_record(args.out, record)
        except (ValueError, OSError) as error:
            parser.error(str(error))
        with file:
            sheet = Sheet(file, rules, seed, record.width)
            left = [f for f in files if f not in rows]
            if args.resume:
                say(f"{args.out} has {len(rows)} of the {len(files)} files already.")
            try:
                rows |= mark_all(marker, left, sheet, args.jobs or cpu_count())
            except KeyboardInterrupt:
                sys.exit(
                    f"Interrupted: {args.out} has the rows printed above. To go on, "
                    "repeat the command with --resume."
                )
        in_order = {f: rows[f] for f in files}
        finish(in_order, class_list, args.out, time.monotonic() - start)


if __name__ == "__main__":
    main()
