"""A page's running text, and a way to turn some of its words into links."""

from collections.abc import Iterator

from docutils import nodes

STYLES = nodes.emphasis, nodes.strong
OPAQUE = "§"  # stands in the text for a formula or a piece of code


def ancestors(node: nodes.Node) -> Iterator[nodes.Element]:
    """What a node is inside, from the nearest outwards."""
    while node.parent is not None:
        node = node.parent
        yield node


def page_of(node: nodes.Node, current: str) -> str:
    """The page that a node is on.

    For print, Sphinx joins the pages in one tree, and marks each section with its own.
    """
    sections = (x for x in ancestors(node) if isinstance(x, nodes.section))
    return next((x["docname"] for x in sections if "docname" in x), current)


def paragraphs(tree: nodes.Element) -> list[nodes.paragraph]:
    """The paragraphs that an author wrote, and not those that a cell printed."""
    return [
        paragraph
        for paragraph in tree.findall(nodes.paragraph)
        if not any("cell_output" in x["classes"] for x in ancestors(paragraph))
    ]


class Prose:
    """One paragraph as a string, of which only the plain words can become links.

    The words of its links are in the string too, as context for their neighbours.
    """

    def __init__(self, paragraph: nodes.paragraph) -> None:
        self.text = ""
        self.plain: dict[int, nodes.Text] = {}  # by where each piece starts
        self._read(paragraph)

    def _read(self, parent: nodes.Element) -> None:
        for node in parent.children:
            if isinstance(node, nodes.Text):
                self.plain[len(self.text)] = node
                self.text += str(node).replace("\n", " ")
            elif isinstance(node, STYLES):
                self._read(node)
            elif isinstance(node, nodes.math | nodes.literal):
                self.text += OPAQUE
            else:
                self.text += node.astext()

    def _piece(self, start: int, end: int) -> int | None:
        for offset, node in self.plain.items():
            if offset <= start and end <= offset + len(node):
                return offset
        return None

    def is_plain(self, start: int, end: int) -> bool:
        return self._piece(start, end) is not None

    def is_italic(self, start: int, end: int) -> bool:
        """Are just these words in italics, as a term is where it is defined?"""
        node = self.plain.get(start)
        if node is None or not isinstance(node.parent, nodes.emphasis):
            return False
        return node.parent.astext() == self.text[start:end]

    def link(self, start: int, end: int, address: str, kind: str) -> nodes.reference:
        """Make a link of plain words. The class `kind` is for the style sheets."""
        offset = self._piece(start, end)
        assert offset is not None
        node = self.plain[offset]
        before = nodes.Text(node[: start - offset])
        words = nodes.inline("", node[start - offset : end - offset], classes=[kind])
        after = nodes.Text(node[end - offset :])
        link = nodes.reference("", "", words, internal=True, refuri=address)
        # Text nodes are equal if their words are, so `replace` could take another.
        parent = node.parent
        place = next(k for k, child in enumerate(parent.children) if child is node)
        parent[place : place + 1] = [before, link, after]
        self.plain[offset] = before
        if len(after):  # an empty one would displace the piece that starts here
            self.plain[end] = after
        return link
