"""What a checkpoint adds to a study: ``python -m benchmarks.checkpoint``.

Two whole runs differ by more than a checkpoint costs, so this times the saves within
one run. The targets: under 5% on 1,000 draws of SOF + CFPA, and a cost that grows no
faster than the number of draws.
"""

import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import prmimo_lite as pr
from prmimo_lite.studies.checkpoint import Checkpoint
from prmimo_lite.studies.trials import Design

from .report import header, row

CHEAP_DRAWS = (1000, 10_000, 100_000)


def measure(name: str, design: Design, trials: int) -> None:
    """Print the row of one study. The clock also counts the wait for the disk."""
    on_processor, on_clock = [], []
    save = Checkpoint.save

    def timed_save(checkpoint: Checkpoint) -> None:
        processor, clock = time.process_time(), time.perf_counter()
        save(checkpoint)
        on_processor.append(time.process_time() - processor)
        on_clock.append(time.perf_counter() - clock)

    with (
        tempfile.TemporaryDirectory(dir=".") as folder,  # a disk, as a reader's is
        patch.object(Checkpoint, "save", timed_save),
    ):
        path = Path(folder) / "study.npz"
        model, designs = pr.ClusteredModel(), {name: design}
        start = time.process_time()
        pr.monte_carlo(model, designs, 10, trials, progress=False, checkpoint=path)
        total = time.process_time() - start

    saving = sum(on_processor)
    added = f"{saving / (total - saving):.1%}"
    row(name, f"{trials:,}", total, saving, sum(on_clock), added)


def main() -> None:
    """Print a Markdown table."""
    header("Design", "Draws", "Study (s)", "Saves (s)", "Saves, by the clock", "Added")
    measure("SOF + CFPA", pr.design_sof_cfpa, 1000)
    for trials in CHEAP_DRAWS:
        measure("Physical", pr.design_isotropic, trials)


if __name__ == "__main__":
    main()
