"""Sphinx extension: refuse to show outputs that a notebook's code did not make."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError

from ..stored import read_current


class StaleNotebookError(SphinxError):
    category = "A notebook is stale"


def notebook_paths(env: BuildEnvironment) -> list[Path]:
    pages = (Path(env.doc2path(name)) for name in sorted(env.found_docs))
    return [page for page in pages if page.suffix == ".ipynb"]


def refuse_stale(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    try:
        read_current(notebook_paths(env))
    except ValueError as error:
        raise StaleNotebookError(str(error)) from None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-before-read-docs", refuse_stale)
    return {"parallel_read_safe": True}
