"""The buttons that need a repository, in a one-page book with this book's settings."""

import os
import shutil
import subprocess
import sys
from urllib.parse import parse_qs

import nbformat
import pytest
from bs4 import BeautifulSoup

from prmimo_lite import __version__
from tools.course.pages import GUIDES
from tools.stored import METADATA, ROOT


@pytest.mark.parametrize("repository", ["OWNER/NAME", ""])
def test_buttons_follow_the_repository_or_are_absent(tmp_path, repository):
    for name in ("tools", "prmimo_lite"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("_config.yml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/one\n")
    for guide in GUIDES:  # the course kit is written from them
        copy = tmp_path / guide.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(guide, copy)
    cells = [nbformat.v4.new_markdown_cell("# One")]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=METADATA)
    nbformat.write(notebook, tmp_path / "chapters" / "one.ipynb")
    subprocess.run(
        [
            shutil.which("jupyter-book", path=os.path.dirname(sys.executable)),
            "build",
            "-W",
            tmp_path,
        ],
        env={
            **os.environ,
            "GITHUB_REPOSITORY": repository,
            "PYTHONPATH": str(tmp_path),
        },
        check=True,
    )
    page = (tmp_path / "_build/html/chapters/one.html").read_text("utf-8")
    if repository:
        assert "/v2/gh/OWNER/NAME/HEAD?urlpath=lab/tree/chapters/one.ipynb" in page
        assert "github.com/OWNER/NAME/blob/HEAD/chapters/one.ipynb" in page
        links = BeautifulSoup(page, "html.parser").select("a[href*='issues/new']")
        button, in_words = links
        assert (
            button["title"] == "Report an error" and button["href"] == in_words["href"]
        )
        address, _, query = button["href"].partition("?")
        assert address == "https://github.com/OWNER/NAME/issues/new"
        assert f"chapters/one\nVersion: {__version__}\n" in parse_qs(query)["body"][0]
    else:
        assert "mybinder" not in page and "github.com" not in page
        assert "Report an error" not in page
