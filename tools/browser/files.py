"""The edition's notebooks, and the list by which a browser judges its stored copies."""

import copy
import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict

from prmimo_lite import __version__

from ..course import HAND_IN, number_of
from ..course.book import Book
from ..course.worksheets import worksheet
from ..site.redirects import PAGES

# The digests of the notebooks of the one edition that did not mark them.
UNMARKED = json.loads(Path(__file__).with_name("unmarked.json").read_text("utf-8"))


def digest(notebook: NotebookNode) -> str:
    """A digest of what a reader can type. copies.js computes the same."""
    text = "".join(f"{c.cell_type}\0{c.source}\0" for c in notebook.cells if c.source)
    data = text.encode()
    return f"{len(data)}-{zlib.crc32(data)}"


def with_figures(stored: NotebookNode) -> NotebookNode:
    """A chapter that shows its page's figures, though no cell counts as run."""
    notebook = copy.deepcopy(stored)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.execution_count = None
            cell.metadata.trusted = True  # or a slider would lose its script
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = None
    return notebook


def without_outputs(stored: NotebookNode) -> NotebookNode:
    """The hand-in, in which every output must be the student's own."""
    notebook = with_figures(stored)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    return notebook


def contents(
    notebooks: Mapping[Path, NotebookNode], address: str
) -> dict[str, NotebookNode]:
    """Every notebook by its path in the edition, marked with what it was made from."""
    book = Book(notebooks, address)
    files = {}
    for path, notebook in notebooks.items():
        prepare = without_outputs if path.name == HAND_IN else with_figures
        files[f"chapters/{path.name}"] = prepare(notebook)
        if number_of(path):
            files[f"worksheets/{path.name}"] = worksheet(path, book)
    for file in files.values():
        whole = zlib.crc32(json.dumps(file.cells, sort_keys=True).encode())
        mark = {"version": __version__, "text": digest(file), "whole": whole}
        file.metadata.book = from_dict(mark)
    return files


def listing(files: Mapping[str, NotebookNode]) -> dict[str, Any]:
    """The mark of each notebook, and the successor of each that has gone."""
    moves = (
        (f"{folder}/{old}.ipynb", f"{folder}/{new}.ipynb")
        for folder in ("chapters", "worksheets")
        for old, new in PAGES.items()
    )
    return {
        "marks": {path: file.metadata.book for path, file in files.items()},
        "unmarked": UNMARKED,
        "moved": {old: new for old, new in moves if new in files and old not in files},
    }
