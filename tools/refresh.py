"""Run chapters and store their outputs: python -m tools.refresh [NOTEBOOK ...]."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

import nbformat
from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from .execution import run_side_by_side
from .stored import CHAPTERS, is_stale, settle, tidy


def last_chapter_first(paths: Iterable[Path]) -> list[Path]:
    """Later chapters take longer, and a long one that starts late leaves cores idle."""
    return sorted(paths, key=lambda path: (path.name[0].isdigit(), path), reverse=True)


def write(notebook: NotebookNode, path: Path, read: bytes) -> None:
    """Replace the file, unless it is no longer what was `read` before the run."""
    if path.read_bytes() != read:
        raise ValueError("it was edited while it ran, so refresh it again")
    data = (nbformat.writes(notebook) + "\n").encode()
    if data != read:
        draft = path.with_name(f".{path.name}.new")
        draft.write_bytes(data)
        draft.replace(path)


def refresh(paths: Iterable[Path], only_stale: bool, workers: int) -> list[Path]:
    """Refresh the notebooks. Return those that failed, whose files are as they were."""
    files = {path: path.read_bytes() for path in last_chapter_first(paths)}
    chosen = {}
    for path, data in files.items():
        notebook = nbformat.reads(data.decode(), 4)
        if only_stale and not is_stale(notebook):
            tidy(notebook)  # its tags may have changed
            write(notebook, path, data)
        else:
            chosen[path] = notebook
    if not chosen:
        print("Every notebook is current.")
        return []

    cells = [cell for notebook in chosen.values() for cell in notebook.cells]
    failed = []
    with tqdm(total=sum(c.cell_type == "code" for c in cells), unit="cell") as bar:
        for path, error in run_side_by_side(chosen, workers, bar.update):
            try:
                if error:
                    raise error
                settle(chosen[path])
                write(chosen[path], path, files[path])
                bar.write(f"refreshed {path.name}")
            except Exception as cause:
                failed.append(path)
                bar.write(f"{path.name} failed: {cause}")
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, default=CHAPTERS)
    parser.add_argument(
        "--stale", action="store_true", help="run only those whose code has changed"
    )
    parser.add_argument(
        "--jobs", type=int, default=cpu_count(), help="how many to run at once"
    )
    arguments = parser.parse_args()
    for path in arguments.notebooks:
        if not path.is_file():
            parser.error(f"no such notebook: {path}")
    if failed := refresh(arguments.notebooks, arguments.stale, arguments.jobs):
        names = ", ".join(path.name for path in failed)
        sys.exit(f"Not refreshed, and left as they were: {names}")


if __name__ == "__main__":
    main()
