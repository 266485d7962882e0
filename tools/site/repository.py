"""Sphinx extension: the buttons for Binder, the source and reporting an error."""

import os
import re
import subprocess
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

GITHUB = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?github\.com(?::\d+)?[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def find_repository(setting: str, environment: Mapping[str, str], root: Path) -> str:
    """The setting, else the CI's repository, else a GitHub remote, else nothing.

    The address is rebuilt from owner and name, so a token in a remote never shows.
    """
    if setting and not GITHUB.fullmatch(setting):
        raise ConfigError(
            "repository.url in _config.yml must be empty or of the form "
            f"https://github.com/OWNER/NAME, not {setting!r}"
        )
    server = environment.get("GITHUB_SERVER_URL", "https://github.com")
    from_ci = f"{server}/{environment.get('GITHUB_REPOSITORY', '')}"
    for address in (setting, from_ci, *_remotes(root)):
        if match := GITHUB.fullmatch(address):
            return f"https://github.com/{match[1]}"
    return ""


def _remotes(root: Path) -> list[str]:
    """The remotes' addresses, origin first."""
    if not (root / ".git").exists():  # a copy inside another project's checkout
        return []
    command = ["git", "config", "--get-regexp", r"^remote\..*\.url$"]
    try:
        listing = subprocess.run(command, cwd=root, capture_output=True, text=True)
    except FileNotFoundError:  # no git
        return []
    lines = listing.stdout.splitlines()
    lines.sort(key=lambda line: not line.startswith("remote.origin.url "))
    return [line.partition(" ")[2] for line in lines]


def set_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    url = find_repository(options["repository_url"], os.environ, Path(app.srcdir))
    options["repository_url"] = url
    options["use_repository_button"] = options["use_source_button"] = bool(url)
    if not url:
        options["launch_buttons"] = {}


def report_address(repository: str, page: str, version: str) -> str:
    """A new issue, which already names the page and the book's version."""
    body = (
        f"Page: {page}\nVersion: {version}\n\n"
        "Where is the error (section, equation, figure or exercise)?\n\n"
        "What does the book say, and what should it say?\n"
    )
    query = urlencode({"title": f"Error in {page}", "body": body})
    return f"{repository}/issues/new?{query}"


def offer_report(app: Sphinx, page: str, template: str, context: dict, _: Any) -> None:
    """A button at the top of the page, and the same in words at its foot."""
    if repository := app.config.html_theme_options["repository_url"]:
        address = escape(report_address(repository, page, app.config.version))
        button = {
            "type": "link",
            "url": address,
            "tooltip": "Report an error",
            "icon": "fas fa-bug",
            "label": "book-report-button",
        }
        context["header_buttons"].insert(0, button)
        link = f'<p><a href="{address}">Report an error on this page</a></p>'
        context["theme_extra_footer"] += link


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", set_buttons)
    app.connect("html-page-context", offer_report, priority=502)  # after the theme's
    return {"parallel_read_safe": True}
