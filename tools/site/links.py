"""Sphinx extension: link the pages to the browser edition and to the course kit.

Every notebook's page gets links under its title. Anywhere else, a link with one of the
TITLES, such as `[text](05_sof.ipynb "slides")`, leads to that file on the site, and
stays the link that it seems on paper and in JupyterLab.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

from ..browser import edition
from ..course import ARCHIVE, FOLDER, HAND_IN, WHEEL, number_of

HELP = "docs/browser"
TITLES = ("worksheet", "download", "slides", "wheel", "kit")
logger = logging.getLogger(__name__)


def offers(page: Path) -> dict[str, str]:
    """What a link to this page can ask for, by title, from the top of the site."""
    found = {"wheel": f"{FOLDER}/{WHEEL}", "kit": ARCHIVE}
    download = f"{FOLDER}/worksheets/{page.name}"
    if page.name == HAND_IN:
        found["worksheet"] = edition.address(f"chapters/{page.name}")
        found["download"] = download
    elif number_of(page):
        found["worksheet"] = edition.address(f"worksheets/{page.name}")
        found["download"] = download
        found["slides"] = f"{FOLDER}/slides/{page.stem}.html"
    return found


class download_link(nodes.reference):
    """A link that saves its file. A browser would show a notebook as raw text."""


def visit_download(self: HTML5Translator, node: download_link) -> None:
    self.body.append(self.starttag(node, "a", "", href=node["refuri"], download=""))


def depart_download(self: HTML5Translator, node: download_link) -> None:
    self.body.append("</a>")


class LinkToFiles(SphinxPostTransform):
    default_priority = 5  # before MyST resolves the links between pages
    formats = ("html",)

    def run(self, **kwargs: Any) -> None:
        for link in list(self.document.findall(addnodes.pending_xref)):
            if link.get("title") in TITLES:
                self.point_at_file(link)
        page = Path(self.env.doc2path(self.env.docname))
        title = self.document.next_node(nodes.title)
        if page.suffix == ".ipynb" and title is not None:
            title.parent.insert(title.parent.index(title) + 1, self.buttons(page))

    def point_at_file(self, link: addnodes.pending_xref) -> None:
        name, wanted = link["reftarget"], link["title"]
        known = name in self.env.found_docs
        if known and (address := offers(Path(self.env.doc2path(name))).get(wanted)):
            link.replace_self(self.link(link.astext(), address))
        else:
            logger.warning(f"{name} has no {wanted}", location=link)

    def buttons(self, page: Path) -> nodes.paragraph:
        notebook, found = edition.address(f"{self.env.docname}.ipynb"), offers(page)
        links = [self.link("Run in your browser", notebook, "book-run-button")]
        if "slides" in found:
            links += [
                self.link("Run the worksheet in your browser", found["worksheet"]),
                self.link("Download it", found["download"]),
                self.link("Slides", found["slides"]),
            ]
        elif "download" in found:
            links.append(self.link("Download this notebook", found["download"]))
        if HELP in self.env.found_docs:
            links.append(self.link("How it works", f"{HELP}.html"))
        return nodes.paragraph("", "", *links, classes=["book-run"])

    def link(self, text: str, address: str, *classes: str) -> nodes.reference:
        """A link to an address that is relative to the top of the site."""
        up = "../" * self.env.docname.count("/")
        is_page = address.partition("?")[0].endswith(".html")
        kind = nodes.reference if is_page else download_link
        return kind(text, text, refuri=up + address, classes=list(classes))


def drop_print_button(
    app: Sphinx, page: str, template: str, context: dict, _: Any
) -> None:
    """The theme's ".pdf" only prints the page, and is taken for the book's PDF."""
    for group in context["header_buttons"]:
        if "buttons" in group:
            group["buttons"] = [x for x in group["buttons"] if x.get("text") != ".pdf"]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", drop_print_button, priority=502)  # after the theme
    app.add_node(download_link, html=(visit_download, depart_download))
    app.add_post_transform(LinkToFiles)
    return {"parallel_read_safe": True}
