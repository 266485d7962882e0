"""Read a notebook: its code, its student's name, and the scorecards that it shows."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from . import DESIGN, Refusal

MAX_BYTES = 100 * 2**20
MAX_NAME = 100
ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".gz", ".tgz")
NAME_LABEL = re.compile(r"name\s+or\s+number[*_ ]*[:：]", re.IGNORECASE)
OWN_LABEL = re.compile(  # for a student who typed over ours
    r"^[*_# ]*(?:name|student(?: name| number| id)?)[*_ ]*[:：]",
    re.IGNORECASE | re.MULTILINE,
)
CARD = re.compile(  # on the public links, of a design that keeps to the rules
    r"\bseed=0, (.*)\n(?:.*\n){1,8}?Your share is (-?\d{1,6})%.*$(?!\nAgainst)",
    re.MULTILINE,
)
CHECK = re.compile(  # what check_entry prints for a design that keeps to the rules
    r"^(budget=.*)\n(?:.*\n){1,8}?Feasibility: (\d+) .* a share of (-?\d{1,6})%",
    re.MULTILINE,
)


class NotANotebook(Refusal):
    """A file that neither looks like a notebook nor is named as one, as a report."""


@dataclass(frozen=True)
class Notebook:
    """What the marker needs of a notebook.

    Attributes
    ----------
    cells
        The code to run, by its place among the code cells, counted from 1.
    student
        What follows "Name or number:", or None if the notebook has no such line.
    shown
        For each set of rules, the best share on a scorecard in the saved outputs.
    passed_check
        Whether a saved check_entry told the student that the design is repeatable.
    """

    cells: dict[int, str]
    notes: list[str]
    student: str | None = None
    shown: dict[str, int] = field(default_factory=dict)
    passed_check: bool = False

    @property
    def code(self) -> str:
        return "\n".join(self.cells.values())

    @property
    def is_entry(self) -> bool:
        """Could this be meant for marking? A worksheet or a page of plots is not."""
        signs = (DESIGN, "exercises.assignment")
        return self.student is not None or any(sign in self.code for sign in signs)


def read_notebook(path: Path) -> Notebook:
    """A notebook is known by its content, as browsers and platforms rename files."""
    misnamed = path.suffix.lower() != ".ipynb"
    content = b""
    try:
        cells = _cells(content := _content(path))
    except ValueError as error:
        if path.suffix.lower() in ARCHIVES:
            raise NotANotebook("an archive: unpack it, if it holds an entry") from error
        if misnamed and (_is_foreign(content) or b'"cell_type"' not in content):
            raise NotANotebook("not a notebook") from error
        raise Refusal(f"not a readable notebook: {error}") from error
    code = [cell for cell in cells if cell.get("cell_type") == "code"]
    notes = ["a notebook, though its name does not end in .ipynb"] if misnamed else []
    # The solution in an old copy of the assignment would replace the student's design.
    solutions = [k for k, cell in enumerate(code, 1) if _is_solution(cell)]
    notes += [f"code cell {k} is tagged as a solution, and not run" for k in solutions]
    sources = {k: _source(c, k) for k, c in enumerate(code, 1) if k not in solutions}
    student = _student(cells, NAME_LABEL)
    if not student:
        prose = [cell for cell in cells if cell.get("cell_type") != "code"]
        student = _student(prose, OWN_LABEL) or student
    printed = ["".join(_printed(cell)) for cell in code]
    return Notebook(sources, notes, student, _shown(printed), _passed_check(printed))


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise Refusal("cannot be opened: a link, a locked folder or a special file")
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"it is over {MAX_BYTES >> 20} MB, so clear its outputs")
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"cannot be opened: {error.strerror}") from error


def _is_foreign(content: bytes) -> bool:
    return content.lstrip().startswith((b"%PDF", b"PK\x03\x04", b"<"))


def _cells(content: bytes) -> list[dict]:
    if not content.strip():
        raise ValueError("the file is empty")
    if _is_foreign(content):
        raise ValueError(
            "it is a PDF, an archive or a web page under a notebook's name"
        )
    try:
        notebook = json.loads(content)  # detects UTF-8, UTF-16 and byte-order marks
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8, so save it as UTF-8") from error
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"its JSON is damaged or cut short ({error})") from error
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(c, dict) for c in cells):
        raise ValueError("it has no list of cells, so save it again from Jupyter")
    return cells


def _is_solution(cell: dict) -> bool:
    metadata = cell.get("metadata")
    tags = metadata.get("tags") if isinstance(metadata, dict) else None
    return isinstance(tags, list) and "solution" in tags


def _source(cell: dict, number: int) -> str:
    source = cell.get("source")
    lines = source if isinstance(source, list) else [source]
    if not all(isinstance(line, str) for line in lines):
        raise Refusal(f"not a readable notebook: code cell {number} holds no text")
    return "".join(map(str, lines))


def _text(value: object) -> str:
    """A notebook stores text whole, or as a list of lines."""
    lines = value if isinstance(value, list) else [value]
    text = "".join(line for line in lines if isinstance(line, str))
    return text.replace("\r\n", "\n")


def _student(cells: list[dict], label: re.Pattern[str]) -> str | None:
    """The name after the label: on its line, below it, or alone in the next cell."""
    names = []
    for cell, following in zip(cells, [*cells[1:], {}], strict=False):
        _, *answer = label.split(_text(cell.get("source")), maxsplit=1)
        if not answer:
            continue
        lines = answer[0].split("\n")
        if cell.get("cell_type") == "code":
            lines = lines[:1]  # a comment
        elif following.get("cell_type") in ("markdown", "raw"):
            alone = _text(following.get("source")).strip()
            if len(alone.split()) <= 6 and not alone.endswith((".", ":")):
                lines.append(alone)
        lines[1:] = [line for line in lines[1:] if not line.startswith("#")]
        names.append(next(filter(None, map(_without_markup, lines)), ""))
    return next(filter(None, names), "") if names else None


def _without_markup(line: str) -> str:
    line = re.sub(r"</?(?:br|b|i|u|em|strong|span|font)\b[^>]*>|&nbsp;", " ", line)
    line = re.sub(r"\*\*|[`\u200b\ufeff]", "", line)
    line = unicodedata.normalize("NFC", line)  # an accent can be stored in two ways
    return " ".join(line.split()).strip("*_ ")[:MAX_NAME]


def _shown(printed: list[str]) -> dict[str, int]:
    best: dict[str, int] = {}
    for text in printed:
        checks = [(rules, share) for rules, _, share in CHECK.findall(text)]
        for rules, share in CARD.findall(text) + checks:
            best[rules] = max(int(share), best.get(rules, int(share)))
    return best


def _passed_check(printed: list[str]) -> bool:
    """The stored starter's check shows 0%, and is not the student's own."""
    checks = [check for text in printed for check in CHECK.findall(text)]
    return any(marks != "0" and share != "0" for _, marks, share in checks)


def _printed(cell: dict) -> Iterator[str]:
    outputs = cell.get("outputs")
    for output in outputs if isinstance(outputs, list) else []:
        if isinstance(output, dict):
            yield _text(output.get("text"))
            if isinstance(data := output.get("data"), dict):
                yield f"\n{_text(data.get('text/plain'))}\n"
