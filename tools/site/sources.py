"""Sphinx extension: mend the links from the pages of source back to the API reference.

`sphinx.ext.viewcode` writes those pages. It assumes that all the names of one file are
documented under one module, but ours are under `prmimo_lite` only if it exports them.
"""

import re
from typing import Any

from sphinx.application import Sphinx

BACK = re.compile(r'(id="([\w.]+)">\s*<a class="viewcode-back" href="[^"#]*#)[^"]*')


def mend_links(app: Sphinx, page: str, template: str, context: dict, _: Any) -> None:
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
