"""The README's table agrees with what Chapter 17 computed in this build."""

import re

import numpy as np

from tools.execution import cache_folder, executed
from tools.refresh import ROOT


def estimates(text):
    """Every mean and half-width in the verdict's table."""
    table = text[text.index("| Site |") :].partition("\n\n")[0].replace("−", "-")
    return np.array(re.findall(r"(\S+) ± (\S+)", table), float)


def test_the_readme_has_the_savings_that_the_build_found():
    cache = cache_folder(ROOT, ROOT / "_build")
    chapter = executed(ROOT / "chapters" / "17_verdict.ipynb", cache)
    outputs = [x for cell in chapter.cells for x in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    computed = estimates("\n\n".join(texts))
    printed = estimates((ROOT / "README.md").read_text("utf-8"))
    assert printed.shape == computed.shape == (21, 2)
    assert np.abs(printed - computed).max() < 0.25  # the climbs amplify rounding
