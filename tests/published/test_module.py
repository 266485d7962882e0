"""The teaching page's recipe for one's own module, followed in a copy of the book."""

import json
import os
import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

import nbformat
import pytest
from bs4 import BeautifulSoup

from tools.contents import BOOK
from tools.outline import has_tag
from tools.stored import ROOT

TITLE = "EE4: Antennas & arrays"
CREDIT = f"Adapted from the book “{BOOK}”"
LESSONS = ["05_sof", "13_coupled_antennas"]
CONTENTS = f"""
format: jb-book
root: chapters/index
parts:
  - caption: Numbered, as the glossary should not be
    numbered: true
    chapters:
      - file: chapters/glossary
      - file: chapters/{LESSONS[0]}
  - caption: Not numbered, as Chapter 13 should be
    chapters:
      - file: chapters/ray_conventions
      - file: chapters/{LESSONS[1]}.ipynb
      - file: chapters/notes
"""
NOTES = """# Notes
Left out: [*the* bound](04_problem_formulation.ipynb#the-bound), and (4.1).

Broken: [a page](04_gone.ipynb), [a heading](06_cfpa.ipynb#gone), and (4.99).
"""
SECRET = "zugzwang"
STALE = ["chapters/06_cfpa.html", "_sources/chapters/06_cfpa.ipynb", "old-title.pdf"]


def hide_a_solution(path):
    """Put SECRET in a solution's text and output, and tag only its text."""
    notebook = nbformat.read(path, 4)
    text, code = [cell for cell in notebook.cells if has_tag(cell, "solution")][:2]
    text.source = text.source.replace("dropdown\n", f"dropdown\n{SECRET} ")
    code.outputs.append(nbformat.v4.new_output("stream", text=SECRET))
    text.metadata.tags.append("remove-cell")
    nbformat.write(notebook, path)


def run(folder, *command):
    environment = {**os.environ, "PYTHONPATH": str(folder), "BOOK_URL": ""}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def build(folder, builder):
    program = shutil.which("jupyter-book", path=os.path.dirname(sys.executable))
    return run(
        folder, program, "build", ".", "-Wn", "--keep-going", "--builder", builder
    )


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    folder = tmp_path_factory.mktemp("module")
    for name in ("tools", "prmimo_lite", "chapters", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    settings = (ROOT / "_config.yml").read_text("utf-8")
    settings = settings.replace(f"title: {BOOK}", f'title: "{TITLE}"')
    (folder / "_config.yml").write_text(settings, "utf-8")
    (folder / "_toc.yml").write_text(CONTENTS, "utf-8")
    (folder / "chapters" / "notes.md").write_text(NOTES, "utf-8")
    hide_a_solution(folder / "chapters" / f"{LESSONS[0]}.ipynb")
    left_by_the_whole_book = [f"html/{name}" for name in STALE]
    for name in [*left_by_the_whole_book, "course/slides/06_cfpa.html"]:
        (folder / "_build" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "_build" / name).touch()
    return folder


@pytest.fixture(scope="module")
def built(module):
    return build(module, "html")


@pytest.fixture(scope="module")
def html(module, built):
    return module / "_build" / "html"


def page(html, name):
    text = (html / "chapters" / f"{name}.html").read_text("utf-8")
    return BeautifulSoup(text, "html.parser")


def stems(folder):
    return {file.stem for file in folder.glob("*.*")}


def test_only_what_is_really_broken_fails_the_build(built, html):
    warnings = re.findall(r"WARNING: .*", built.stderr)
    assert built.returncode != 0 and len(warnings) == 3, built.stderr
    for cause in ("04_gone.ipynb", "no heading #gone", "(4.99)"):
        assert cause in " ".join(warnings)
    left_out = page(html, "notes").select_one("article p")
    assert left_out.text == "Left out: the bound, and (4.1)."
    assert left_out.em.text == "the" and not left_out.a


def test_every_product_holds_only_the_module(html):
    notebooks = {"index", "ray_conventions", *LESSONS}
    assert stems(html / "chapters") == {*notebooks, "glossary", "notes"}
    for product in ("browser/files", "course"):
        assert stems(html / product / "chapters") == notebooks
        assert stems(html / product / "worksheets") == set(LESSONS)
    assert stems(html / "course" / "slides") == set(LESSONS)
    assert list((html / "course").glob("*.html")) == []  # the lecturer's guides
    assert [name for name in STALE if (html / name).exists()] == []


def test_no_link_leads_to_what_is_left_out(html):
    links = {}
    for file in html.glob("chapters/*.html"):
        links[file] = [a["href"] for a in page(html, file.stem).select("a[href]")]
    for file in [*html.glob("course/**/*.ipynb"), *html.glob("browser/files/*/*")]:
        cells = nbformat.read(file, 4).cells
        text = " ".join(c.source for c in cells if c.cell_type == "markdown")
        names = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))", text)
        links[file] = [x for x in names if x != "glossary.md"]  # opens the site's page
    readme = html / "course" / "README.md"
    links[readme] = re.findall(r"\]\((.+?)\)", readme.read_text("utf-8"))
    for file, found in links.items():
        local = [re.split("[#?]", x)[0] for x in found if not re.match(r"\w+:", x)]
        assert [x for x in local if not (file.parent / x).exists()] == [], file
    assert "HAS_HELP = false" in (html / "browser/lab/index.html").read_text("utf-8")


def test_every_product_has_the_title_and_credits_the_book(html):
    assert page(html, "index").select_one("article h1").text == f"{TITLE}#"
    assert CREDIT in page(html, "glossary").select_one(".bd-footer-content").text
    settings = json.loads((html / "browser" / "jupyter-lite.json").read_text("utf-8"))
    assert settings["jupyter-config-data"]["appName"] == TITLE
    for name in ("README.md", "worksheets/05_sof.ipynb", "slides/05_sof.html"):
        text = (html / "course" / name).read_text("utf-8").replace("&amp;", "&")
        assert TITLE in text and CREDIT in text, name


def test_a_chapter_and_its_exercises_keep_their_numbers(html):
    for name, number in zip(LESSONS, (5, 13), strict=True):
        chapter = page(html, name)
        assert chapter.select_one("article h1").text.startswith(f"{number}. ")
        assert chapter.select_one(".bd-sidenav a.current").text.startswith(f"{number}.")
        found = [x.text.strip() for x in chapter.select(".exercise .caption-number")]
        assert found == [f"Exercise {number}.{k + 1}" for k in range(len(found))] != []
    assert page(html, "05_sof").select_one("article h2").text.startswith("5.1. ")
    assert page(html, "glossary").select_one("article h1").text == "Glossary#"


def test_a_removed_solution_is_in_no_file(module, html):
    assert SECRET in (module / "chapters" / "05_sof.ipynb").read_text("utf-8")
    files = {x: x.read_bytes() for x in html.rglob("*") if x.is_file()}
    with ZipFile(html / "course-kit.zip") as archive:
        files |= {name: archive.read(name) for name in archive.namelist()}
    assert [name for name, data in files.items() if SECRET.encode() in data] == []
    chapter = page(html, "05_sof")
    assert len(chapter.select(".solution")) == len(chapter.select(".exercise")) - 1


def test_make_course_writes_the_same_kit(module):
    done = run(module, sys.executable, "-m", "tools.course")
    assert "2 lessons" in done.stdout, done.stderr
    assert stems(module / "_build" / "course" / "slides") == set(LESSONS)


def test_print_has_the_same_title_numbers_and_solutions(module):
    assert build(module, "latex").stderr.count("WARNING") == 3
    tex = (module / "_build" / "latex" / "book.tex").read_text("utf-8")
    assert r"\title{EE4: Antennas \& arrays}" in tex and CREDIT in tex
    numbers = re.findall(r"\\book(?:number|letter)\{\d+\}", tex)
    assert numbers == [r"\booknumber{5}", r"\bookletter{2}", r"\booknumber{13}"]
    assert "Solution to Exercise 13.1 " in tex and "Exercise 5.1 " in tex
    assert SECRET not in tex and "Solution to Exercise 5.1 " not in tex
