r"""Sphinx extension: keep the numbers of equations, and link each citation to its own.

The book numbers equations with \tag, so that (8) is the paper's (8) everywhere, and
puts them in equation*, so that JupyterLab adds no number of its own. Sphinx would
wrap them again in `split`, where both are errors.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

from .prose import Prose, page_of, paragraphs

TAG = re.compile(r"\\tag\{([^}]+)\}")
# "(8)", "(13.5)" or "(A.1)". Not a year, "(0.25)", "f(2)", or the second of two
# measurements, as in "0.45 (3.06)".
CITATION = re.compile(
    r"(?<![\w§])(?<!\.\d )(?<!\.\d\d )\(([1-9]\d?|(?:[1-9]\d?|[A-Z])\.[1-9]\d?)\)"
)
logger = logging.getLogger(__name__)


def anchor(number: str) -> str:
    return f"equation-{number.replace('.', '-').lower()}"


def read_equations(app: Sphinx, doctree: nodes.document) -> None:
    numbers = []
    for block in doctree.findall(nodes.math_block):
        if block.astext().lstrip().startswith(r"\begin{equation*}"):
            block["nowrap"] = True
        # An equation that a page repeats has its anchor where it first stands.
        new = [
            number for number in TAG.findall(block.astext()) if number not in numbers
        ]
        block["ids"] += map(anchor, new)
        numbers += new
    app.env.metadata[app.env.docname]["equations"] = numbers


@cache
def written_numbers(root: Path) -> set[str]:
    """The numbers in all the chapters' files, published or not."""
    files = [*root.glob("chapters/*.ipynb"), *root.glob("chapters/*.md")]
    return set(TAG.findall("".join(file.read_text("utf-8") for file in files)))


class LinkEquations(SphinxPostTransform):
    """Link "(8)" to that equation: on the same page if it is there, else its first.

    If it is on a page that `_toc.yml` leaves out, the citation stays plain text.
    """

    default_priority = 2

    def run(self, **kwargs: Any) -> None:
        pages: dict[str, list[str]] = {}
        for page in sorted(self.env.found_docs):
            for number in self.env.metadata[page].get("equations", []):
                pages.setdefault(number, []).append(page)
        for paragraph in paragraphs(self.document):
            self.link(paragraph, pages)

    def link(self, paragraph: nodes.paragraph, pages: dict[str, list[str]]) -> None:
        prose = Prose(paragraph)
        here = page_of(paragraph, self.env.docname)
        for citation in CITATION.finditer(prose.text):
            number = citation[1]
            if not prose.is_plain(*citation.span()):
                continue
            if number in pages:
                page = here if here in pages[number] else pages[number][0]
                address = self.app.builder.get_relative_uri(here, page)
                address += f"#{anchor(number)}"
                prose.link(*citation.span(), address, "bookequation")
            elif number not in written_numbers(Path(self.env.srcdir)):
                logger.warning(
                    f"{here} cites ({number}), but no equation has that number. "
                    f"If it is no citation, write it as math: $({number})$",
                    location=paragraph,
                )


class LabelEquations(SphinxPostTransform):
    """Sphinx gives LaTeX no label for an equation that it has not numbered itself."""

    default_priority = 2
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for block in self.document.findall(nodes.math_block):
            page = page_of(block, self.env.docname)
            tex = block.astext()
            for tag in TAG.finditer(block.astext()):
                if anchor(tag[1]) in block["ids"]:
                    label = rf"\label{{\detokenize{{{page}:{anchor(tag[1])}}}}}"
                    tex = tex.replace(tag[0], tag[0] + label)
            block[:] = [nodes.Text(tex)]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", read_equations)
    app.add_post_transform(LinkEquations)
    app.add_post_transform(LabelEquations)
    return {"parallel_read_safe": True}
