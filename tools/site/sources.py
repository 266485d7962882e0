"""Sphinx extension: pages of the package's source, linked to the API reference.

`sphinx.ext.viewcode` writes them, so they need no repository.
"""

import re
from typing import Any

from sphinx.application import Sphinx

BACK = re.compile(r'(id="([\w.]+)">\s*<a class="viewcode-back" href="[^"#]*#)[^"]*')


def mend_links(app: Sphinx, page: str, template: str, context: dict, _: Any) -> None:
    """Lead each link back to the name under which the reference has its object.

    Viewcode assumes that one file's names are all documented under one module. Ours
    are under `prmimo_lite` if it exports them, and otherwise under their own.
    """
    if not page.startswith("_modules/"):
        return
    module = page.removeprefix("_modules/").replace("/", ".")
    documented = app.env.domaindata["py"]["objects"]

    def mended(link: re.Match[str]) -> str:
        names = f"{module}.{link[2]}", f"prmimo_lite.{link[2]}"
        found = [documented[name].node_id for name in names if name in documented]
        return link[1] + found[0] if found else link[0]

    context["body"] = BACK.sub(mended, context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("html-page-context", mend_links)
    return {"parallel_read_safe": True}
