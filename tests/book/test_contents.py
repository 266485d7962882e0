"""Which pages and cells are published. tests/published/test_module.py builds them."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import contents
from tools.course import LESSONS


def test_under_its_own_title_the_book_leaves_out_no_page():
    """A link to a page that was forgotten would turn into plain text, unnoticed."""
    advice = "add these pages to _toc.yml, or give your module a title in _config.yml"
    assert contents.book_title() != contents.BOOK or not contents.left_out(), advice


def test_a_page_is_listed_with_or_without_its_suffix_or_by_a_glob(
    tmp_path, monkeypatch
):
    names = ["index.ipynb", "01_a.ipynb", "02_b.ipynb", "11_c.ipynb", "d.md", "e.md"]
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- glob: 0*\n- file: d.md\n"
    )
    monkeypatch.setattr(contents, "ROOT", tmp_path)
    monkeypatch.setattr(contents, "PAGES", [tmp_path / name for name in names])
    left_out = contents.left_out.__wrapped__()
    assert {page.name for page in left_out} == {"11_c.ipynb", "e.md"}


@pytest.mark.parametrize("tag", contents.REMOVED)
@pytest.mark.parametrize(
    ("tagged", "kept"), [(1, "adef"), (2, "adef"), (3, "abcef"), (5, "abcd")]
)
def test_a_tag_on_either_of_a_solution_s_cells_removes_both(tag, tagged, kept):
    cells = [
        kind(text, metadata={"tags": ["solution"] if text in "bcef" else []})
        for kind, text in zip(
            [new_markdown_cell, new_markdown_cell, new_code_cell] * 2,
            "abcdef",
            strict=True,
        )
    ]
    cells[tagged].metadata.tags.append(tag)
    stored = new_notebook(cells=cells)
    assert "".join(c.source for c in contents.for_students(stored).cells) == kept
    assert len(stored.cells) == 6


def test_a_link_to_what_is_left_out_keeps_only_its_words(monkeypatch):
    first, second, third = LESSONS[:3]
    monkeypatch.setattr(contents, "left_out", lambda: {second})
    others = f"[b]({third.name}) [c](#x) [d](https://d.org/{second.name})"
    text = f'[a]({second.name}#x) [s]({second.name} "slides") {others}'
    stored = new_notebook(cells=[new_markdown_cell(text)])
    assert contents.as_published(first, stored).cells[0].source == f"a s {others}"
