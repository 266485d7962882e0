"""Sphinx extension: link each chapter's first use of a term to the glossary."""

import re
from collections import defaultdict
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import is_solution_node

from .prose import Prose, ancestors, page_of, paragraphs
from .terms import Finder, chapter_of

GLOSSARY = "chapters/glossary"
POINTER = re.compile(r"\sSee Chapter \d+\.$")


def read_glossary(app: Sphinx, doctree: nodes.document) -> None:
    """Keep each term's anchor and definition. The terms of an entry share both."""
    if app.env.docname != GLOSSARY:
        return
    entries = {}
    for item in doctree.findall(nodes.definition_list_item):
        terms = list(item.findall(nodes.term))
        definition = POINTER.sub("", item[-1].astext())
        for term in terms:
            entries[term.astext()] = terms[0]["ids"][0], definition
    app.env.metadata[GLOSSARY]["terms"] = entries


class LinkTerms(SphinxPostTransform):
    """Link the prose of the chapters, and each entry of the glossary to the others."""

    default_priority = 3  # after the links to figures and equations

    def run(self, **kwargs: Any) -> None:
        if GLOSSARY not in self.env.found_docs:
            return
        self.entries = self.env.metadata[GLOSSARY]["terms"]
        self.find = Finder(self.entries)
        linked: dict[str, set[str]] = defaultdict(set)
        for paragraph in paragraphs(self.document):
            page = page_of(paragraph, self.env.docname)
            around = list(ancestors(paragraph))
            if page == GLOSSARY:
                for item in around:
                    if isinstance(item, nodes.definition_list_item):
                        self.link(paragraph, page, done=set(item[0]["ids"]))
            # A solution is folded, or at the back, so its reader has a first use too.
            elif chapter_of(page) and not any(map(is_solution_node, around)):
                self.link(paragraph, page, done=linked[page])

    def link(self, paragraph: nodes.paragraph, page: str, done: set[str]) -> None:
        """Link the entries whose anchors are not yet in `done`, and add them to it."""
        prose = Prose(paragraph)
        address = self.app.builder.get_relative_uri(page, GLOSSARY)
        for use in self.find(prose.text):
            anchor, definition = self.entries[use.term]
            if anchor in done or not prose.is_plain(use.start, use.end):
                continue
            italic = prose.is_italic(use.start, use.end)
            if use.is_sure(prose.text, chapter_of(page), italic):
                link = prose.link(use.start, use.end, f"{address}#{anchor}", "bookterm")
                link["reftitle"] = definition
                done.add(anchor)


class GivePages(SphinxPostTransform):
    """On paper, a link to the section that teaches a term needs a page number."""

    default_priority = 20  # once MyST has resolved the links
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for glossary in self.document.findall(addnodes.glossary):
            for link in list(glossary.findall(nodes.reference)):
                if link.astext().startswith("Chapter "):
                    page, _, section = link["refuri"].removeprefix("%").partition("#")
                    label = f"{page}:{section or ':doc'}"
                    tex = rf", page~\pageref{{\detokenize{{{label}}}}}"
                    place = link.parent.index(link) + 1
                    link.parent.insert(place, nodes.raw("", tex, format="latex"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", read_glossary)
    app.add_post_transform(LinkTerms)
    app.add_post_transform(GivePages)
    return {"parallel_read_safe": True}
