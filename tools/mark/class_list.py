"""Read a class list, and fill in the marks if it is a platform's export."""

import csv
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from prmimo_lite.channels.files.encoding import read_lines

from .identity import Student, number_key
from .sheet import no_formula

DELIMITERS = ",;\t|"
HEADINGS = {  # in small letters, with no spaces or punctuation
    "first": r"(first|given|fore)names?",
    "last": r"(last|family|sur)name",
    "name": r"(full|student)?names?|students?",
    "number": r"(student|candidate|matric\w*|reg\w*|sisuser)?(id)?(id|no|numbers?)",
    "login": r"sisloginid|login|username|email(address)?",
}
# The columns that each importer needs, and the form of those that hold grades, as in
# Canvas's lib/gradebook_importer.rb, and Moodle's mod/assign/feedback/offline and
# grade/import/csv.
CANVAS = {"id", "sisloginid", "section"}
WORKSHEET = {"identifier", "grade", "lastmodifiedgrade"}
CANVAS_GRADES = r".* \(\d+\)"
MOODLE_GRADES = r"(?!.* total \().* \(Real\)"
TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)
NO_GRADE = ("", "-")


class ClassList:
    """A table of students. If it is an export, `column` is where the marks go.

    Raises
    ------
    ValueError
        If the table or the column cannot be read without a guess.
    """

    def __init__(self, path: Path, column: str | None = None) -> None:
        self.path = path
        (_, self.header), *body = _table(path)
        self.keys = [_key(heading) for heading in self.header]
        self.is_canvas = set(self.keys) >= CANVAS
        self.is_worksheet = set(self.keys) >= WORKSHEET
        self.rows = [cells for _, cells in body]
        self.kinds = [_kind(key) for key in self.keys]
        # Beside a column of student numbers, this one counts rows, or is Canvas's own.
        other = "id" if self.is_canvas else "no"
        if other in self.keys and (self.is_canvas or self.kinds.count("number") > 1):
            self.kinds[self.keys.index(other)] = None
        self.column = self._choose(column)
        self.students: dict[Student, list[str]] = {}
        self.most = ""  # that the column allows, if the export says
        seen: dict[object, int] = {}
        for row, cells in body:
            if self.is_canvas and "Points Possible" in cells[0]:
                self.most = cells[self.column or 0]
                continue
            if self.is_canvas and not cells[0].strip() and not self._cell(cells, "id"):
                continue  # which says how grades are posted
            self.most = self._cell(cells, "maximumgrade") or self.most
            student = self._student(cells, f"{path}, row {row}")
            key = student.account or number_key(student.number) or student
            if seen.setdefault(key, row) != row:
                raise ValueError(
                    f"{path}: rows {seen[key]} and {row} both have the number "
                    f"{student.number}. Keep one row for each student"
                )
            self.students[student] = cells
        if not self.students:
            raise ValueError(f"{path}: there are no students below the headings")

    def write_upload(self, path: Path, marks: Mapping[Student, int]) -> list[Student]:
        """Write the export with its marks. Return those who keep another grade."""
        assert self.column is not None
        kept = []
        for student, cells in self.students.items():
            if student in marks:
                grade = cells[self.column].strip()
                if grade in NO_GRADE:
                    cells[self.column] = str(marks[student])
                elif not is_equal(grade, marks[student]):
                    kept.append(student)
        # Both importers take commas. With a byte-order mark, Canvas's misses LastName.
        encoding = "utf-8" if self.is_canvas else "utf-8-sig"
        with path.open("x", encoding=encoding, newline="") as file:
            rows = [self.header, *self.rows]
            csv.writer(file).writerows(map(_as_cell, cells) for cells in rows)
        return kept

    def _choose(self, wanted: str | None) -> int | None:
        form = CANVAS_GRADES if self.is_canvas else MOODLE_GRADES
        form = "Grade" if self.is_worksheet else form
        grades = [h for h in self.header if re.fullmatch(form, h, re.IGNORECASE)]
        if not grades and not self.is_canvas and wanted is None:
            return None
        chosen = [h for h in grades if _key(wanted or "") in _key(h)]
        chosen = [h for h in chosen if h == wanted] or chosen
        if not grades:
            raise ValueError(
                f"{self.path} has no column for an assignment's marks: create the "
                "assignment on Moodle or Canvas, and export again"
            )
        if len(chosen) != 1:
            raise ValueError(
                f"{self.path}: say with --column which one gets the marks, of "
                + ", ".join(map(repr, grades))
            )
        return self.header.index(chosen[0])

    def _cell(self, cells: list[str], key: str) -> str:
        return cells[self.keys.index(key)].strip() if key in self.keys else ""

    def _student(self, cells: list[str], where: str) -> Student:
        found: dict[str, list[str]] = {kind: [] for kind in HEADINGS}
        for kind, cell in zip(self.kinds, cells, strict=True):
            text = " ".join(cell.split()).removeprefix("'")
            if text and kind:
                # A column headed "Student" may hold either names or numbers.
                is_number = kind == "name" and re.fullmatch(r"\S*\d\S*", text)
                found["number" if is_number else kind].append(text)
        names = found["first"] + found["last"]
        if len(names) < 2:  # "Name" may stand for either, or for both
            whole = found["name"][:1]
            names = whole + [part for part in names if part not in "".join(whole)]
        numbers = [
            re.sub(r"^(\d+)[.,]0$", r"\1", text)
            for text in found["number"] + found["login"]
            if re.search(r"[\d@]", text)  # and not a stand-in, such as "n/a"
        ]
        student = Student(" ".join(names), numbers)
        if self.is_canvas or self.is_worksheet:
            given = self._cell(cells, "id" if self.is_canvas else "identifier")
            if not (digits := re.fullmatch(r"\D*(\d+)(?:[.,]0+)?", given)):
                raise ValueError(f"{where}: {given!r} is not an id. Export it again")
            student.account = "Canvas" if self.is_canvas else "Moodle", digits[1]
        elif re.fullmatch(r"\d[.,]\d+E\+\d+", student.number, re.IGNORECASE):
            raise ValueError(
                f"{where}: a spreadsheet has rounded the number to {student.number}. "
                "Format its column as text, and save the list again from the original"
            )
        elif not re.search(r"\w", str(student)):
            raise ValueError(f"{where} has neither a name nor a number")
        return student


def is_equal(text: str, number: int) -> bool:
    """Is it this whole number, with any decimal mark and zeros?"""
    return bool(re.fullmatch(rf"{number}([.,]0*)?", text.strip()))


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _kind(key: str) -> str | None:
    return next((k for k, form in HEADINGS.items() if re.fullmatch(form, key)), None)


def _table(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The headings and each row that is not empty, of one width, with their places."""
    lines = list(read_lines(path))
    if any("\0" in line for line in lines):
        raise ValueError(f"{path} is not text: save or export it as CSV")
    start, delimiter = _find_headings(path, lines)
    reader = csv.reader(lines[start:], delimiter=delimiter, strict=True)
    row = start + 1
    width = 0
    try:
        for cells in reader:
            filled = [k for k, cell in enumerate(cells, 1) if cell.strip()]
            if not width:
                cells = [cell.strip() for cell in cells]
                width = filled[-1]
            if filled and (filled[-1] > width or len(cells) < width):
                raise ValueError(
                    f"{path}, row {row} has {len(cells)} cells, and the headings "
                    f"{width}. Look for a lost cell, or a stray {delimiter!r}"
                )
            if filled and not TOTAL.fullmatch(cells[filled[0] - 1].strip()):
                yield row, cells[:width]
            row = start + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{path}, row {row}: a quote is out of place") from error


def _find_headings(path: Path, lines: list[str]) -> tuple[int, str]:
    """The first line and delimiter that give the most known headings."""

    def known(place: tuple[int, str]) -> int:
        cells = next(csv.reader([lines[place[0]]], delimiter=place[1]), [])
        keys = {_key(cell) for cell in cells}
        return sum(bool(_kind(key)) for key in keys) + (keys >= WORKSHEET)

    places = [(k, d) for k in range(min(len(lines), 50)) for d in DELIMITERS]
    best = max(places, key=known, default=None)
    if best is None or not known(best):
        raise ValueError(
            f"{path} has no row of headings such as Name,Number. Add one, or if it is "
            "an export, make it again with the platform set to English"
        )
    return best


def _as_cell(text: str) -> str:
    """Text that is no formula. A grade, even "-" or a negative one, is left alone."""
    return text if re.fullmatch(r"[-+]?[\d.,\s]*%?", text) else no_formula(text)
