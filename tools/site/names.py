"""Sphinx extension: link the package's names in the prose to the API reference."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode

from .prose import ancestors, paragraphs

PACKAGE = "prmimo_lite"
WITH_PREFIX = re.compile(r"(?<![\w.])pr\.(\w+(?:\.\w+)*)")
BARE = re.compile(r"^(?:pr\.)?(\w+(?:\.\w+)*)$")
LISTS_OF_NAMES = ("chapters/equations", "chapters/api")  # their tables omit "pr."


class LinkNames(SphinxPostTransform):
    default_priority = 20  # once the author's own links are resolved
    formats = ("html",)

    def run(self, **kwargs: Any) -> None:
        self.documented = self.env.domaindata["py"]["objects"]
        for paragraph in paragraphs(self.document):
            for code in list(paragraph.findall(nodes.literal)):
                around = {type(node) for node in ancestors(code)}
                is_listed = self.env.docname in LISTS_OF_NAMES and nodes.table in around
                if nodes.reference not in around:
                    pattern = BARE if is_listed else WITH_PREFIX
                    code[:] = list(self.pieces(code.astext(), pattern))

    def pieces(self, text: str, pattern: re.Pattern[str]) -> Iterator[nodes.Node]:
        done = 0
        for use in pattern.finditer(text):
            if entry := self.find(use[1]):
                here, words = self.env.docname, nodes.Text(use[0])
                yield nodes.Text(text[done : use.start()])
                yield make_refnode(
                    self.app.builder, here, entry.docname, entry.node_id, words
                )
                done = use.end()
        yield nodes.Text(text[done:])

    def find(self, name: str) -> Any:
        """The reference's entry for a name of the package, or of one of its modules."""
        if f"{PACKAGE}.{name}" in self.documented:
            return self.documented[f"{PACKAGE}.{name}"]
        found = [
            entry
            for path, entry in self.documented.items()
            if path.endswith(f".{name}")
            and entry.objtype in ("function", "class")
            and not entry.aliased
        ]
        return found[0] if len(found) == 1 else None


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(LinkNames)
    return {"parallel_read_safe": True}
