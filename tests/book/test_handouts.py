"""What leaves the book: its version, address, browser copies and server."""

import mimetypes
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection

import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from prmimo_lite import __version__
from tools import serve
from tools.browser import driver, files
from tools.course import kit
from tools.site.redirects import PAGES
from tools.stored import CHAPTERS, ROOT

ADDRESS = "https://example.org/book/"


def test_the_citation_is_valid_and_names_this_version():
    command = [sys.executable, "-m", "check_jsonschema", "CITATION.cff"]
    command += ["--builtin-schema", "vendor.citation-file-format"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == __version__
    settings = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    assert str(citation["date-released"].year) in settings["copyright"]


def test_the_address_is_the_setting_or_else_the_environment(tmp_path, monkeypatch):
    def address(setting, variable):
        (tmp_path / "_config.yml").write_text(f"html: {{baseurl: '{setting}'}}")
        monkeypatch.setenv("BOOK_URL", variable)
        return kit.book_address(tmp_path)

    assert address("", "") == ""
    assert address("", ADDRESS.rstrip("/")) == ADDRESS
    assert address(ADDRESS, "https://example.org/other") == ADDRESS
    for bad in ("example.org/book", f"{ADDRESS}?page=1", f'{ADDRESS}"'):
        with pytest.raises(ValueError, match=r"html\.baseurl .* or BOOK_URL"):
            address("", bad)


def test_a_browser_copy_has_its_figures_but_no_cell_counts_as_run():
    data = {"text/html": "<img>"}
    cell = new_code_cell("x", execution_count=1)
    cell.outputs = [new_output("display_data", data)]
    (shown,) = files.with_figures(new_notebook(cells=[cell])).cells
    assert shown.outputs[0].data == {"text/html": "<img>"}
    assert shown.execution_count is None and cell.execution_count == 1


def test_only_typing_changes_a_copy_s_digest():
    def digest(*cells):
        return files.digest(new_notebook(cells=list(cells)))

    plain = digest(new_code_cell("ab"))
    assert digest(new_code_cell("ab", execution_count=1), new_code_cell("")) == plain
    assert digest(new_code_cell("ba")) != plain != digest(new_markdown_cell("ab"))
    assert digest(new_code_cell("a"), new_code_cell("b")) != plain


def test_every_notebook_that_a_browser_may_hold_remains_or_has_a_successor():
    present = {path.stem for path in CHAPTERS}
    released = {re.split("[/.]", path)[1] for path in files.UNMARKED}
    assert {PAGES.get(name, name) for name in released} - present == set()


def get(port, path):
    connection = HTTPConnection("127.0.0.1", port)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        assert response.headers["Cache-Control"] == "no-cache"
        return response.status, response.headers["Content-Type"], response.read()
    finally:
        connection.close()


def test_a_script_is_served_as_one_whatever_the_system_says(tmp_path, monkeypatch):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")  # as some Windows
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    (tmp_path / "a.js").write_bytes(b"1")
    with driver.serve(tmp_path) as address:
        port = int(re.search(r":(\d+)", address)[1])
        assert get(port, "/a.js") == (200, "text/javascript", b"1")


def test_the_server_in_a_copy_of_the_site_serves_that_copy(tmp_path):
    script = shutil.copy(serve.__file__, tmp_path)

    def refusal(port):
        command = [sys.executable, script, port]
        return subprocess.run(command, capture_output=True, text=True).stderr

    assert "build the book first" in refusal("0")
    (tmp_path / "index.html").write_bytes(b"book")
    assert "cannot serve on 127.0.0.1, port 70000" in refusal("70000")
    command = [sys.executable, script, "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r":(\d+)", server.stdout.readline())[1])
            assert get(port, "/") == (200, "text/html", b"book")
        finally:
            server.terminate()
