"""Mark 60 made-up entries, check every row, and time it: python -m tools.mark.trial.

Any options go to the marker.
"""

import csv
import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from ..stored import ROOT
from .__main__ import main as mark

HAND_IN = ROOT / "chapters" / "hand_in.ipynb"
SECONDS = 30  # short, because two entries never end

BASELINE = """
def my_design(link):
    seen = lobe_shapes(link.aod) @ np.abs(link.gains) ** 2
    return pr.Lobes(np.tile(np.sqrt(seen), (link.n_tx, 1)))
"""
SEARCH = """
def my_design(link):
    rng, seen = np.random.default_rng(0), lobe_shapes(link.aod) @ abs(link.gains) ** 2
    tries = [pr.Lobes(seen * rng.random((link.n_tx, 8)) ** 3) for _ in range(10)]
    return max(tries, key=lambda lobes: pr.radiated_capacity(*lobes.transmitter(link)))
"""
BANNED = """
best = getattr(pr, "optimize" + "_lobes")
my_design = lambda link: best(link)
"""
GRADIENT = """
from prmimo_lite.realizable import radiated_rate as rate
def my_design(link):
    slope = rate(link, 10, 8, 0.01)(np.ones((link.n_tx, 8)))[1]
    return pr.Lobes(np.exp(slope / abs(slope).max()))
"""
ASLEEP = "import time; time.sleep(1e6)"
ENDLESS = "def my_design(link):\n    while True: print('.')"
UNSEEDED = "my_design = lambda link: pr.Lobes(np.random.rand(link.n_tx, 8))"
LOUD = "my_design = lambda link: lambda x: np.full((link.n_tx, len(x)), 2.0)"


def hand_in(design: str) -> str:
    """The text of the hand-in notebook, with `design` in place of the starter."""
    notebook = nbformat.read(HAND_IN, 4)
    (cell,) = [c for c in notebook.cells if "exercise" in c.metadata.get("tags", [])]
    cell.source = design.strip()
    return nbformat.writes(notebook)


def entries() -> list[tuple[str, int, str, str]]:
    """Each kind's file name, number of copies and text, and how its row must read."""
    return [
        ("baseline.ipynb", 20, hand_in(BASELINE), "marked"),
        ("search.ipynb", 12, hand_in(SEARCH), "marked"),
        ("untouched.ipynb", 3, HAND_IN.read_text("utf-8"), "marked"),
        ("renamed.ipynb.txt", 2, hand_in(BASELINE), "marked"),
        ("optimiser.ipynb", 2, hand_in(BANNED), "flagged"),
        ("gradient.ipynb", 2, hand_in(GRADIENT), "flagged"),
        ("unseeded.ipynb", 2, hand_in(UNSEEDED), "marked: a second run differs"),
        (
            "loud.ipynb",
            2,
            hand_in(LOUD),
            "refused: refused on public_links[0]: too much",
        ),
        ("typo.ipynb", 2, hand_in("def my_design(link)"), "held"),
        ("misnamed.ipynb", 2, hand_in(BASELINE.replace("my_", "")), "my_design"),
        ("asks.ipynb", 1, hand_in(f"input(){BASELINE}"), "marked"),
        ("crash.ipynb", 2, hand_in(f"import os; os._exit(1){BASELINE}"), "marked"),
        ("asleep.ipynb", 1, hand_in(f"{BASELINE}{ASLEEP}"), "marked"),
        ("endless.ipynb", 1, hand_in(ENDLESS), "time limit"),
        ("cut.ipynb", 2, hand_in(BASELINE)[:900], "cut short"),
        ("empty.ipynb", 1, "", "the file is empty"),
        ("report.pdf", 3, "%PDF-1.7", "skipped"),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder, out = Path(temporary, "entries"), Path(temporary, "marks.csv")
        folder.mkdir()
        expected = {}
        for name, copies, text, reading in entries():
            for k in range(copies):
                (folder / f"{k:02}-{name}").write_text(text, "utf-8")
                expected[f"{k:02}-{name}"] = reading
        start, used = time.monotonic(), sum(os.times()[:4])
        options = ["--seed=1", f"--seconds={SECONDS}", *sys.argv[1:]]
        mark([str(folder), f"--out={out}", *options])
        seconds, used = time.monotonic() - start, sum(os.times()[:4]) - used
        with out.open(encoding="utf-8-sig", newline="") as file:
            rows = {
                r["file"]: f"{r['status']}: {r['reason']}" for r in csv.DictReader(file)
            }
    # Windows does not count the processor time of the kernels.
    processor = "" if sys.platform == "win32" else f", {used:.0f} s of processor time"
    print(f"{len(expected)} entries: {seconds:.0f} s{processor}")
    if wrong := [name for name in expected if expected[name] not in rows.get(name, "")]:
        sys.exit(f"These rows are not as expected: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
