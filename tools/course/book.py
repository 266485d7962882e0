"""What a hand-out can cite: the book's equations, figures and pages."""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import nbformat
from docutils.nodes import make_id
from nbformat import NotebookNode

from ..contents import for_students, left_out
from ..outline import figure_of, has_tag
from ..pictures import shown_image
from ..stored import CHAPTERS, ROOT
from . import HAND_IN, number_of
from .prose import EQUATION, HEADING, TAG, blocks, jupyter_slug, slug

# The paper's problems. P2 is missing, because its equation is in letters that no
# exercise uses: the paragraph that first names it is taken instead.
PROBLEMS = {"12": "P1", "20": "P3", "22": "P4", "23": "P5", "24": "P6", "27": "P7"}


@dataclass(frozen=True)
class Excerpt:
    """A piece of the book, as plain Markdown, and where it stands."""

    page: Path
    section: str
    text: str

    @property
    def source(self) -> str:
        """A link to its section, for a page in the folder of the chapters."""
        number = number_of(self.page)
        name = f"Chapter {number}" if number else "the appendix"
        return f"[{name}, “{self.section}”]({self.page.name}#{slug(self.section)})"


class Book:
    """These `notebooks`, and the rest of the book as it is stored.

    `address` is the website's, or "". A page that `_toc.yml` leaves out is not among
    the notebooks and has no address, but an exercise can still quote from it.
    """

    def __init__(self, notebooks: Mapping[Path, NotebookNode], address: str) -> None:
        self.address = address
        self.left_out = left_out()
        whole = {**_stored(), **notebooks}
        self.notebooks = {page: whole[page] for page in whole if self.holds(page)}
        self.excerpts: dict[str, list[Excerpt]] = {}
        for page, notebook in whole.items():
            for name, excerpt in _excerpts(page, notebook):
                self.excerpts.setdefault(name, []).append(excerpt)

    def holds(self, page: Path) -> bool:
        return page not in self.left_out

    def find(self, name: str, near: Path) -> Excerpt | None:
        """Look up "(8)", "P1" or "Figure 5.2". Of two, the one on `near` is taken."""
        found = self.excerpts.get(name, [])
        return min(found, key=lambda excerpt: excerpt.page != near, default=None)

    def chapter(self, number: int) -> Path | None:
        return next((p for p in self.notebooks if number_of(p) == number), None)

    def on_the_web(self, page: Path, section: str = "") -> str:
        """The address of a page on the website, or "" if it has none."""
        if not self.address or not self.holds(page):
            return ""
        path = page.relative_to(ROOT).with_suffix(".html").as_posix()
        for heading in self._headings(page):
            if slug(heading) == section:
                section = make_id(heading)  # Sphinx writes "paper-s" for "papers"
        return f"{self.address}{path}#{section}".removesuffix("#")

    def from_a_notebook(self, page: Path, section: str, title: str = "") -> str:
        """Where a handed-out notebook finds a page: on the web, else in `../chapters`.

        The kit and the browser edition both have that folder.
        """
        if self.address or page.suffix != ".ipynb" or not self.holds(page):
            return self.on_the_web(page, section)
        folder = "worksheets" if page.name == HAND_IN else "chapters"
        for heading in self._headings(page):
            if slug(heading) == section:
                section = jupyter_slug(heading)
        return f"../{folder}/{page.name}#{section}".removesuffix("#")

    def _headings(self, page: Path) -> list[str]:
        if page in self.notebooks:
            cells = self.notebooks[page].cells
            text = "\n".join(c.source for c in cells if c.cell_type == "markdown")
        else:
            text = page.read_text("utf-8")
        return re.findall(r"(?m)^#+ (.+)", text)


@cache
def _stored() -> dict[Path, NotebookNode]:
    return {path: for_students(nbformat.read(path, 4)) for path in CHAPTERS}


def picture(output: NotebookNode) -> str:
    """A numbered figure with its caption, as Markdown that needs no other file."""
    if not (found := figure_of(output)):
        return ""
    number, caption = found
    page = output.data.get("text/html", "")
    if setting := re.search(r"<span>(.*?)</span>.*?<output>(.*?)</output>", page):
        caption += html.unescape(f" Here {setting[1]} = {setting[2]}.")
    source = shown_image(output)["src"]
    return f"![{_description(page)}]({source})\n\n**Figure {number}.** {caption}"


def _description(page: str) -> str:
    """What a figure shows, for someone who cannot see it."""
    alt = re.search(r'alt="(.*?)"', page)
    words = html.unescape(alt[1]).partition(" Here ")[0] if alt else ""
    return re.sub(r"[][$`]", "", words)


def _excerpts(page: Path, notebook: NotebookNode) -> Iterator[tuple[str, Excerpt]]:
    section = ""
    for cell in notebook.cells:
        if has_tag(cell, "solution"):
            continue
        for output in cell.get("outputs", []):
            if found := figure_of(output):
                yield f"Figure {found[0]}", Excerpt(page, section, picture(output))
        parts = blocks(cell.source) if cell.cell_type == "markdown" else []
        for k, part in enumerate(parts):
            if heading := HEADING.fullmatch(part):
                section = heading[1]
            elif EQUATION.fullmatch(part):
                excerpt = Excerpt(page, section, _passage(parts, k))
                for number in TAG.findall(part):
                    yield f"({number})", excerpt
                    if number in PROBLEMS:
                        yield PROBLEMS[number], excerpt
            elif re.search(r"\bP2\b", part):
                yield "P2", Excerpt(page, section, _passage(parts, k))


def _passage(parts: list[str], k: int) -> str:
    """Block `k`, with the rest of any sentence that runs through it.

    So an equation comes with the words around it, which say what its letters are.
    """

    def goes_on(part: str) -> bool:
        return bool(EQUATION.fullmatch(part)) or part[0].islower()

    first = k
    while first > 0 and goes_on(parts[first]):
        first -= 1
    if HEADING.fullmatch(parts[first]):
        first += 1
    end = k + 1
    while end < len(parts) and goes_on(parts[end]):
        end += 1
    return "\n\n".join(parts[first:end])
