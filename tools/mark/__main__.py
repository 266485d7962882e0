"""Mark a folder of notebooks, and write two CSV files: python -m tools.mark FOLDER.

This runs students' code with your own rights, and is no sandbox. Use a machine or an
account with nothing on it to lose.
"""

import argparse
import math
import os
import secrets
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count
from pathlib import Path
from typing import TextIO

from joblib import cpu_count

from prmimo_lite.exercises.assignment.marks import SECONDS
from prmimo_lite.exercises.assignment.rules import Rules
from prmimo_lite.studies.threads import one_blas_thread

from .folders import File, gather, handed_in
from .gradebook import results, write_gradebook
from .kernel import Limits
from .marker import OTHER_RULES, Marker
from .sheet import Row, Sheet, as_message, printable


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
    add("--out", type=Path, default="marks.csv", help="a new file (%(default)s)")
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
    """Mark `jobs` files at a time, and write their rows in order."""
    rows = {}
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {file: pool.submit(marker.mark, file) for file in files}
        for file, future in futures.items():
            while not wait([future], timeout=0.5).done:
                pass  # Windows delivers Ctrl-C only between waits
            row = rows[file] = future.result()
            sheet.write(row)
            share = "" if row.share is None else f"share {row.share}%"
            details = filter(None, [share, row.reason, *row.flags, *row.notes])
            say(
                f"{row.status:8}{printable(row.file)}: {as_message('; '.join(details))}"
            )
    finally:
        marker.limits.stop.set()
        pool.shutdown(cancel_futures=True)
    return rows


def gradebook_path(out: Path) -> Path:
    """A new file beside `out`. An old one may hold marks that were typed in."""
    endings = (f"-{k}" if k > 1 else "" for k in count(1))
    paths = (out.with_name(f"{out.stem}-students{end}.csv") for end in endings)
    return next(path for path in paths if not path.exists())


def new_csv(path: Path) -> TextIO:
    # With a byte-order mark, or Excel would garble names with accents.
    return path.open("x", encoding="utf-8-sig", newline="")


def finish(rows: dict[File, Row], out: Path, seconds: float) -> None:
    """Write the gradebook, and say what is left for the lecturer."""
    students = results(rows)
    gradebook = gradebook_path(out)
    with new_csv(gradebook) as file:
        write_gradebook(file, students)
    counts = Counter(row.status for row in rows.values())
    summary = ", ".join(f"{number} {status}" for status, number in counts.most_common())
    say(f"{summary}, in {seconds:.0f} s. The marks are in {out}.")
    empty = sum(student.total is None for student in students)
    say(f"Students: {len(students)}, with {empty} left for you, in {gradebook}.")
    entries = [row for file, row in rows.items() if file.is_entry]
    other = sum(any(n.startswith(OTHER_RULES) for n in row.notes) for row in entries)
    if other > len(entries) / 2:
        say(
            "Warning: most entries have other RULES than the marker. If you set a "
            "variant, mark them again with its options."
        )
    if counts["failed"]:
        sys.exit("The marker itself failed on some entries: mark those again.")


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
        gradebook_path(args.out)  # whose name is longer, and is needed only at the end
    except (OSError, ValueError) as error:
        parser.error(f"cannot use that name for --out: {error}")
    if taken:  # it may hold marks that were typed in
        parser.error(f"{args.out} exists: move it, or name another file with --out")
    if not args.out.parent.is_dir():
        parser.error(f"cannot write {args.out}: there is no folder {args.out.parent}")
    seed = args.seed or 1 + secrets.randbelow(10**9)
    unpacked = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with one_blas_thread(), unpacked as scratch:
        try:
            rules = Rules(args.budget, args.n_feeds, args.snr_db, args.angle_error_deg)
            say("This runs the entries' code with your rights. It is no sandbox.")
            say(f"seed={seed}, {rules}")
            marker = Marker(rules, seed, Limits(args.seconds, args.gigabytes))
            for warning in marker.warnings():
                say(warning)
            files = gather(args.folder, Path(scratch))
            file = new_csv(args.out)
        except (ValueError, OSError) as error:
            parser.error(str(error))
        with file:
            sheet = Sheet(file, rules, seed)
            try:
                rows = mark_all(marker, files, sheet, args.jobs or cpu_count())
            except KeyboardInterrupt:
                sys.exit(f"Interrupted: {args.out} has only the rows printed above.")
        finish(rows, args.out, time.monotonic() - start)


if __name__ == "__main__":
    main()
