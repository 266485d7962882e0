"""Made-up hand-ins for the marker's tests."""

import io
import zipfile

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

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
