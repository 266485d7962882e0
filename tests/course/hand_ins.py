"""Made-up hand-ins for the marker's tests."""

import io
import json
import re
import zipfile

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.mark.entries import NotANotebook
from tools.mark.sheet import STARTER as IS_STARTER
from tools.mark.sheet import Row

RULES = {"budget": "radiated", "n_feeds": 2, "snr_db": 5, "angle_error_deg": 0}
SET_UP = f"""import numpy as np, prmimo_lite as pr
from prmimo_lite.antennas.lobes import lobe_shapes
from prmimo_lite.exercises.assignment import assignment_links, check_entry, score
RULES = {RULES}"""
FUNCTION = """def my_design(link):
    seen = lobe_shapes(link.aod) @ np.abs(link.gains) ** 2
    return pr.Lobes(np.tile(seen**POWER, (link.n_tx, 1)))"""
DESIGN = f"POWER = 1\n{FUNCTION}"
STARTER = "def my_design(link):\n    return pr.Lobes(np.ones((link.n_tx, 8)))"
CARD = "card = score(my_design, **RULES)\nprint(card)"


def notebook(*sources, name="", printed=""):
    """A copy of the hand-in notebook, or with `name=None` some other notebook."""
    cells = [new_code_cell(source) for source in (SET_UP, *sources)]
    if printed:
        cells[-1].outputs = [new_output("stream", text=printed)]
    if name is not None:
        cells.insert(0, new_markdown_cell(f"**Name or number:** {name}"))
    return nbformat.writes(new_notebook(cells=cells))


def entry(marks, name="", more=""):
    """An entry to which `row_of` gives these marks, or which with None it holds."""
    cells = [{"cell_type": "code", "source": f"my_design = {marks}\n{more}"}]
    if name is not None:
        cells.insert(0, {"cell_type": "markdown", "source": f"Name or number: {name}"})
    return json.dumps({"cells": cells})


def row_of(file):
    """Stands in for the marker, and runs nothing."""
    row = Row(file.name.as_posix(), "held", reason=str(file.problem or "unclear"))
    if file.notebook and (marks := re.search(r"my_design = (\d+)", file.source)):
        total = int(marks[1])
        row = Row(row.file, "marked", 60, 10, total - 10, mean_capacity=25)
        row.notes = [IS_STARTER] if total == 10 else []
    elif isinstance(file.problem, NotANotebook) or (
        file.notebook and not file.is_entry
    ):
        row.status = "skipped"
    row.digest = file.digest
    return row


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder
