"""Sphinx extension: a chapter has the number in its file's name, whatever its place.

Sphinx counts the pages of `_toc.yml`. But the numbers of figures and equations are
written in the chapters, and the prose cites exercises and theorems by theirs.
"""

from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector

from ..course import number_of


def number_by_chapter_alone(app: Sphinx) -> None:
    """In a PDF with parts, "Exercise 5.2" would otherwise take its section's number."""
    app.config.numfig_secnum_depth = 1


def renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Return the pages whose numbers Sphinx had wrong."""
    changed = []
    for name in env.tocs:
        number = number_of(Path(env.doc2path(name)))
        counted = env.titles[name].get("secnumber") or [None]
        if counted[0] != number:
            _give(number, name, env)
            changed.append(name)
    if changed:
        changed += TocTreeCollector().assign_figure_numbers(env)  # exercises too
    return changed


def _give(number: int | None, name: str, env: BuildEnvironment) -> None:
    """Number a page, and those of its sections that are numbered. None clears them."""
    numbers: dict[str, tuple[int, ...]] = {}
    if number:
        counted = {**env.toc_secnumbers.get(name, {}), "": (number,)}
        numbers = {anchor: (number, *x[1:]) for anchor, x in counted.items() if x}
    env.toc_secnumbers[name] = numbers
    env.titles[name]["secnumber"] = numbers.get("")
    for entry in env.tocs[name].findall(nodes.reference):
        entry["secnumber"] = numbers.get(entry["anchorname"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", number_by_chapter_alone, priority=900)
    app.connect("env-get-updated", renumber, priority=900)  # after Sphinx has counted
    return {"parallel_read_safe": True}
