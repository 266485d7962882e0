"""Sphinx extension: publish a lecturer's module as cleanly as the whole book.

See `tools.contents` for what a module is, and `numbers` for its chapters' numbers.
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

from ..contents import credit, for_students, left_out
from ..course.prose import HEADING, slug
from ..stored import ROOT

logger = logging.getLogger(__name__)


def give_credit(app: Sphinx, config: Config) -> None:
    if credit():
        config.html_theme_options["extra_footer"] += f"<p>{escape(credit())}</p>"


def read_for_students(app: Sphinx, name: str, source: list[str]) -> None:
    """Show the same cells as every other copy of a notebook does."""
    if Path(app.env.doc2path(name)).suffix == ".ipynb":
        source[0] = nbformat.writes(for_students(nbformat.reads(source[0], 4)))


def links_to_pages(tree: nodes.Element) -> Iterator[addnodes.pending_xref]:
    """The links whose files exist, before MyST has resolved them."""
    for link in list(tree.findall(addnodes.pending_xref)):
        if link["reftype"] == "myst" and link["refdomain"] == "doc":
            yield link


def headings(page: Path) -> list[str]:
    text = page.read_text("utf-8")
    if page.suffix == ".ipynb":
        cells = nbformat.reads(text, 4).cells
        text = "\n".join(c.source for c in cells if c.cell_type == "markdown")
    return [found[1] for found in map(HEADING.fullmatch, text.splitlines()) if found]


class Unlink(SphinxPostTransform):
    """Keep only the words of a link to a page that is left out, unless it is broken."""

    default_priority = 4  # before links are led to files, or resolved

    def run(self, **kwargs: Any) -> None:
        pages = {x.relative_to(ROOT).with_suffix("").as_posix(): x for x in left_out()}
        for link in links_to_pages(self.document):
            if page := pages.get(link["reftarget"]):
                self.unlink(link, page)

    def unlink(self, link: addnodes.pending_xref, page: Path) -> None:
        section = link["reftargetid"]
        if section and section not in map(slug, headings(page)):
            logger.warning(f"{page.name} has no heading #{section}", location=link)
        words = link.children[0].children or [nodes.Text(headings(page)[0])]
        link.replace_self(nodes.inline("", "", *words))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", give_credit, priority=501)  # after the version
    app.connect("source-read", read_for_students)
    app.add_post_transform(Unlink)
    return {"parallel_read_safe": True}
