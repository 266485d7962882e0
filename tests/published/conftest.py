"""A headless browser, and a server for what `make test-published` has built."""

import re
from pathlib import Path

import pytest

from tools.browser import driver, runtime
from tools.contents import BOOK, book_title
from tools.stored import CHAPTERS, ROOT

SAMPLE = ("01", "05", "17")  # the first chapter, the paper's method, and the last
NEVER_STARTS = "self.loadPyodide = () => new Promise(() => {})"


def pytest_addoption(parser):
    text = "run only this notebook in the browser edition; may be repeated"
    parser.addoption("--chapter", action="append", default=[], help=text)
    text = f"open only chapters {SAMPLE} in the browser, and all the other pages"
    parser.addoption("--sample", action="store_true", help=text)


def pytest_collection_modifyitems(config, items):
    def is_left_out(item):
        chapter = re.search(r"(?<=[\[/])\d\d(?=_)", item.name)
        return "browser" in item.fixturenames and chapter and chapter[0] not in SAMPLE

    if config.getoption("sample", False):
        config.hook.pytest_deselected(items=list(filter(is_left_out, items)))
        items[:] = [item for item in items if not is_left_out(item)]


def pytest_runtest_setup():
    if book_title() != BOOK:
        pytest.skip("these describe the whole book; a module's build checks its links")


def pytest_generate_tests(metafunc):
    if "chosen_notebook" in metafunc.fixturenames:
        chosen = [Path(x).resolve() for x in metafunc.config.getoption("chapter", [])]
        if unknown := [str(path) for path in chosen if path not in CHAPTERS]:
            raise pytest.UsageError(f"not a notebook in chapters/: {unknown}")
        metafunc.parametrize(
            "chosen_notebook", chosen or CHAPTERS, ids=lambda p: p.stem
        )


@pytest.fixture(scope="session")
def site():
    """The site, under a base path as on GitHub Pages."""
    folder = ROOT / "_build" / "html"
    assert folder.is_dir(), "build the book first: make test-published"
    with driver.serve(folder, "/some/book/") as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    with driver.chromium() as launched:
        yield launched


@pytest.fixture
def requests():
    """The outside addresses that the reader's browser has asked for."""
    return []


@pytest.fixture
def page(browser, requests, request):
    """A new reader's tab. Python starts in it only if the test is marked for that."""
    with driver.new_reader(browser, requests) as reader:
        if not request.node.get_closest_marker("pyodide"):
            script = {"body": NEVER_STARTS, "content_type": "text/javascript"}
            reader.route("**/pyodide.js", lambda route: route.fulfill(**script))
        elif not runtime.local_copy() and not driver.online():
            pytest.skip("no Pyodide: set PYODIDE=folder or PYODIDE_ONLINE=1")
        yield reader.new_page()
    assert [url for url in requests if not url.startswith(runtime.OFFICIAL)] == []


@pytest.fixture
def stand_in(page):
    """In place of Python, a worker that answers at once: see stand_in.js."""
    page.context.add_init_script(path=Path(__file__).with_name("stand_in.js"))


@pytest.fixture(scope="session")
def open_page(browser):
    """Opens a page. Its `faults` list outside requests (all blocked) and failures."""

    def open_(address):
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(90_000)
        page.faults = []

        def outside(url):
            return url.startswith("http") and not url.startswith("http://127.0.0.1:")

        def block(route):
            page.faults.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(outside, block)
        page.on("requestfailed", lambda r: page.faults.append(f"failed: {r.url}"))
        page.on("response", lambda r: r.status < 400 or page.faults.append(r.url))
        page.goto(address)
        return page

    return open_
