"""What the names in a header mean."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

UNIT = "(?:(?P<unit>deg|rad)(?:rees?|ians?|s)?)?"
SPELLINGS = {  # of each quantity, in lower case and without punctuation
    "link": "link(?:id|index|idx|no|number|name)?",
    "gain": "gains?",
    "gain_re": "gainre(?:al)?",
    "gain_im": "gainim(?:ag|aginary)?",
    "power": "(?:power|gain(?=db))(?P<unit>db[wm]?)?",
    "phase": "phase" + UNIT,
    "aod_az": "aod(?:az|azimuth)?" + UNIT,
    "aoa_az": "aoa(?:az|azimuth)?" + UNIT,
    "aod_zenith": "(?:aodzen(?:ith)?|zod)" + UNIT,
    "aoa_zenith": "(?:aoazen(?:ith)?|zoa)" + UNIT,
    "aod_elevation": "aodelevation" + UNIT,
    "aoa_elevation": "aoaelevation" + UNIT,
    "delay": "delay(?P<unit>n?s)?",  # see PathLayout.offered_delays
}
PATTERNS = {quantity: re.compile(text) for quantity, text in SPELLINGS.items()}
GAIN_FORMS = (("gain_re", "gain_im"), ("power", "phase"), ("gain",))

# Names that we cannot read, yet cannot ignore without risking a wrong channel.
VERTICAL = re.compile(r"\b(ao[ad])?(el\b|elev|zen|theta|[ez]o[ad]\b)(?!.* m$)|ao[ad]el")
GROUPING = re.compile(r"(rx|tx|ue|user|receiver|transmitter) ?(id|index|idx)?")
RECIPES = (
    "Other tools differ in more than names: a path loss, for one, is minus power_db. "
    "See the recipes in docs/ray-tracers.md"
)


class Column(NamedTuple):
    """A column's place in the header, its name as written, and what it holds."""

    position: int
    name: str
    quantity: str  # "unused" if we do not know
    unit: str | None  # None: the quantity needs none. "": it needs one, and has none.
    sign: int = 1


class Layout(Protocol):
    """One kind of table: of paths, or of an antenna's states."""

    expected: str  # an example of a header

    def recognise(self, name: str, position: int = 0) -> Column | None:
        """What a name such as "AoD az (deg)" stands for, if anything."""

    def choose(self, names: Sequence[str], where: str) -> list[Column]:
        """The columns to read. `where` opens each error message."""


class PathLayout:
    """A row for each path. `meanings` is the `columns` argument of `read_paths`.

    With `find_delays`, a column such as "delay_s" is read even if `meanings` does not
    name it. Its name is then left in `found_delays`.
    """

    expected = (
        "gain_re, gain_im, aod_deg, aoa_deg. Say what yours mean, as in "
        f"columns={{'azimuth': 'aod_deg'}}. {RECIPES}"
    )

    def __init__(
        self, meanings: Mapping[str, str | None], find_delays: bool = False
    ) -> None:
        self.find_delays = find_delays
        self.found_delays: list[str] = []
        self.meanings = {letters(str(name)): x for name, x in meanings.items()}
        for name, meaning in meanings.items():
            column = self.recognise(name) if isinstance(meaning, str) else None
            if meaning is not None and (column is None or column.unit == ""):
                raise ValueError(
                    f"columns gives {name!r} the meaning {meaning!r}: use None, 'link' "
                    "or a name with its unit, such as 'aod_zenith_deg'"
                )

    def recognise(self, name: str, position: int = 0) -> Column | None:
        meaning = self.meanings.get(letters(name), letters(name)) or ""
        sign, meaning = -1 if meaning.startswith("-") else 1, letters(meaning)
        for quantity, pattern in PATTERNS.items():
            asked = quantity != "delay" or letters(name) in self.meanings
            if asked and (match := pattern.fullmatch(meaning)):
                unit = match.groupdict("").get("unit")
                return Column(position, name.strip(), quantity, unit, sign)
        return None

    def choose(self, names: Sequence[str], where: str) -> list[Column]:
        self.names, self.where = [name.strip() for name in names], where
        self.known = [c for k, x in enumerate(names) if (c := self.recognise(x, k))]
        self.usable = {c.quantity for c in self.known if c.unit != ""}
        self.unused = [
            Column(k, name, "unused", None)
            for k, name in enumerate(self.names)
            if letters(name) not in self.meanings and not self.recognise(name)
        ]
        for name in self.meanings.keys() - map(letters, names):
            raise self.missing(name)
        chosen = [*self.gain(), self.require("aod_az"), self.require("aoa_az")]
        chosen += self.vertical() + self.link()
        chosen += self.find("delay") or self.offered_delays()
        return chosen + self.unused

    def error(self, name: str, problem: str) -> ValueError:
        return ValueError(f"{self.where}, column {name!r}: {problem}")

    def missing(self, name: str, cure: str = "") -> ValueError:
        names = ", ".join(filter(None, self.names))
        problem = f"missing. The columns are: {names:.300}. {cure}{RECIPES}"
        return self.error(name, problem)

    def find(self, *quantities: str) -> list[Column]:
        """The one column that holds any of these quantities, or none."""
        found = [c for c in self.known if c.quantity in quantities]
        usable = [c for c in found if c.unit != ""]
        # Columns that the caller names as "link" join the file's own.
        if sum(self.meanings.get(letters(c.name)) != "link" for c in usable) > 1:
            problem = f"gives the same quantity as {usable[0].name!r}. Keep one of them"
            raise self.error(usable[1].name, problem)
        if found and not usable:
            units = "_db" if found[0].quantity == "power" else "_deg or _rad"
            problem = f"no unit. End the name in {units}, in the file or with columns="
            raise self.error(found[0].name, problem)
        return usable

    def require(self, quantity: str) -> Column:
        if found := self.find(quantity):
            return found[0]
        unit = {"gain_re": "", "gain_im": "", "power": "_db"}.get(quantity, "_deg")
        name = quantity + unit
        cure = f"If one of them holds it, pass columns={{its name: {name!r}}}. "
        raise self.missing(name, cure)

    def gain(self) -> list[Column]:
        forms = [form for form in GAIN_FORMS if self.usable.issuperset(form)]
        if len(forms) > 1:
            first, second = (self.require(form[0]).name for form in forms[:2])
            raise self.error(second, f"{first!r} gives the gain too. Keep one form")
        present = {c.quantity for c in self.known}
        forms = forms or [form for form in GAIN_FORMS if present.intersection(form)]
        return [self.require(quantity) for quantity in (forms or GAIN_FORMS)[0]]

    def vertical(self) -> list[Column]:
        departure = self.find("aod_zenith", "aod_elevation")
        arrival = self.find("aoa_zenith", "aoa_elevation")
        if departure and arrival:
            return departure + arrival
        for _, name, *_ in self.unused:
            if VERTICAL.search(words(name)):
                raise self.error(
                    name,
                    "this may be a zenith angle, down from the vertical, or an "
                    "elevation, up from the horizon. Say which, with a name such as "
                    "aod_zenith_deg or aoa_elevation_deg, in the file or with columns=",
                )
        if departure or arrival:
            self.require("aoa_zenith" if departure else "aod_zenith")
        return []

    def offered_delays(self) -> list[Column]:
        """Take the column whose own name says that it holds delays, and their unit."""
        for column in list(self.unused):
            match = PATTERNS["delay"].fullmatch(letters(column.name))
            plural = words(column.name) == "delays"  # its s does not mean seconds
            if self.find_delays and match and match["unit"] and not plural:
                self.unused.remove(column)
                self.known.append(column._replace(quantity="delay", unit=match["unit"]))
                self.found_delays.append(column.name)
        return self.find("delay")

    def link(self) -> list[Column]:
        found = self.find("link")
        for _, name, *_ in self.unused:
            if not found and GROUPING.fullmatch(words(name)):
                advice = f"pass columns={{{name!r}: 'link'}}, or else None for 'link'"
                raise self.error(name, f"if it tells links apart, {advice}")
        return found


def words(name: str) -> str:
    """A name in lower case, with spaces for its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.casefold().replace("°", " deg")))


def letters(name: str) -> str:
    """A name without its case and punctuation, which never matter."""
    return words(name).replace(" ", "")
