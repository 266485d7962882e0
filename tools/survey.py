"""Run the studies that Chapter 17 reads from files: make survey.

Stopped and started again, it goes on from the draws that the files hold.
"""

import argparse
import time
from pathlib import Path

from joblib import Parallel, delayed

from prmimo_lite.studies.survey import STUDIES, store

FOLDER = Path(__file__).resolve().parents[1] / "prmimo_lite" / "data" / "survey"


def timed(name: str, folder: Path) -> str:
    start = time.process_time()
    store(name, folder)
    seconds = time.process_time() - start
    return f"{name}: {STUDIES[name].trials} draws, {seconds:.0f} CPU-seconds"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.survey", description=__doc__)
    parser.add_argument("studies", nargs="*", help="by default, all of them")
    parser.add_argument("--jobs", type=int, default=1, help="studies to run at once")
    parser.add_argument("--folder", type=Path, default=FOLDER, help="for the files")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"there is no study {unknown[0]}: choose from {' '.join(STUDIES)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    names = dict.fromkeys(options.studies or STUDIES)
    parallel = Parallel(options.jobs, return_as="generator_unordered", batch_size=1)
    for line in parallel(delayed(timed)(name, options.folder) for name in names):
        print(line, flush=True)


if __name__ == "__main__":
    main()
