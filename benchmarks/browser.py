"""Time each notebook in Chromium: python -m benchmarks.browser [NOTEBOOK ...].

Needs PYODIDE=folder or PYODIDE_ONLINE=1, and no built book. Each notebook gets a fresh
profile. Its start runs from following the link until Python has imported the package.
"""

import argparse
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from playwright.sync_api import Browser

from tools.browser import driver, edition, runtime
from tools.stored import CHAPTERS

from .notebooks import notebook_file
from .report import header, row

TARGET = 120  # seconds, start included


def measure(browser: Browser, address: str) -> tuple[float, float, list[str]]:
    """Seconds to start and to run every cell, and what went wrong."""
    with driver.new_reader(browser, []) as reader:
        page = reader.new_page()
        start = time.perf_counter()
        page.goto(address)
        driver.wait_until_ready(page)
        ready = time.perf_counter()
        faults = driver.run_all(page)
        return ready - start, time.perf_counter() - ready, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=notebook_file, default=CHAPTERS)
    notebooks = parser.parse_args().notebooks
    try:
        pyodide = runtime.local_copy()
    except ValueError as error:
        parser.error(str(error))
    if not pyodide and not driver.online():
        parser.error("set PYODIDE=folder or PYODIDE_ONLINE=1")

    slow, failures = [], []
    with TemporaryDirectory() as folder:
        stored = {path: nbformat.read(path, 4) for path in notebooks}
        edition.build(stored, Path(folder), pyodide)
        with driver.serve(Path(folder)) as site, driver.chromium() as browser:
            header("Notebook", "Start (s)", "Run all (s)", "Total (s)")
            for path in notebooks:
                address = site + edition.address(f"chapters/{path.name}")
                start, run, faults = measure(browser, address)
                times = [round(run), round(start + run)]
                row(path.stem, round(start), *(["failed"] * 2 if faults else times))
                failures += [f"{path.stem}, {fault}" for fault in faults]
                if start + run > TARGET:
                    slow.append(path.stem)
    print(f"\nOver the target of {TARGET} s: {', '.join(slow) or 'none'}")
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
