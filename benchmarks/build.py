"""Time the site's build, in a copy of the book: python -m benchmarks.build."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.stored import ROOT

from .report import header, row

BUILD = [
    str(Path(sys.executable).with_name("jupyter-book")),
    *["build", ".", "--warningiserror", "--keep-going", "--nitpick"],
]


def build(folder: Path) -> tuple[int, int]:
    """The seconds of processor time, and of the clock, that one build takes."""
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    before, start = os.times(), time.perf_counter()
    subprocess.run(BUILD, cwd=folder, env=environment, check=True, capture_output=True)
    after = os.times()
    user = after.children_user - before.children_user
    system = after.children_system - before.children_system
    return round(user + system), round(time.perf_counter() - start)


def edit(page: Path, old: str, new: str) -> None:
    text = page.read_text("utf-8")
    if old not in text:
        raise ValueError(f"{page.name} has no {old!r} to edit")
    page.write_text(text.replace(old, new, 1), "utf-8")


def main() -> None:
    with TemporaryDirectory() as temporary:
        copy = Path(temporary, "book")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build"))
        chapter = copy / "chapters" / "05_sof.ipynb"
        header("Build", "Processor (s)", "Clock (s)", "Target for the processor (s)")
        row("From nothing", *build(copy), 60)
        edit(chapter, " nearly ", " almost ")
        row("After changing a word", *build(copy), 20)
        edit(chapter, "# The sequential", "# A sequential")
        row("After changing a title", *build(copy), "")


if __name__ == "__main__":
    main()
