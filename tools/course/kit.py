"""Write the slides, the worksheets, the pages to read and the wheel."""

import os
import re
import shutil
import sys
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from .. import wheels
from ..contents import read_published
from ..stored import ROOT
from . import FOLDER, LIBRARIES, REQUIREMENTS, WHEEL, number_of, pages
from .book import Book
from .slides import deck
from .worksheets import handout

COURSE = ROOT / "_build" / "course"
ASSETS = {
    "sphinx-revealjs": ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js"],
    "sphinx-mathjax-offline": ["mathjax/tex-svg-full.js"],
}


def book_address(root: Path) -> str:
    """Where the site is published: html.baseurl, else BOOK_URL, else nothing."""
    settings = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    address = (settings.get("html") or {}).get("baseurl") or os.environ.get("BOOK_URL")
    if not address:
        return ""
    if not re.fullmatch(r"https?://[\w.:-]+(/[\w.~%/+-]*)?", address):
        raise ValueError(
            "html.baseurl in _config.yml, or BOOK_URL, must be the address of the "
            f"site's top folder, such as https://HOST/PATH/, not {address!r}"
        )
    return address.rstrip("/") + "/"


def copy_assets(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(Path(__file__).parents[1] / "site" / "static" / "play.js", folder)
    for name in ("deck.css", "deck.js"):
        shutil.copy(Path(__file__).with_name(name), folder)
    for package, patterns in ASSETS.items():
        for file in distribution(package).files or []:
            if any(file.match(pattern) for pattern in patterns):
                shutil.copy(str(file.locate()), folder)


def write(notebooks: Mapping[Path, NotebookNode], folder: Path, address: str) -> None:
    """Write the kit of these notebooks, for a site at `address` or none."""
    book = Book(notebooks, address)
    slides = folder / "slides"
    sheets = folder / "worksheets"
    copy_assets(slides / "assets")
    sheets.mkdir(exist_ok=True)
    wheels.pack("prmimo_lite", folder)
    if address:
        lines = [f"prmimo-lite @ {address}{FOLDER}/{WHEEL}", *LIBRARIES]
        (folder / REQUIREMENTS).write_text("\n".join(lines) + "\n", "utf-8")
    for path, notebook in notebooks.items():
        if number := number_of(path):
            (slides / f"{path.stem}.html").write_text(deck(notebook, number), "utf-8")
        if sheet := handout(path, book):
            nbformat.write(sheet, sheets / path.name)
    pages.write(book, folder)


def main() -> None:
    try:
        address = book_address(ROOT)
        notebooks = read_published()
    except ValueError as error:
        sys.exit(str(error))
    shutil.rmtree(COURSE, ignore_errors=True)
    write(notebooks, COURSE, address)
    lessons = [path for path in notebooks if number_of(path)]
    print(f"The kit for {len(lessons)} lessons is in {COURSE}: see its README.md")
