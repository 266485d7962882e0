"""The form in which a notebook is committed, and whether its outputs are current."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .outline import kind

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = sorted((ROOT / "chapters").glob("*.ipynb"))
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
WIDGET = "application/vnd.jupyter.widget-view+json"
FOLDED = {
    "Set-up": "the set-up",
    "Figure": "the drawing code",
    "Slider": "the drawing code",
    "Table": "the table's code",
    "Checks": "the checks",
}


def code_digest(notebook: NotebookNode) -> str:
    """A digest of the code cells alone, so that editing prose leaves it as it is."""
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    return hashlib.sha256(json.dumps(code).encode()).hexdigest()[:16]


def is_stale(notebook: NotebookNode) -> bool:
    """Has the code changed since the refresh, or has an editor rerun or cleared it?

    An editor leaves a widget's id or a second copy of a picture, or other counts.
    """
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    counts = [cell.execution_count for cell in cells]
    outputs = [output for cell in cells for output in cell.outputs]
    return bool(cells) and (
        notebook.metadata.get("code_digest") != code_digest(notebook)
        or counts != list(range(1, len(cells) + 1))
        or any(map(_live_formats, outputs))
    )


def read_current(paths: Iterable[Path] = CHAPTERS) -> dict[Path, NotebookNode]:
    """Read these notebooks, and refuse any whose outputs are not its code's."""
    notebooks = {path: nbformat.read(path, 4) for path in paths}
    if stale := [path.name for path, x in notebooks.items() if is_stale(x)]:
        raise ValueError(
            f"The outputs of {', '.join(stale)} are not those that the code was last "
            "refreshed with. Run `make refresh STALE=1`, or without make, "
            "`python -m tools.refresh --stale`."
        )
    return notebooks


def settle(notebook: NotebookNode) -> None:
    """Make a notebook that has just run the same, byte for byte, after any run."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            for name in _live_formats(output):
                del output.data[name]
            if "metadata" in output:
                output.metadata = {}
    tidy(notebook)


def _live_formats(output: NotebookNode) -> list[str]:
    """A widget's random id, and the PNG of a picture that the HTML holds too."""
    data = output.get("data", {})
    names = [WIDGET, "image/png"] if "text/html" in data else [WIDGET]
    return [name for name in names if name in data]


def tidy(notebook: NotebookNode) -> None:
    """Set all the metadata of a notebook whose outputs are current."""
    metadata = {**METADATA, "code_digest": code_digest(notebook)}
    notebook.metadata = nbformat.from_dict(metadata)
    for cell in notebook.cells:
        _fold(cell)


def _fold(cell: NotebookNode) -> None:
    """Set what folds a cell, on the site and in JupyterLab, from its tags."""
    tags = set(cell.metadata.get("tags", []))
    metadata: dict[str, object] = {}
    if cell.cell_type == "code" and "solution" in tags:
        tags = tags - {"hide-input"} | {"hide-cell"}
        metadata["collapsed"] = True
        metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
        metadata["mystnb"] = _prompts("the solution's code")
    elif "hide-input" in tags:
        metadata["jupyter"] = {"source_hidden": True}
        metadata["mystnb"] = _prompts(FOLDED.get(kind(cell), "the code"))
    if tags:
        metadata["tags"] = sorted(tags)
    cell.metadata = nbformat.from_dict(metadata)


def _prompts(what: str) -> dict[str, str]:
    return {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
