"""What the kit has to read: its README, the lecturer's guides and the chapters."""

import base64
import html
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from string import Template

import nbformat
from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from prmimo_lite import __version__

from ..contents import credit, markdown_title
from ..outline import has_tag
from ..stored import ROOT
from . import HAND_IN, WHEEL
from .book import Book, picture
from .prose import markdown, plain, relink
from .worksheets import numbered, with_credit

GUIDES = {
    ROOT / "chapters" / "teaching.md": "plan.html",
    ROOT / "chapters" / "assignment.ipynb": "rules.html",
    ROOT / "docs" / "marking.md": "marking.html",
}
PAGES = "pages"  # the chapters as HTML, for a kit that has no website to link to
PAGE = Template(Path(__file__).with_name("page.html").read_text("utf-8"))
README = Template(Path(__file__).with_name("readme.txt").read_text("utf-8"))


def write(book: Book, folder: Path) -> None:
    """Write them into a kit that has its slides, its worksheets and its wheel."""
    for page, name in GUIDES.items():
        if book.holds(page):
            _write_page(page, book, folder, name)
    (folder / "chapters").mkdir(exist_ok=True)
    for path, notebook in book.notebooks.items():
        if path.name == HAND_IN:
            continue
        texts = [relink(x, path, book.from_a_notebook) for x in _texts(notebook)]
        texts[0] = with_credit(texts[0], book)
        to_read = numbered([new_markdown_cell(text) for text in texts])
        nbformat.write(to_read, folder / "chapters" / path.name)
        if not book.address and path not in GUIDES:
            _write_page(path, book, folder, f"{PAGES}/{path.stem}.html")
    (folder / "README.md").write_text(_readme(book.address, folder), "utf-8")


def _readme(address: str, folder: Path) -> str:
    """The README, whose table lists only what `folder` holds."""
    if address:
        sending = (
            "A worksheet can be sent alone: it installs the package from the book's "
            f"website, <{address}>, and its links lead there."
        )
    else:
        sending = (
            "This kit was built without the address of the book's website. So send "
            "students the wheel with the worksheets, and the folder `chapters` too, "
            "where their links lead. Keep the folders side by side."
        )
    has_plan = (folder / "plan.html").exists()
    text = README.substitute(
        title=markdown_title(),
        version=__version__,
        start="[plan.html](plan.html)" if has_plan else "a deck of [slides/](slides/)",
        credit=credit(),
        wheel=WHEEL,
        sending=sending,
    )

    def if_present(row: re.Match[str]) -> str:
        return row[0] if (folder / row["file"]).exists() else ""

    return re.sub(r"(?m)^\| \[(?P<file>.+?)\].*\n", if_present, text)


def _texts(notebook: NotebookNode) -> Iterator[str]:
    """A notebook as plain Markdown, without its solutions and its folded code."""
    for cell in notebook.cells:
        if has_tag(cell, "solution"):
            continue
        if cell.cell_type == "markdown":
            yield plain(cell.source)
        elif not has_tag(cell, "hide-input"):
            yield f"```python\n{cell.source}\n```"
        yield from filter(None, map(_output, cell.get("outputs", [])))


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if shown := picture(output) or data.get("text/markdown"):
        return shown
    printed = output.get("text") or data.get("text/plain")
    return f"```text\n{printed.rstrip()}\n```" if printed else ""


def _write_page(page: Path, book: Book, folder: Path, name: str) -> None:
    """Write a page of the book as HTML, to the file `name` of the kit."""
    if page in book.notebooks:
        text = "\n\n".join(_texts(book.notebooks[page]))
    else:
        text = plain(page.read_text("utf-8"))
    top = "../" * name.count("/")
    text = relink(with_credit(text, book), page, partial(_from_a_page, book, top))
    body = BeautifulSoup(markdown(heading_ids=True).render(text), "html.parser")
    file = folder / name
    file.parent.mkdir(exist_ok=True)
    for link in body.select(f'a[href^="{top}worksheets/"]'):
        _make_it_save(link, folder / str(link["href"]).removeprefix(top))
    title = html.escape(text.partition("\n")[0].removeprefix("# "))
    file.write_text(PAGE.substitute(title=title, body=body, top=top), "utf-8")


def _make_it_save(link: Tag, notebook: Path) -> None:
    """A browser shows a linked notebook on disk as JSON, but saves one in the link."""
    if notebook.exists():
        data = base64.b64encode(notebook.read_bytes()).decode()
        link["href"] = f"data:application/x-ipynb+json;base64,{data}"
        link["download"] = notebook.name
        link["title"] = f"Saves a copy of worksheets/{notebook.name}, for Jupyter"


def _from_a_page(book: Book, top: str, page: Path, section: str, title: str) -> str:
    """The kit's own file where it has one. See `tools.site.links` for the titles."""
    if not book.holds(page):
        return ""
    files = {"kit": "README.md", "wheel": WHEEL, "slides": f"slides/{page.stem}.html"}
    if title in files:
        return top + files[title]
    if title in ("worksheet", "download") or page.name == HAND_IN:
        return f"{top}worksheets/{page.name}"
    if page in GUIDES:
        return f"{top}{GUIDES[page]}#{section}".removesuffix("#")
    if book.address or page not in book.notebooks:
        return book.on_the_web(page, section)
    return f"{top}{PAGES}/{page.stem}.html#{section}".removesuffix("#")
