"""What is published: the whole book, or the module that a lecturer has cut from it.

`_config.yml` gives the title and `_toc.yml` the pages. The tag `remove-cell` keeps a
cell out of every copy.
"""

import copy
import re
from functools import cache
from itertools import groupby
from pathlib import Path

import yaml
from nbformat import NotebookNode
from sphinx.util.matching import patmatch
from sphinx_external_toc.parsing import parse_toc_yaml

from .course import number_of
from .course.prose import BOOK_LINK
from .outline import has_tag, title
from .stored import CHAPTERS, ROOT, read_current

BOOK = "Pattern-Reconfigurable MIMO"  # the work that a module credits
PAGES = [*CHAPTERS, *ROOT.glob("chapters/*.md"), *ROOT.glob("docs/*.md")]
REMOVED = ("remove-cell", "remove_cell")  # Jupyter Book takes both


@cache
def book_title() -> str:
    """The title in `_config.yml`, as plain text."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    return " ".join(str(settings.get("title") or BOOK).split())


def markdown_title() -> str:
    """The title, with a backslash before whatever Markdown would take for markup."""
    return re.sub(r"[][\\`*_<$]", r"\\\g<0>", book_title())


@cache
def left_out() -> frozenset[Path]:
    """The pages whose files are there, but which `_toc.yml` does not list."""
    listed = parse_toc_yaml(ROOT / "_toc.yml")

    def is_listed(page: Path) -> bool:
        name = page.relative_to(ROOT).with_suffix("").as_posix()
        in_a_glob = any(patmatch(name, pattern) for pattern in listed.globs())
        return in_a_glob or name in listed or name + page.suffix in listed

    return frozenset(page for page in PAGES if not is_listed(page))


def is_module() -> bool:
    return book_title() != BOOK or bool(left_out())


def credit() -> str:
    """A module's sentence of credit to the book, as plain text. The book has none."""
    if not is_module():
        return ""
    return f"Adapted from the book “{BOOK}”, by its contributors, under CC BY 4.0."


def read_published() -> dict[Path, NotebookNode]:
    """The notebooks in `_toc.yml`, as students get them. A stale one is refused."""
    notebooks = read_current(path for path in CHAPTERS if path not in left_out())
    return {path: as_published(path, stored) for path, stored in notebooks.items()}


def as_published(path: Path, stored: NotebookNode) -> NotebookNode:
    """A copy of a notebook for students, with no link to a page that is left out."""
    notebook = for_students(stored)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _unlinked(cell.source, path)
    return notebook


def for_students(stored: NotebookNode) -> NotebookNode:
    """A copy without the removed cells. A module's front page takes its title."""
    notebook = copy.deepcopy(stored)
    notebook.cells = _kept(notebook.cells)
    if is_module() and notebook.cells and title(notebook) == BOOK:
        opening = notebook.cells[0].source.partition("\n")[2]
        notebook.cells[0].source = f"# {markdown_title()}\n\n{_scope()}\n{opening}"
    return notebook


def _kept(cells: list[NotebookNode]) -> list[NotebookNode]:
    """A solution's text and code go together, whichever of them has the tag."""
    kept = []
    for is_solution, run in groupby(cells, lambda cell: has_tag(cell, "solution")):
        neighbours = list(run)
        if not (is_solution and any(map(_is_removed, neighbours))):
            kept += [cell for cell in neighbours if not _is_removed(cell)]
    return kept


def _is_removed(cell: NotebookNode) -> bool:
    return any(has_tag(cell, tag) for tag in REMOVED)


def _scope() -> str:
    """The credit, and a warning that the text mentions chapters that are not there."""
    if not any(map(number_of, left_out())):
        return credit()
    return (
        f"{credit()} This module has only some of the book's chapters, which keep "
        "their numbers. The text still mentions the others."
    )


def _unlinked(text: str, source: Path) -> str:
    def words_if_left_out(link: re.Match[str]) -> str:
        page = (source.parent / (link["page"] or source.name)).resolve()
        return link["words"] if page in left_out() else link[0]

    return BOOK_LINK.sub(words_if_left_out, text)
