"""Sphinx extension: a page's download menu gives a notebook that runs by itself."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from ..course import HAND_IN
from ..course.book import Book
from ..course.worksheets import to_download

FOLDER = "_sources/chapters"


def file_name(page: Path) -> str:
    """A name that the chapter's worksheet lacks, since both land in one folder."""
    return page.name if page.name == HAND_IN else f"{page.stem}_chapter.ipynb"


def write(book: Book, pages: Iterable[Path], site: Path) -> None:
    (site / FOLDER).mkdir(parents=True, exist_ok=True)
    for page in pages:
        text = nbformat.writes(to_download(page, book))
        for name in {file_name(page), page.name}:  # the second is Sphinx's address
            (site / FOLDER / name).write_text(text, "utf-8")


def offer(app: Sphinx, name: str, template: str, context: dict, _: Any) -> None:
    if context.get("page_source_suffix") != ".ipynb":
        return
    page = Path(app.env.doc2path(name))
    for group in context["header_buttons"]:
        for button in group.get("buttons", []):
            if button.get("label") == "download-source-button":  # Binder's has none
                button["url"] = context["pathto"](f"{FOLDER}/{file_name(page)}", 1)
                button["tooltip"] = "Download this page as a notebook"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", offer, priority=502)  # after the theme's
    return {"parallel_read_safe": True}
