"""The parts of a chapter that the course kit and the tests rely on."""

import re

from nbformat import NotebookNode

NUMBER = re.compile(r"(?:\d+|[A-Z])\.\d+")
# "Figure 5.2", or "Figures 5.2, 5.3 and A.1". The paper's figures have no dot.
CITATION = re.compile(
    rf"Figure\s{NUMBER.pattern}"
    rf"|Figures\s{NUMBER.pattern}(?:(?:,|,? and| or| to)\s{NUMBER.pattern})*"
)


def anchor(number: str) -> str:
    """The anchor that `plots.show` gives a figure."""
    return f"figure-{number.replace('.', '-').lower()}"


def title(chapter: NotebookNode) -> str:
    """The text of the first heading."""
    return chapter.cells[0].source.partition("\n")[0].removeprefix("# ")


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def kind(cell: NotebookNode) -> str:
    """What a code cell's opening comment calls it: "Figure" for "# Figure: ..."."""
    match = re.match(r"# ([\w-]+):", cell.source)
    return match[1] if match else ""


def figure_of(output: NotebookNode) -> tuple[str, str] | None:
    """The number and caption, if this output is a numbered figure or slider."""
    pattern = rf"Figure ({NUMBER.pattern})\. (.*?)(?: \(Slider: .*)?"
    found = re.fullmatch(pattern, output.get("data", {}).get("text/plain", ""))
    return (found[1], found[2]) if found else None


def figures(chapter: NotebookNode) -> list[tuple[str, str]]:
    """The number and caption of each numbered figure or slider, in order."""
    outputs = (output for cell in chapter.cells for output in cell.get("outputs", []))
    return [found for found in map(figure_of, outputs) if found]


def cited_figures(text: str) -> list[str]:
    """The numbers of the figures that a text cites, in order."""
    return NUMBER.findall(" ".join(CITATION.findall(text)))


def split_at_exercises(
    chapter: NotebookNode,
) -> tuple[list[NotebookNode], list[NotebookNode]]:
    """The cells of the lesson, and the cells from the Exercises heading on."""
    for k, cell in enumerate(chapter.cells):
        if cell.cell_type == "markdown" and cell.source.startswith("## Exercises"):
            return chapter.cells[:k], chapter.cells[k:]
    raise ValueError(f"no cell of {title(chapter)!r} starts with '## Exercises'")
