"""What the kit has to read: its README, the lecturer's guides and the chapters."""

import html
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from string import Template

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from prmimo_lite import __version__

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
PAGE = Template(Path(__file__).with_name("page.html").read_text("utf-8"))
README = Template(Path(__file__).with_name("readme.txt").read_text("utf-8"))


def write(book: Book, folder: Path) -> None:
    (folder / "README.md").write_text(_readme(book.address), "utf-8")
    for page, name in GUIDES.items():
        (folder / name).write_text(_guide(page, book), "utf-8")
    (folder / "chapters").mkdir(exist_ok=True)
    for path, notebook in book.notebooks.items():
        if path.name != HAND_IN:
            texts = [relink(x, path, book.from_a_notebook) for x in _texts(notebook)]
            texts[0] = with_credit(texts[0], book)
            to_read = numbered([new_markdown_cell(text) for text in texts])
            nbformat.write(to_read, folder / "chapters" / path.name)


def _readme(address: str) -> str:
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
    return README.substitute(version=__version__, wheel=WHEEL, sending=sending)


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


def _guide(page: Path, book: Book) -> str:
    if page in book.notebooks:
        text = "\n\n".join(_texts(book.notebooks[page]))
    else:
        text = plain(page.read_text("utf-8"))
    text = relink(text, page, partial(_from_a_guide, book))
    return PAGE.substitute(
        title=html.escape(text.partition("\n")[0].removeprefix("# ")),
        body=markdown(heading_ids=True).render(text),
    )


def _from_a_guide(book: Book, page: Path, section: str, title: str) -> str:
    """The kit's own file where it has one. See `tools.site.links` for the titles."""
    files = {"kit": "README.md", "wheel": WHEEL, "slides": f"slides/{page.stem}.html"}
    if title in files:
        return files[title]
    if title in ("worksheet", "download") or page.name == HAND_IN:
        return f"worksheets/{page.name}"
    if page in GUIDES:
        return f"{GUIDES[page]}#{section}".removesuffix("#")
    return book.from_a_notebook(page, section).removeprefix("../")
