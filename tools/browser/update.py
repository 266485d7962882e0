"""Put newer notebooks into an edition that is built, without running JupyterLite."""

import json
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from . import files


def update(notebooks: Mapping[Path, NotebookNode], target: Path, address: str) -> None:
    """The edition in `target` must already have notebooks of these names."""
    contents = files.contents(notebooks, address)
    for path, notebook in contents.items():
        (target / "files" / path).write_text(json.dumps(notebook), "utf-8")
    listing = json.dumps(files.listing(contents))
    (target / "lab" / "book.json").write_text(listing, "utf-8")
