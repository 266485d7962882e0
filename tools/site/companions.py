"""Sphinx extension: put the course kit and the browser edition in the site."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import ConfigError
from sphinx.util import logging

from .. import course, serve
from ..browser import edition, runtime
from ..contents import read_published
from ..course import kit
from ..course.book import Book
from . import downloads, rebuild

logger = logging.getLogger(__name__)


def check_settings(app: Sphinx) -> None:
    """Refuse a bad setting before the pages are read."""
    if app.builder.format == "html":
        try:
            runtime.local_copy()
            kit.book_address(Path(app.srcdir))
        except ValueError as error:
            raise ConfigError(str(error)) from None


def write(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    site = Path(app.outdir)
    notebooks = read_published()
    address, pyodide = kit.book_address(Path(app.srcdir)), runtime.local_copy()

    logger.info(f"writing the course kit for {address or 'a site with no address'}")
    shutil.rmtree(site / course.FOLDER, ignore_errors=True)
    kit.write(notebooks, site / course.FOLDER, address)
    archive = (site / course.ARCHIVE).with_suffix("")
    shutil.make_archive(str(archive), "zip", site, course.FOLDER)

    downloads.write(Book(notebooks, address), notebooks, site)

    logger.info(f"building the browser edition on {pyodide or runtime.OFFICIAL}")
    if rebuild.only_text_changed():
        edition.update(notebooks, site, address)
    else:
        edition.build(notebooks, site, pyodide, address)
    shutil.copy(serve.__file__, site)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", check_settings)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}
