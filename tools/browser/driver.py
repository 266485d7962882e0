"""Serve a built book and work its browser edition in Chromium, as a reader would."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, BrowserContext, Page, Route, sync_playwright

from ..serve import Handler, Server
from . import runtime

PATIENCE = 600_000  # milliseconds for Python to start
CELLS = "jupyterapp.shell.currentWidget.context.model.toJSON().cells"


def online() -> bool:
    """May a test fetch Pyodide from its official address?"""
    return os.environ.get("PYODIDE_ONLINE") == "1"


@contextmanager
def serve(folder: Path, base: str = "/") -> Iterator[str]:
    """Yield the address of `folder`, served on this machine under the path `base`."""

    class UnderBase(Handler):
        def translate_path(self, path: str) -> str:
            if not path.startswith(base):
                return ""  # no such file
            return super().translate_path(path[len(base) - 1 :])

        def log_message(self, *arguments: Any) -> None:
            pass

    handler = partial(UnderBase, directory=str(folder))
    with Server(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{base}"
        finally:
            server.shutdown()


@contextmanager
def chromium() -> Iterator[Browser]:
    """A headless browser that, unless `online`, can reach only this machine."""
    names = [os.environ.get("CHROMIUM", "chromium"), "google-chrome"]
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        raise ValueError("install Chromium, or set CHROMIUM to its path")
    rules = "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    offline = ["--no-proxy-server", f"--host-resolver-rules={rules}"]
    with sync_playwright() as playwright:
        arguments = [] if online() else offline
        yield playwright.chromium.launch(executable_path=found, args=arguments)


def new_reader(browser: Browser, requests: list[str]) -> BrowserContext:
    """A fresh profile, which adds every outside address it asks for to `requests`.

    Pyodide's are answered from the PYODIDE folder, or let through if `online`.
    All others are blocked.
    """
    copy = runtime.local_copy()

    def is_outside(url: str) -> bool:
        return url.startswith("http") and not url.startswith("http://127.0.0.1:")

    def answer(route: Route) -> None:
        url = route.request.url
        requests.append(url)
        if url.startswith(runtime.OFFICIAL) and online():
            route.continue_()
        elif url.startswith(runtime.OFFICIAL) and copy:
            file = copy / url.removeprefix(runtime.OFFICIAL)
            route.fulfill(path=file, headers={"Access-Control-Allow-Origin": "*"})
        else:
            route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(120_000)
    context.route(is_outside, answer)
    return context


def wait_until_ready(page: Page) -> None:
    page.locator("#book-status", has_text="Ready").wait_for(timeout=PATIENCE)


def run_all(page: Page) -> list[str]:
    """Run the notebook as it stands. List its errors, warnings and cells not run."""
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    faults: list[str] = []
    for number, cell in enumerate(page.evaluate(CELLS), 1):
        for output in cell.get("outputs", []):
            if output["output_type"] == "error":
                first_line = cell["source"].partition("\n")[0]
                error = f"{output['ename']}: {output['evalue']}"
                return [*faults, f"cell {number} ({first_line}): {error}"]
            if output.get("name") == "stderr":
                faults.append(f"cell {number}: {output['text']}")
        if cell["cell_type"] == "code" and cell["execution_count"] is None:
            faults.append(f"cell {number} did not run")
    return faults
