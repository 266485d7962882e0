"""Sphinx extension: after a small edit, rebuild only what changed, and nothing wrongly.

Sphinx rebuilds the pages whose files changed. That is enough only if the last build
ended cleanly, with the same tools and settings, and if no page's outline has changed,
since other pages link to it. Otherwise this has Sphinx do the rest too.
"""

import hashlib
import json
import os
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from ..print.pdf import NAME as PDF

RECORD = "last-build.json"  # beside Sphinx's own records, and only after a clean build
MACHINERY = ("_*.yml", "requirements.txt", "prmimo_lite/**/*", "tools/**/*")
OWN_BUSINESS = ("code_digest", "wordcount")  # a page's metadata that no other reads

last: dict[str, str] = {}
this: dict[str, str] = {}


def _digest(things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()


def machinery(app: Sphinx) -> str:
    """A digest of all that makes the book, apart from the text of its pages."""
    paths = sorted(path for x in MACHINERY for path in Path(app.srcdir).glob(x))
    files = [x for x in paths if x.is_file() and "__pycache__" not in x.parts]
    settings = [os.environ.get("BOOK_URL"), os.environ.get("PYODIDE")]
    repository = app.config.html_theme_options.get("repository_url")
    strictness = [app.config.nitpicky, app.warningiserror, app.keep_going]
    contents = [hashlib.sha256(file.read_bytes()).digest() for file in files]
    return _digest([app.outdir, settings, repository, strictness, files, contents])


def outline(app: Sphinx, env: BuildEnvironment) -> str:
    """A digest of all that one page takes from another: titles, anchors and terms."""
    pages = []
    for name in sorted(env.found_docs):
        facts = [x for x in env.metadata[name].items() if x[0] not in OWN_BUSINESS]
        pages.append([name, env.tocs[name].astext(), facts])
    labels = sorted(env.domaindata["std"]["anonlabels"])
    objects = sorted(env.domaindata["py"]["objects"])
    return _digest([pages, labels, objects, Path(app.outdir, PDF).exists()])


def only_text_changed() -> bool:
    """Is the last build's site whole, and made as this one would be?"""
    return last.get("machinery") == this["machinery"]


def start(app: Sphinx) -> None:
    record = Path(app.doctreedir, RECORD)
    last.clear()
    if record.exists() and Path(app.outdir, "index.html").exists():
        last.update(json.loads(record.read_text("utf-8")))
    record.unlink(missing_ok=True)
    this["machinery"] = machinery(app)
    if app.builder.format == "html" and not only_text_changed():
        remove_pages(Path(app.outdir))


def remove_pages(site: Path) -> None:
    """All are about to be written. Sphinx would keep any that has left `_toc.yml`."""
    for folder in ("chapters", "docs", "_sources"):
        shutil.rmtree(site / folder, ignore_errors=True)
    for name in ("index.html", "py-modindex.html", "prf-prf.html"):
        (site / name).unlink(missing_ok=True)


def pages_to_read(app: Sphinx, env: BuildEnvironment, *_: Any) -> set[str]:
    return set() if only_text_changed() else env.found_docs


def pages_to_write(app: Sphinx, env: BuildEnvironment) -> set[str]:
    this["outline"] = outline(app, env)
    if this == last:
        return set()
    # Viewcode would keep an unchanged file's page, with its old contents list.
    shutil.rmtree(Path(app.outdir, "_modules"), ignore_errors=True)
    return env.found_docs


def finish(app: Sphinx, error: Exception | None) -> None:
    """A warning is given only when its page is built, so it leaves no record."""
    if error is None and app._warncount == 0:  # its status is set only afterwards
        Path(app.doctreedir, RECORD).write_text(json.dumps(this), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", start)
    app.connect("env-get-outdated", pages_to_read)
    app.connect("env-updated", pages_to_write)
    app.connect("build-finished", finish, priority=999)  # after all that could fail
    return {"parallel_read_safe": True}
