"""How nbval checks the chapters: words exactly, numbers as `tools/tolerance.py` says.

Pictures and widgets are not compared, but their captions are.
"""

import os
from functools import partial

from nbval.plugin import IPyNbCell

from tools.execution import KERNEL_ENVIRONMENT, index_fonts
from tools.refresh import last_chapter_first
from tools.tolerance import agree, tolerances


def pytest_configure(config):
    settings = dict(KERNEL_ENVIRONMENT)
    if config.getoption("nbval_lax"):  # no stored text is compared, so any mode will do
        del settings["PRMIMO_QUICK"]
    os.environ.update(settings)
    index_fonts()


def pytest_collectstart(collector):
    if collector.path.suffix == ".ipynb":
        collector.skip_compare += ("text/html",)


def pytest_collection_modifyitems(items):
    order = last_chapter_first({item.path for item in items})
    items.sort(key=lambda item: order.index(item.path))
    for item in items:
        if isinstance(item, IPyNbCell):
            allowed = tolerances(item.cell.metadata.get("tags", []))
            if allowed:
                item.compare_outputs = partial(compare, item.compare_outputs, allowed)


def compare(exactly, allowed, fresh, stored):
    """Put the stored text in place of any that is close enough, and let nbval judge."""
    for new, old in zip(fresh, stored, strict=False):
        new, old = new.get("data", new), old.get("data", old)
        for key in ("text", "text/plain", "text/markdown"):
            if key in new and key in old and agree(new[key], old[key], allowed):
                new[key] = old[key]
    return exactly(fresh, stored)
