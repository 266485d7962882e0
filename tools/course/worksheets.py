"""Notebooks to hand out: a chapter's exercises, the hand-in, and a whole chapter."""

import copy
import re
from pathlib import Path
from string import Template

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from prmimo_lite import __version__

from ..contents import credit, markdown_title
from ..outline import NUMBER, cited_figures, has_tag, split_at_exercises, title
from ..stored import METADATA
from . import FOLDER, HAND_IN, LIBRARIES, REQUIREMENTS, WHEEL, number_of
from .book import Book, Excerpt
from .prose import only_prose, plain, relink, replace_in_prose, slug

EXERCISE = re.compile(
    r":::\{exercise\} ([^\n]+)\n(?::\w+:[^\n]*\n)*(.*?)\n:::", re.DOTALL
)
EQUATION_NUMBER = r"(?<![\w\]])\((?:[1-9]\d?|[A-Z](?=\.))(?:\.\d+)?\)"
INSTALL = Template(Path(__file__).with_name("install_cell.txt").read_text("utf-8"))
LONG_SET_UP = 20  # lines. A shorter one stays open, to show the names that it gives.
FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # the last is Colab's


def handout(path: Path, book: Book) -> NotebookNode | None:
    """What students get of a notebook, if anything."""
    if number_of(path):
        return worksheet(path, book)
    return hand_in(path, book) if path.name == HAND_IN else None


def worksheet(path: Path, book: Book) -> NotebookNode:
    """A notebook in plain Markdown, which needs only `prmimo_lite` to run."""
    chapter = book.notebooks[path]
    number = number_of(path)
    lesson, exercises = split_at_exercises(chapter)
    cells = [
        new_markdown_cell(
            f"# Worksheet {number}: {title(chapter)}\n\nThese are the exercises of "
            f"Chapter {number}. Run the next two cells first; click one that is folded "
            "to read it. The equations and figures that an exercise cites are copied "
            "below it. A cell that ends in `check(...)` tells you whether your "
            "function is right."
        ),
        *(_set_up(cell.source) for cell in lesson if has_tag(cell, "setup")),
    ]
    count = 0
    carried: dict[Excerpt, str] = {}
    for cell, following in zip(exercises, [*exercises[1:], exercises[0]], strict=True):
        if has_tag(cell, "solution"):
            continue
        if cell.cell_type == "code":
            cells.append(new_code_cell(cell.source))
            continue
        label = f"Exercise {number}.{count + 1}"
        text, found = EXERCISE.subn(rf"### {label}: \1\n\n\2", cell.source)
        count += found
        cells.append(new_markdown_cell(plain(text)))
        if following.cell_type == "code" and not has_tag(following, "solution"):
            text += "\n".join(re.findall(r'# .*|""".*', following.source))
        cells += map(new_markdown_cell, _carry_in(text, label, path, book, carried))
        if found and following.cell_type != "code":
            cells.append(new_markdown_cell("*Your answer:*"))
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = _link_the_rest(cell.source, path, book, carried)
    return _standing_alone(cells, path, book)


def hand_in(path: Path, book: Book) -> NotebookNode:
    """The assignment's notebook, with nothing run yet."""
    cells = copy.deepcopy(book.notebooks[path].cells)
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
        else:
            cell.source = _link_the_rest(cell.source, path, book, {})
    return _standing_alone(cells, path, book)


def to_download(path: Path, book: Book) -> NotebookNode:
    """A page's notebook, with its figures, made to run outside the book's folder."""
    if path.name == HAND_IN:
        return hand_in(path, book)
    cells = copy.deepcopy(book.notebooks[path].cells)
    return _standing_alone(cells, path, book)


def citations(text: str) -> list[str]:
    """The equations, problems and figures that a text cites, by their names."""
    words = only_prose(text)
    names = re.findall(rf"{EQUATION_NUMBER}|\bP[1-7]\b", words)
    names += [f"Figure {number}" for number in cited_figures(words)]
    return list(dict.fromkeys(names))


def _set_up(source: str) -> NotebookNode:
    is_long = len(source.splitlines()) > LONG_SET_UP
    return new_code_cell(source, metadata=from_dict(FOLDED if is_long else {}))


def _carry_in(
    text: str, label: str, path: Path, book: Book, carried: dict[Excerpt, str]
) -> list[str]:
    """What exercise `label` cites. `carried` records where each excerpt was put."""
    cited: dict[Excerpt, list[str]] = {}
    for name in citations(text):
        if excerpt := book.find(name, path):
            kind = {"(": "Equation ", "P": "Problem "}.get(name[0], "")
            cited.setdefault(excerpt, []).append(kind + name)
    copies = []
    reminders = []
    for excerpt, names in cited.items():
        if excerpt in carried:
            reminders += [f"{name} is under {carried[excerpt]}." for name in names]
        else:
            carried[excerpt] = label
            words = relink(excerpt.text, excerpt.page, _from_any_chapter)
            is_figure = names[0].startswith("Figure")  # its caption names it
            opening = "From" if is_figure else f"**{', '.join(names)}**, from"
            copies.append(f"{opening} {excerpt.source}:\n\n{words}")
    return [" ".join(reminders), *copies] if reminders else copies


def _from_any_chapter(page: Path, section: str, title: str) -> str:
    return f"../{page.parent.name}/{page.name}#{section}"


def _link_the_rest(
    text: str, path: Path, book: Book, carried: dict[Excerpt, str]
) -> str:
    """Link each chapter that the text names, and what it cites but the sheet lacks."""

    def linked(name: str) -> str:
        if other := re.fullmatch(r"(Chapter|Exercise)\s(\d+)[.\d]*", name):
            page = book.chapter(int(other[2]))
            if not page or (other[1] == "Exercise" and page == path):
                return name
            section = "#exercises" if other[1] == "Exercise" else ""
            return f"[{name}]({page.name}{section})"
        excerpt = book.find(name, path)
        if not excerpt or excerpt in carried:
            return name
        return f"[{name}]({excerpt.page.name}#{slug(excerpt.section)})"

    named = rf"(?:Figure|Exercise) {NUMBER.pattern}"
    return replace_in_prose(rf"{EQUATION_NUMBER}|{named}|Chapter \d+", linked, text)


def with_credit(opening: str, book: Book) -> str:
    """Put the book's name, site and version under the title of a notebook's text."""
    name = f"*{markdown_title()}*"
    name = f"[{name}]({book.address})" if book.address else name
    heading, _, rest = opening.partition("\n")
    line = f"From {name}, version {__version__}."
    if credit() not in rest:  # the front page has it already
        line += f" {credit()}"
    return f"{heading}\n\n{line}\n{rest}"


def _standing_alone(cells: list[NotebookNode], path: Path, book: Book) -> NotebookNode:
    """Add the version and the cell that installs, and lead the links out."""
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source, path, book.from_a_notebook)
    cells[0].source = with_credit(cells[0].source, book)
    install = INSTALL.substitute(
        address=book.address,
        requirements=f"{FOLDER}/{REQUIREMENTS}",
        libraries=", ".join(f'"{library}"' for library in LIBRARIES),
        wheel=WHEEL,
        version=__version__,
    )
    cells.insert(1, new_code_cell(install.rstrip(), metadata=from_dict(FOLDED)))
    return numbered(cells)


def numbered(cells: list[NotebookNode]) -> NotebookNode:
    """A notebook whose cells' ids are not random, so that two builds agree."""
    for k, cell in enumerate(cells):
        cell.id = f"cell-{k}"
    return new_notebook(cells=cells, metadata=copy.deepcopy(METADATA))
