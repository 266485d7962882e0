"""The README's table is Chapter 17's. tests/published compares it with a fresh run."""

import nbformat

from tools.stored import ROOT


def test_the_verdicts_table_is_the_one_that_the_chapter_stores():
    chapter = nbformat.read(ROOT / "chapters" / "17_verdict.ipynb", 4)
    outputs = [x for cell in chapter.cells for x in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    (table,) = [text for text in texts if text.startswith("| Site |")]
    assert table in (ROOT / "README.md").read_text("utf-8"), "copy it from Chapter 17"
