"""Sphinx extension: a search for a term leads with the section that teaches it.

Sphinx ranks an index entry above any title or text. So each term of the glossary gets
two: one in that section, which its entry names, and one in the glossary.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.search import js_index

from .glossary import GLOSSARY


def read_sections(app: Sphinx, doctree: nodes.document) -> None:
    """Keep, for each term, the page and the heading of its entry's last link."""
    if app.env.docname != GLOSSARY:
        return
    taught: dict[str, tuple[str, str | None]] = {}
    for item in doctree.findall(nodes.definition_list_item):
        links = item.findall(addnodes.pending_xref)
        if to_pages := [link for link in links if link["refdomain"] == "doc"]:
            place = to_pages[-1]["reftarget"], to_pages[-1]["reftargetid"]
            taught |= {term.astext(): place for term in item.findall(nodes.term)}
    app.env.metadata[GLOSSARY]["taught"] = taught


def queries(term: str) -> set[str]:
    """What a reader may type for a term."""
    singular = {term.lower(), term.lower().replace("-", " ")}
    return singular | {f"{words}s" for words in singular}


def add_entries(app: Sphinx, error: Exception | None) -> None:
    """Add them to the finished index, since a build may have read only one page."""
    if error or app.builder.format != "html" or GLOSSARY not in app.env.found_docs:
        return
    file = Path(app.outdir, "searchindex.js")
    index = js_index.loads(file.read_text("utf-8"))
    pages, glossary = index["docnames"], app.env.metadata[GLOSSARY]
    for term, (page, heading) in glossary["taught"].items():
        entry, _ = glossary["terms"][term]
        places = [(pages.index(GLOSSARY), entry, True)]  # True for a main entry
        if page in pages:  # a module may leave it out
            headings = app.env.metadata[page]["myst_slugs"]
            _, section, _ = headings.get(heading, (0, "", ""))
            places.insert(0, (pages.index(page), section, True))
        for query in queries(term):
            index["indexentries"][query] = places
    file.write_text(js_index.dumps(index), "utf-8")


def typeset_excerpts(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file(app.config.mathjax_path)
        app.add_js_file("excerpts.js")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", read_sections)
    app.connect("html-page-context", typeset_excerpts)
    app.connect("build-finished", add_entries)
    return {"parallel_read_safe": True}
