"""Build the JupyterLite site that holds the notebooks and their worksheets."""

import json
import shutil
import subprocess
import sys
import zlib
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nbformat import NotebookNode

from .. import wheels
from ..contents import book_title, left_out
from ..stored import ROOT
from . import files, runtime

FOLDER = "browser"  # inside the built book
PURE_PYTHON = ["comm", "ipywidgets", "prmimo_lite", "tqdm"]  # what Pyodide lacks
ADDED = [
    "bar.css",
    "../lab/static/solutions.js",
    "copies.js",
    "outputs.js",
    "saving.js",
    "ipad.js",
    "python.js",
    "bar.js",
    "start.js",
]
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
    "@jupyterlab/notebook-extension:tracker": {
        "kernelShutdown": True,  # each open notebook holds a Python of its own
        "windowingMode": "none",  # draw every cell, so that the page does not jump
    },
}


def address(file: str) -> str:
    """What opens a notebook of the edition, relative to the top of the built book."""
    return f"{FOLDER}/lab/index.html?path={file}"


def build(
    notebooks: Mapping[Path, NotebookNode],
    site: Path,
    pyodide: Path | None,
    published_at: str = "",
) -> None:
    """Write the edition into the built book `site`, with a copy of Pyodide if given."""
    target = site.resolve() / FOLDER
    if target.exists():
        shutil.rmtree(target)
    contents = files.contents(notebooks, published_at)
    with TemporaryDirectory() as temporary:
        source = Path(temporary)
        _write_notebooks(contents, source)
        packed = [wheels.pack(name, source / "pypi") for name in PURE_PYTHON]
        config = {
            "jupyter-lite-schema-version": 0,
            "jupyter-config-data": _config(packed, embedded=pyodide is not None),
        }
        (source / "jupyter-lite.json").write_text(json.dumps(config), "utf-8")
        (source / "overrides.json").write_text(json.dumps(SETTINGS), "utf-8")
        _run_jupyterlite(source, target)
    if pyodide:
        runtime.embed(pyodide, target / "static" / "pyodide")
    _add_scripts(target / "lab")
    _write_listing(contents, target)


def update(
    notebooks: Mapping[Path, NotebookNode], site: Path, published_at: str
) -> None:
    """Replace the notebooks of an edition that is built, and has the same names."""
    contents = files.contents(notebooks, published_at)
    _write_notebooks(contents, site / FOLDER)
    _write_listing(contents, site / FOLDER)


def _write_notebooks(contents: Mapping[str, NotebookNode], folder: Path) -> None:
    for path, notebook in contents.items():
        file = folder / "files" / path
        file.parent.mkdir(parents=True, exist_ok=True)
        # nbformat.write would drop the cells' trust, and cut outputs into lines.
        file.write_text(json.dumps(notebook), "utf-8")


def _write_listing(contents: Mapping[str, NotebookNode], target: Path) -> None:
    listing = json.dumps(files.listing(contents))
    (target / "lab" / "book.json").write_text(listing, "utf-8")


def _config(packed: list[Path], embedded: bool) -> dict[str, Any]:
    # The kernel loads these as it starts, so no notebook has to install anything.
    # It resolves them from extensions/@jupyterlite/pyodide-kernel-extension/static/.
    packages = runtime.PACKAGES + [f"../../../../pypi/{path.name}" for path in packed]
    pyodide = "./static/pyodide/" if embedded else runtime.OFFICIAL
    return {
        "appName": book_title(),
        "exposeAppInBrowser": True,  # for our scripts
        "litePluginSettings": {
            "@jupyterlite/pyodide-kernel-extension:kernel": {
                "pyodideUrl": f"{pyodide}pyodide.js",
                "disablePyPIFallback": embedded,
                "loadPyodideOptions": {"packages": packages},
            }
        },
    }


def _run_jupyterlite(source: Path, target: Path) -> None:
    command = [sys.executable, "-m", "jupyterlite_core", "build", "--apps", "lab"]
    command += ["--no-sourcemaps", "--no-unused-shared-packages"]
    command += ["--output-dir", str(target)]
    result = subprocess.run(command, cwd=source, capture_output=True)
    if result.returncode:
        log = (result.stdout + result.stderr).decode(errors="replace")
        raise RuntimeError(f"JupyterLite could not build the browser edition:\n{log}")


def _add_scripts(lab: Path) -> None:
    """Add ours before JupyterLite's, which must not start until they have run."""
    has_help = ROOT / "docs" / "browser.md" not in left_out()
    tags = f"<script>const HAS_HELP = {json.dumps(has_help)};</script>"
    for file in (Path(__file__).parent / name for name in ADDED):
        shutil.copyfile(file, lab / file.name)
        link = f"{file.name}?{zlib.crc32(file.read_bytes())}"  # never a cached old one
        if file.suffix == ".css":
            tags += f'<link rel="stylesheet" href="{link}">'
        else:
            tags += f'<script src="{link}"></script>'
    page = lab / "index.html"
    text = page.read_text("utf-8").replace("<script", f"{tags}<script", 1)
    page.write_text(text, "utf-8")
