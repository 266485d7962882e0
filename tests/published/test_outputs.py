"""The text that the notebooks and the README store is what this build computed."""

import re

import nbformat
import numpy as np
import pytest

from tools.execution import cache_folder, executed
from tools.outline import has_tag
from tools.refresh import CHAPTERS, ROOT, TEXT_TYPES


def built(path):
    return executed(path, cache_folder(ROOT, ROOT / "_build"))


def texts(cell):
    """What a cell printed, and then the text of each thing that it displayed."""
    outputs = cell.get("outputs", [])
    printed = "".join(output.get("text", "") for output in outputs)
    bundles = [output.get("data", {}) for output in outputs]
    return [printed, *(x[kind] for x in bundles for kind in TEXT_TYPES if kind in x)]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_the_stored_text_is_the_builds(path):
    """nbval's comparison, without running the long chapters a second time."""
    pairs = zip(nbformat.read(path, 4).cells, built(path).cells, strict=True)
    for stored, computed in pairs:
        if not has_tag(stored, "nbval-ignore-output"):
            assert texts(stored) == texts(computed), "run make refresh"


def estimates(text):
    """Every mean and half-width in the verdict's table."""
    table = text[text.index("| Site |") :].partition("\n\n")[0].replace("−", "-")
    return np.array(re.findall(r"(\S+) ± (\S+)", table), float)


def test_the_readme_has_the_savings_that_the_build_found():
    chapter = built(ROOT / "chapters" / "17_verdict.ipynb")
    computed = estimates("\n\n".join(x for cell in chapter.cells for x in texts(cell)))
    printed = estimates((ROOT / "README.md").read_text("utf-8"))
    assert printed.shape == computed.shape == (14, 2)
    assert np.abs(printed - computed).max() < 0.25  # the climbs amplify rounding
