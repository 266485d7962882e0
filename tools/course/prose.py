"""The book's Markdown, made plain for places that know no MyST."""

import html
import re
from collections.abc import Callable
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

SLIDE = re.compile(r"<!-- slide: *(.+?)\n(.*?)-->", re.DOTALL)
EQUATION = re.compile(r"^\$\$\n(.*?)\n\$\$$", re.DOTALL | re.MULTILINE)
TAG = re.compile(r"\\tag\{(.+?)\}")
HEADING = re.compile(r"#+ (.+)")
DIRECTIVE = re.compile(r"^:::+\{(?:prf:)?(\w+)\} *(.*)\n(?::\w+:.*\n)*", re.MULTILINE)
BOOK_LINK = re.compile(
    r"\[(?P<words>[^\]]+)\]\((?=[\w.#])(?P<page>[\w./-]+\.(?:ipynb|md))?"
    r'(?:#(?P<anchor>[\w-]*))?(?: "(?P<title>\w+)")?\)'
)
NOT_PROSE = r"```[\s\S]*?```|`[^`]*`|\$\$[\s\S]*?\$\$|\$[^$]*\$"
ANY_LINK = r"!?\[[^\]]*\]\([^)]*\)"

# From a page, an anchor and a link's title to an address, or to "" for no link.
Destination = Callable[[Path, str, str], str]


def _for_mathjax(tex: str, options: dict[str, bool]) -> str:
    escaped = html.escape(tex)
    return rf"\[{escaped}\]" if options["display_mode"] else rf"\({escaped}\)"


def markdown(heading_ids: bool = False) -> MarkdownIt:
    """A renderer to HTML, which leaves the mathematics to MathJax."""
    renderer = MarkdownIt().enable("table")
    renderer.use(dollarmath_plugin, renderer=_for_mathjax)
    return renderer.use(anchors_plugin, max_level=3) if heading_ids else renderer


def plain(text: str) -> str:
    """The text with no slide comments, and with a bold title in place of each box."""

    def bold_title(box: re.Match[str]) -> str:
        kind = "" if box[1] == "admonition" else box[1].capitalize()
        return f"**{': '.join(filter(None, [kind, box[2]]))}**\n\n"

    text = DIRECTIVE.sub(bold_title, SLIDE.sub("", text))
    return re.sub(r"(?m)^:::+$", "", text).strip()


def blocks(text: str) -> list[str]:
    """The headings, paragraphs, equations and tables of a text, made plain."""
    spaced = EQUATION.sub(lambda found: f"\n{found[0]}\n", plain(text))
    spaced = re.sub(r"(?m)^##+ .+", lambda found: f"\n{found[0]}\n", spaced)
    return [block.strip() for block in re.split(r"\n\s*\n", spaced) if block.strip()]


def sentences(paragraph: str) -> list[str]:
    """Split after each stop that no small letter or year follows."""
    marked = re.sub(r"([.?!][)*]*)\s+(?![a-z]|\(\d{4})", "\\1\0", paragraph)
    return marked.split("\0")


def only_prose(text: str) -> str:
    """The text without its code and mathematics, where "(8)" cites nothing."""
    return re.sub(NOT_PROSE, " ", text)


def replace_in_prose(pattern: str, replacement: Callable[[str], str], text: str) -> str:
    """Replace each match that is outside code, mathematics and links."""
    return re.sub(
        f"{NOT_PROSE}|{ANY_LINK}|(?P<wanted>{pattern})",
        lambda found: replacement(found[0]) if found["wanted"] else found[0],
        text,
    )


def relink(text: str, source: Path, destination: Destination) -> str:
    """Lead elsewhere the links that the page `source` has to the book's pages."""

    def moved(link: re.Match[str]) -> str:
        page = (source.parent / (link["page"] or source.name)).resolve()
        address = destination(page, link["anchor"] or "", link["title"] or "")
        return f"[{link['words']}]({address})" if address else link["words"]

    return BOOK_LINK.sub(moved, text)


def slug(heading: str) -> str:
    """The anchor by which a link in the book's Markdown names this heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def jupyter_slug(heading: str) -> str:
    """The anchor that Jupyter gives this heading, which keeps capitals and stops."""
    return re.sub(r"[`*]", "", heading).replace(" ", "-")
