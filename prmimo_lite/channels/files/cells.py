"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections import Counter

REAL = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
NUMBER = re.compile(rf"[+-]?{REAL}")
COMPLEX = re.compile(rf"(?:[+-]?{REAL}(?=[+-]))?[+-]?{REAL}[ij]")
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[.,'’\s][0-9]{3})+(?:[.,][0-9]*)?")
# The typographic minus sign, and the full-width forms of East Asian keyboards.
TO_ASCII = {0x2212: ord("-")} | {0xFEE0 + code: code for code in range(33, 127)}
UNBOUNDED = ("gain_re", "gain_im", "phase")  # only these could be in the thousands
NOT_COMPLEX = (
    "is not complex, and a gain needs its phase. Give gain_re and gain_im, or power_db "
    "and phase_deg"
)


def read_number(text: str, quantity: str) -> float | complex:
    """The value of a cell with no padding: complex for "gain", and otherwise real."""
    if not text:
        raise ValueError("the cell is empty")
    if not text.isascii():
        text = text.translate(TO_ASCII)
    if quantity == "gain":
        text = re.sub(
            r"\s*(?:\+\s*)?([+-])\s*", r"\1", " ".join(text.strip("()").split())
        )
        if not COMPLEX.fullmatch(text):
            raise ValueError(f"{text!r:.40} {NOT_COMPLEX}")
        return complex(text.replace(",", ".").replace("i", "j"))
    if not NUMBER.fullmatch(text):
        hint = ". Remove the thousands separator" if GROUPED.fullmatch(text) else ""
        raise ValueError(f"{text!r:.40} is not a number{hint}")
    return float(text.replace(",", "."))


class DecimalMarks:
    """Decides from a whole table whether a cell such as 1,234 is a decimal."""

    def __init__(self, delimiter: str) -> None:
        self.decimal = {"," if delimiter == ";" else "."}  # usual, or shown by a cell
        self.seen: set[str] = set()
        self.doubts: dict[str, str] = {}  # the first such cell with each mark

    def note(self, text: str, quantity: str, row: int, name: str) -> None:
        """Record which decimal mark this cell uses, and whether it is ambiguous."""
        mark = "," if "," in text else "." if "." in text else None
        if mark:
            self.seen.add(mark)
            doubtful = len(text) <= 8 and GROUPED.fullmatch(text)
            if doubtful and mark not in self.doubts:
                self.doubts[mark] = f"row {row}, column {name!r}: {text!r}"
            if not doubtful or quantity not in UNBOUNDED:
                self.decimal.add(mark)

    def check(self, source: object) -> None:
        """Raise if a cell is ambiguous and the other cells do not settle it."""
        for mark, place in self.doubts.items():
            if len(self.seen) > 1 or mark not in self.decimal:
                raise ValueError(
                    f"{source}, {place} may have a decimal mark or a thousands "
                    "separator. Remove the separator, or add a zero to the decimals"
                )


class LastDigits:
    """Notices that a column's last number has fewer decimals than all those above."""

    FEWEST_ROWS = 8  # fewer may have the same number of decimals by chance

    def __init__(self) -> None:
        self.lengths: Counter[int] = Counter()
        self.last = 0

    def note(self, text: str) -> None:
        """Count what follows this cell's decimal mark, with any exponent."""
        self.last = len(text.replace(",", ".").rstrip().partition(".")[2])
        self.lengths[self.last] += 1

    def fall_short(self) -> bool:
        """Whether every other cell has one length, and the last is shorter."""
        above = self.lengths - Counter([self.last])
        alike = len(above) == 1 and above.total() >= self.FEWEST_ROWS
        return alike and self.last < min(above)
