"""What the README and the front page repeat of the verdict is Chapter 17's."""

import re

import nbformat
import pytest

from tools.stored import ROOT

README = (ROOT / "README.md").read_text("utf-8")
# The README's words for a site, and the chapter's.
SITES = {
    "Many, on one side of it": "10 clusters, in front",
    "A few, on any side": "2 clusters, all round",
}
RECEIVERS = {"1": "", "8": "8 users, "}
WORTHS = ("Rings' worth", "Against well-placed wires")


def table(text, first_heading):
    """The Markdown table that opens so, as a {heading: cell} for each row."""
    lines = text[text.index(f"| {first_heading} |") :].split("\n\n")[0].splitlines()
    headings, _, *rows = ([x.strip() for x in s.split("|")[1:-1]] for s in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def chains(words):
    """The fewest and the most chains that some words allow, ignoring an interval."""
    numbers = [round(float(x)) for x in re.findall(r"[\d.]+", words.partition("(")[0])]
    if words.startswith("over"):
        return numbers[0] + 1, float("inf")
    if words.startswith("at least"):
        return numbers[0], float("inf")
    if words.startswith(("at most", "under")):
        return 0, numbers[0]
    return numbers[0], numbers[-1]


def assert_worth(words, row):
    """The words must cover the worth against either kind of fixed antenna."""
    fewest, most = chains(words)
    for heading in WORTHS:
        low, high = chains(row[heading])
        assert fewest <= low and high <= most, (words, row)


@pytest.fixture(scope="module")
def verdict():
    chapter = nbformat.read(ROOT / "chapters" / "17_verdict.ipynb", 4)
    outputs = [x for cell in chapter.cells for x in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    the_map = next(x for x in texts if x.startswith("| Site |"))
    return {row["Site"]: row for row in table(the_map, "Site")}


def test_the_readme_s_table_agrees_with_the_chapter_s(verdict):
    rows = table(README, "Paths from the transmitter")
    assert len(rows) == len(SITES) * len(RECEIVERS)
    for row in rows:
        site, receivers, saved, worth = row.values()
        stored = verdict[RECEIVERS[receivers] + SITES[site]]
        assert saved == stored["Rings save (dB)"].split()[0]
        assert_worth(worth, stored)


def test_the_front_page_s_chains_agree_with_the_chapter_s(verdict):
    cells = nbformat.read(ROOT / "chapters" / "index.ipynb", 4).cells
    prose = " ".join(cell.source for cell in cells)
    pattern = r"does the work of (?:a fixed array with )?([^.]+)\."
    in_front, all_round, users = re.findall(pattern, prose)
    assert_worth(in_front, verdict["10 clusters, in front"])
    assert_worth(all_round, verdict["2 clusters, all round"])
    assert_worth(users, verdict["8 users, 2 clusters, all round"])
