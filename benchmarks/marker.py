"""Time to gather hand-ins and match them to a list: ``python -m benchmarks.marker``.

No entry is run.
"""

import time
from itertools import product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from tools.mark.class_list import ClassList
from tools.mark.folders import gather
from tools.mark.gradebook import results
from tools.mark.sheet import Row
from tools.mark.trial import BASELINE, hand_in

from .report import header, row

SIZES = (200, 2000)
TOTAL = 4000  # hand-ins at each size: a short run can dodge the garbage collector
LAYOUTS = {
    "Moodle": "{name}_{k}_assignsubmission_file/{file}",
    "Canvas": "{joined}_{k}_{k}{j}_{file}",
    "A folder each": "submission_{k}/{file}",
    "Loose files": "{joined}-{file}",
}
WORDS = [a + b + c for a, b, c in product("bdklmnrstv", "aeiou", "ln")]


def write(top: Path, layout: str, size: int) -> None:
    """A class list, and a notebook, a report and a data file for each student."""
    form = hand_in(BASELINE)
    lines = ["Name,Number"]
    for k in range(1000, 1000 + size):
        first, last = WORDS[k % 100], f"{WORDS[k // 100]}son"
        name = f"{first} {last}"
        lines.append(f"{name},{k}")
        notebook = form.replace("number:**", f"number:** {name}")
        files = {"e.ipynb": notebook, "report.pdf": "%PDF", "weights.txt": "1"}
        for j, (file, text) in enumerate(files.items()):
            place = layout.format(name=name, joined=last + first, k=k, j=j, file=file)
            path = top / "class" / place
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
    (top / "list.csv").write_text("\n".join(lines), "utf-8")


def cost(top: Path, size: int, with_list: bool) -> float:
    """CPU seconds from the folder to one result for each student."""
    start = time.process_time()
    listed = list(ClassList(top / "list.csv").students) if with_list else None
    rows = {file: Row(str(file.name)) for file in gather(top / "class", top)}
    found = results(rows, listed)
    seconds = time.process_time() - start
    assert len(found) == size and all(result.student.hand_ins for result in found)
    return seconds


def main() -> None:
    """Print a Markdown table. Linear cost shows as a ratio near 10."""
    header("Layout", "Class list", *(f"Seconds for {n:,}" for n in SIZES), "Ratio")
    for name, layout in LAYOUTS.items():
        seconds: dict[bool, list[float]] = {False: [], True: []}
        for size in SIZES:
            with TemporaryDirectory() as folder:
                write(Path(folder), layout, size)
                for with_list, times in seconds.items():
                    runs = range(TOTAL // size)
                    times.append(
                        fmean(cost(Path(folder), size, with_list) for _ in runs)
                    )
        for with_list, (few, many) in seconds.items():
            row(name, "Yes" if with_list else "No", few, many, f"{many / few:.1f}")


if __name__ == "__main__":
    main()
