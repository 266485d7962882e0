"""Run notebooks, each in a fresh kernel: for `make refresh`, benchmarks and tests."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from nbclient import NotebookClient
from nbformat import NotebookNode
from traitlets.config import Config

KERNEL_ENVIRONMENT = {
    "PRMIMO_QUICK": "0",  # the book has its full draws, wherever it is run
    "PRMIMO_STRICT": "1",  # a claim of the text that fails is an error
    "TQDM_DISABLE": "1",  # a finished page has no use for progress bars
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
CELL_SECONDS = 1800
# Without it, every kernel warns that its connection is not encrypted.
ENCRYPTED = Config({"KernelManager": {"transport_encryption": "auto"}})


class NotebookError(Exception):
    """A cell failed or warned."""


def index_fonts() -> None:
    """Have Matplotlib list a new machine's fonts, or a chapter would print a notice."""
    command = [sys.executable, "-c", "import matplotlib.font_manager"]
    subprocess.run(command, check=True)


def execute(
    notebook: NotebookNode,
    folder: Path,
    before_cell: Callable[..., None] | None = None,
    **settings: str,
) -> None:
    """Run every cell in place. `settings` override the kernel's environment."""
    client = NotebookClient(
        notebook,
        config=ENCRYPTED,
        timeout=CELL_SECONDS,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
        on_cell_execute=before_cell,
    )
    client.execute(
        cwd=str(folder), env={**os.environ, **KERNEL_ENVIRONMENT, **settings}
    )


def refuse_warnings(notebook: NotebookNode) -> None:
    """A warning would be stored with this machine's paths, and fail the build."""
    for number, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise NotebookError(f"cell {number} warned: {output.text}")


def run_side_by_side(
    notebooks: Mapping[Path, NotebookNode],
    workers: int,
    progress: Callable[[], object] = lambda: None,
) -> Iterator[tuple[Path, BaseException | None]]:
    """Run the notebooks in place, starting them in order. Yield each, with its error.

    `progress` is called before each cell. Kernels do the work, and threads only wait.
    """
    index_fonts()
    stopped = False

    def before_cell(**_: object) -> None:
        if stopped:
            raise NotebookError("stopped")
        progress()

    def run(path: Path) -> None:
        execute(notebooks[path], path.parent, before_cell)
        refuse_warnings(notebooks[path])

    pool = ThreadPoolExecutor(workers)
    try:
        jobs = {pool.submit(run, path): path for path in notebooks}
        for job in as_completed(jobs):
            yield jobs[job], job.exception()
    finally:
        stopped = True  # after Ctrl+C, a running notebook ends with its present cell
        pool.shutdown(cancel_futures=True)
