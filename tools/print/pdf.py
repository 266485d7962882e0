"""Sphinx extension: fit the chapters to paper, and offer the PDF on the site."""

import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.texescape import escape

from ..contents import book_title, credit, left_out
from ..course import number_of

NAME = f"{nodes.make_id(book_title()) or 'book'}.pdf"
LETTERED = ["sof_details", "ray_conventions", "assignment", "hand_in"]  # A, B, C, D


def current_pdf(root: Path, build: Path) -> Path | None:
    """The built PDF, unless it is missing or older than one of its sources."""
    pdf = build / "latex" / "book.pdf"
    patterns = ("_*.yml", "chapters/*.*", "docs/*.md", "prmimo_lite/**/*.py")
    sources = (path for pattern in patterns for path in root.glob(pattern))
    newest = max(path.stat().st_mtime for path in sources)
    return pdf if pdf.exists() and pdf.stat().st_mtime >= newest else None


def copy_to_site(app: Sphinx) -> None:
    if app.builder.format == "html":
        site = Path(app.outdir)
        for old in site.glob("*.pdf"):  # under this title or an earlier one
            old.unlink()
        if pdf := current_pdf(Path(app.srcdir), site.parent):
            site.mkdir(parents=True, exist_ok=True)
            shutil.copy(pdf, site / NAME)


def add_button(app: Sphinx, page: str, template: str, context: dict, _: Any) -> None:
    if (Path(app.outdir) / NAME).exists():
        button = {
            "type": "link",
            "url": context["pathto"](NAME, 1),
            "tooltip": "The whole book as a PDF",
            "icon": "fas fa-file-pdf",
            "label": "book-pdf-button",
        }
        context["header_buttons"].insert(0, button)


class DropFoldedCells(SphinxPostTransform):
    """Leave out folded code, and with it the space of a cell that shows nothing."""

    default_priority = 5
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "tag_hide-input" in cell["classes"]:
                del cell[0]
                if not cell.children:
                    cell.parent.remove(cell)


class DropTolerances(SphinxPostTransform):
    """A tag becomes a class, and LaTeX takes the "%" of `within-3%` for a comment."""

    default_priority = 5
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for cell in self.document.findall(nodes.container):
            cell["classes"] = [name for name in cell["classes"] if "%" not in name]


class NumberChapters(SphinxPostTransform):
    """Give each lesson its number, and each appendix notebook its letter.

    Those are the pages with figures, whose numbers start with the chapter's.
    """

    default_priority = 5
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for page in self.document.findall(addnodes.start_of_file):
            path = Path(self.env.doc2path(page["docname"]))
            if number := number_of(path):
                command = rf"\booknumber{{{number}}}"
            elif path.stem in LETTERED:
                command = rf"\bookletter{{{LETTERED.index(path.stem) + 1}}}"
            else:
                command = r"\setcounter{secnumdepth}{-1}"
            page.insert(0, nodes.raw("", command, format="latex"))


def describe_module(app: Sphinx, config: Config) -> None:
    """Give the title page a module's credit, and say if chapters are left out."""
    config.latex_elements["maketitle"] += f"{{{credit()}}}"
    if any(map(number_of, left_out())):
        config.latex_elements["preamble"] += "\\bookwholefalse\n"


def escape_title(app: Sphinx, env: BuildEnvironment) -> None:
    """Jupyter Book would hand LaTeX the "&" of a title as it stands."""
    if app.builder.format == "latex":
        root, file, _, *rest = app.config.latex_documents[0]
        title = escape(book_title(), "xelatex")
        app.config.latex_documents[0] = (root, file, title, *rest)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", describe_module)
    app.connect("env-updated", escape_title)
    app.connect("builder-inited", copy_to_site)
    app.connect("html-page-context", add_button, priority=502)  # after the theme's
    app.add_post_transform(DropFoldedCells)
    app.add_post_transform(DropTolerances)
    app.add_post_transform(NumberChapters)
    return {"parallel_read_safe": True}
