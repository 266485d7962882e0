"""Time and memory of each notebook: python -m benchmarks.notebooks [NOTEBOOK ...].

They run one at a time, on one core where the system allows that to be set.
"""

import argparse
import os
import sys
import time
from functools import partial
from pathlib import Path

import nbformat

from tools.execution import execute
from tools.stored import CHAPTERS

from .memory import peak_megabytes
from .report import header, row

QUICK_TARGET = 60  # seconds


def notebook_file(name: str) -> Path:
    """An argument that must name one of the book's notebooks."""
    path = Path(name).resolve()
    if path not in CHAPTERS:
        raise argparse.ArgumentTypeError(f"{name} is not a notebook in chapters/")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=notebook_file, default=CHAPTERS)
    parser.add_argument("--quick", action="store_true", help="draw as on Binder")
    arguments = parser.parse_args()
    quick = str(int(arguments.quick))
    if sys.platform == "linux":
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    header("Notebook", "Seconds", "Peak memory (MB)")
    slow = []
    for path in arguments.notebooks:
        start = time.perf_counter()
        job = partial(execute, nbformat.read(path, 4), path.parent, PRMIMO_QUICK=quick)
        peak = peak_megabytes(job, children_only=True)  # the kernel and its workers
        seconds = time.perf_counter() - start
        row(path.stem, round(seconds), round(peak))
        if seconds > QUICK_TARGET:
            slow.append(path.stem)
    if arguments.quick:
        print(f"\nOver the target of {QUICK_TARGET} s: {', '.join(slow) or 'none'}")


if __name__ == "__main__":
    main()
