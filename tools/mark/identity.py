"""Whose work is it? Students are never merged or split on a guess.

A platform's file name says who handed in, and outranks a typed name. Other work goes
to a student on the class list if its typed name, its folders and its file names point
to that student alone. What is left keeps a row of its own, with the doubt spelled out.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from . import DESIGN

if TYPE_CHECKING:
    from .folders import File

# As in Moodle's mod/assign/classes/downloader.php and Canvas's lib/content_zipper.rb.
# With anonymous marking, Moodle writes "Participant" and Canvas gives no name.
MOODLE = re.compile(
    r"(?:Participant|(?P<name>.+?))_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<rest>.*)"
)
CANVAS = re.compile(
    r"(?:(?P<name>[^A-Z\s.-]*?)_)??(?:LATE_)?(?P<id>[1-9]\d*|anon_[^_]+)_"
    r"(?:(?P<file>[1-9]\d{2,})_|(?=(?:text|link)\.html$))(?P<rest>.+)"
)
FEW = 4  # hand-ins in a folder that may yet be one student's; also, names in a message
T = TypeVar("T")


class Sender(NamedTuple):
    """Who handed a file in, as the platform wrote it into the file's name."""

    platform: str
    id: str
    name: str


@dataclass(eq=False)
class HandIn:
    """Files that came together. `listed` is the student whom their folder names."""

    place: PurePosixPath
    listed: "Student | None" = None
    files: list["File"] = field(default_factory=list)

    @property
    def sender(self) -> Sender | None:
        return self.files[0].sender

    @property
    def is_named(self) -> bool:
        """Does a platform or a folder say whose it is? If not, it may be shared."""
        return bool(self.sender or self.listed)

    @property
    def is_loose_report(self) -> bool:
        return all(file.is_report and not file.owner for file in self.files)

    @property
    def typed(self) -> list[str]:
        return _unique(file.student for file in self.files if file.student)

    @property
    def code(self) -> str:
        return "\n".join(file.source for file in self.files if file.is_entry)


@dataclass(eq=False)
class Student:
    """One row of the gradebook. With `is_held`, it gets no marks.

    Attributes
    ----------
    numbers
        What they may type for a name: a number, a login or an email address.
    account
        The platform and their id there, if the class list is that platform's export.
    maybe
        Work that is not given to them, but may be theirs.
    """

    name: str
    numbers: list[str] = field(default_factory=list)
    account: tuple[str, str] | None = None
    hand_ins: list[HandIn] = field(default_factory=list)
    maybe: list[HandIn] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    is_held: bool = False

    @property
    def number(self) -> str:
        return next(iter(self.numbers), self.account[1] if self.account else "")

    def __str__(self) -> str:
        return f"{self.name} ({self.number})" if self.number else self.name

    def doubt(self, text: str, hold: bool = False) -> None:
        self.doubts.append(text)
        self.is_held |= hold


class Roster:
    """Students, indexed so that a search does not pass through the whole class."""

    def __init__(self, students: list[Student]) -> None:
        self.words = {student: frozenset(_words(student.name)) for student in students}
        counts = Counter(word for words in self.words.values() for word in words)
        self.accounts = {s.account: s for s in students if s.account}
        self.platforms = {platform for platform, _ in self.accounts}
        self.by_number = _index(students, lambda s: map(number_key, s.numbers))
        self.by_spelling = _index(students, lambda s: _spellings(_words(s.name)))
        self.by_word = _index(students, self.words.__getitem__)
        self.by_rarest_word = _index(
            students, lambda s: sorted(self.words[s], key=counts.__getitem__)[:1]
        )

    def find(self, text: str) -> tuple[Student | None, list[Student]]:
        """The one student whom `text` surely means, if any, and all whom it may."""
        keys, words = self._numbers_and_words(text)
        numbered = _look_up(self.by_number, keys)
        given = set(words)
        spelled = _look_up(self.by_spelling, _spellings(words))
        rarest = min(
            words, key=lambda word: len(self.by_word.get(word, [])), default=""
        )
        longer = [s for s in self.by_word.get(rarest, []) if self.words[s] >= given]
        shorter = _look_up(self.by_rarest_word, words)
        shorter = [s for s in shorter if self.words[s] < given]
        candidates = _unique(numbered + spelled + longer + shorter)
        if len(numbered) == 1:  # which the words must not contradict
            own = self.words[numbered[0]]
            agrees = not given or given & own or numbered[0] in spelled
            # A slip in a number often gives a neighbour on the list, of one surname.
            fits_best = numbered[0] in spelled + longer or not (spelled or longer)
            if agrees and fits_best and all(self.words[s] <= own for s in shorter):
                return numbered[0], numbered
        elif not numbered and len(spelled) == 1 and set(longer) <= set(spelled):
            # A number that looks like theirs, but is not, may be a namesake's.
            forms = {_form(number_key(number)) for number in spelled[0].numbers}
            if not any(re.search(r"\d", key) and _form(key) in forms for key in keys):
                return spelled[0], spelled
        return None, candidates

    def named_by(self, path: PurePosixPath) -> Student | None:
        """The student whom a file or folder is surely named for."""
        texts = [path.name, path.stem]
        if canvas := CANVAS.fullmatch(path.name):  # apart from the rest of its download
            texts.append(canvas["name"] or "")
        return next(filter(None, (self.find(text)[0] for text in texts)), None)

    def nearest(self, text: str) -> list[Student]:
        """Those who share the most words with `text`, to suggest and never to match."""
        shared: Counter[Student] = Counter()
        for word in set(_words(text)):
            shared.update(self.by_word.get(word) or self.by_spelling.get(word, []))
            shared.update(self.by_number.get(number_key(word), []))
        most = max(shared.values(), default=0)
        return [student for student, count in shared.items() if count == most]

    def _numbers_and_words(self, text: str) -> tuple[list[str], list[str]]:
        keys = [number_key(text)]
        words = []
        for chunk in re.split(r"[\s,;()]+", text):
            if "@" in chunk or number_key(chunk) in self.by_number:
                keys.append(number_key(chunk))
                continue
            for word in _words(chunk):
                keys.append(number_key(word))
                if word in self.by_word or not re.search(r"\d", word):
                    words.append(word)
        return keys, words


def number_key(number: str) -> str:
    """A number without its punctuation, or the zeros that a spreadsheet drops."""
    return "".join(_words(number)).lstrip("0")


def share_out(files: list["File"], depth: int = 0) -> None:
    """Set the sender and the owner of the files that are below one folder."""
    items = _index(files, lambda file: [file.name.parts[depth]])
    senders = _senders(items, depth)
    for item, inside in items.items():
        here = PurePosixPath(*inside[0].name.parts[: depth + 1])
        if item in senders:
            sender, original = senders[item]
            if not original.strip("."):  # as for Moodle's folders
                original = item if inside[0].name == here else ""
            owner = here.with_name(f"{sender.name}_{sender.id}") if original else here
            for file in inside:
                file.sender = sender
                file.owner = owner
                file.place = owner / original / file.name.relative_to(here)
        elif inside[0].name != here:  # a folder or an archive
            share_out(inside, depth + 1)
            if not any(file.sender for file in inside) and _is_one_persons(inside):
                for file in inside:
                    file.owner = here


def identify(files: list["File"], listed: list[Student] | None = None) -> list[Student]:
    """Give the work to the `listed` students, and add a row for any that is left."""
    roster = Roster(listed or [])
    hand_ins = _hand_ins(files, roster)
    if listed is None:
        students = [_as_handed_in(hand_in) for hand_in in hand_ins]
        roster = Roster(students)
        _flag_splits(students, roster)
    else:
        students = listed + _give_to_listed(hand_ins, roster)
    for student in students:
        senders = _unique(h.sender.id for h in student.hand_ins if h.sender)
        if len(senders) > 1:
            student.doubt(f"the accounts {_some(senders)} fit this student", hold=True)
        for hand_in in student.hand_ins:
            _check_names(student, hand_in, roster)
    _hold_copies(students)
    return students


def _senders(
    items: dict[str, list["File"]], depth: int
) -> dict[str, tuple[Sender, str]]:
    """The sender and original name of each item in a folder that a platform named."""
    moodle = {item: found for item in items if (found := MOODLE.fullmatch(item))}
    canvas = {item: found for item in items if (found := CANVAS.fullmatch(item))}
    if not _is_from_canvas(items, canvas, depth):
        canvas = {}
    return {
        item: (Sender(platform, found["id"], found["name"] or ""), found["rest"])
        for platform, matches in [("Canvas", canvas), ("Moodle", moodle)]
        for item, found in matches.items()
    }


def _is_from_canvas(
    items: dict[str, list["File"]], named: dict[str, re.Match[str]], depth: int
) -> bool:
    """A student's own mimo_2027_1001_final.ipynb has the form of Canvas's names too."""
    entries = [item for item in items if any(file.is_entry for file in items[item])]
    if 2 * len(named.keys() & entries) < len(entries):
        return False
    if len({found["name"] or found["id"] for found in named.values()}) > 1:
        return bool(entries) or depth == 0
    return depth == 0 and _is_one_persons([f for item in named for f in items[item]])


def _is_one_persons(files: list["File"]) -> bool:
    """Do the folder's entries all give one name, or else hold the same code?"""
    entries = [file for file in files if file.is_entry]
    forms = [file for file in entries if file.is_form] or entries
    return len({_name_key(file.student) or file.source for file in forms}) <= 1


def _hand_ins(files: list["File"], roster: Roster) -> list[HandIn]:
    """Group the files. Loose data is nobody's, and so with no list is a report."""
    used = {other for file in files if not file.owner for other in file.beside}
    found: dict[Hashable, HandIn] = {}
    for file in files:
        if file in used and not file.is_entry:
            continue
        place = file.owner or file.name
        listed = None
        parts = [*reversed(file.name.parents), place]
        for part in parts if roster.words and not file.sender else []:
            if listed := roster.named_by(part):
                place = part
                break
        is_work = file.is_entry or file.may_hide_an_entry
        if file.owner or listed or is_work or (roster.words and file.is_report):
            hand_in = found.setdefault(file.sender or place, HandIn(place, listed))
            hand_in.files.append(file)
    return list(found.values())


def _as_handed_in(hand_in: HandIn) -> Student:
    """A row for work that no class list accounts for."""
    if sender := hand_in.sender:
        name = sender.name or next(iter(hand_in.typed), "")
        return Student(name, account=(sender.platform, sender.id), hand_ins=[hand_in])
    if hand_in.typed:
        return Student(hand_in.typed[0], hand_ins=[hand_in])
    return Student("", hand_ins=[hand_in], doubts=["no name was given"])


def _give_to_listed(hand_ins: list[HandIn], roster: Roster) -> list[Student]:
    """Match each hand-in, and return a held row for each that has no sure match."""
    whose = {hand_in: _whose(hand_in, roster) for hand_in in hand_ins}
    neighbours = _neighbours(hand_ins)
    for hand_in, (student, _) in whose.items():
        if student:
            student.hand_ins.append(hand_in)
    left = []
    for hand_in, (student, candidates) in whose.items():
        if student:
            continue
        row = _as_handed_in(hand_in)
        alike = candidates or roster.nearest(row.name or str(hand_in.files[0].name))
        if hand_in.is_loose_report and alike and all(s.hand_ins for s in alike):
            continue  # whoever wrote it has a row with their work
        if len(alike) <= FEW:
            candidates = alike
        beside = [s for h in neighbours.get(hand_in, []) if (s := whose[h][0])]
        for candidate in _unique(candidates + beside):
            candidate.maybe.append(hand_in)
        row.doubt("no sure match on the class list", hold=True)
        if names := _unique(alike + beside):
            row.doubt(f"it may belong to {_some(names, ' or ')}")
        left.append(row)
    return left


def _whose(hand_in: HandIn, roster: Roster) -> tuple[Student | None, list[Student]]:
    """The listed student who surely handed it in, or else those who may have."""
    typed = [roster.find(name) for name in hand_in.typed]
    claimed = [sure for sure, _ in typed if sure]
    sender = hand_in.sender
    reported = []  # which can contradict a claim, but says nothing of the notebook
    if not sender:
        claimed += _named([f for f in hand_in.files if f.is_entry], roster)
        reported = _named([f for f in hand_in.files if f.is_report], roster)
    claimed = _unique([hand_in.listed, *claimed] if hand_in.listed else claimed)
    mentioned = claimed + reported + [s for _, found in typed for s in found]
    if sender and (student := roster.accounts.get((sender.platform, sender.id))):
        # Moodle puts a group's id where a student's would be, so check the name too.
        words = _words(sender.name) if sender.platform == "Moodle" else []
        own = roster.words[student]
        if not words or not own or own.intersection(words):
            return student, []
    if sender and sender.name:
        student, candidates = roster.find(sender.name)
        if sender.platform in roster.platforms:  # whose export lacks the sender
            return None, _unique(candidates + mentioned)
        if not student and len(claimed) == 1 and claimed[0] in candidates:
            student = claimed[0]  # a typed number tells namesakes apart
        return student, _unique(candidates + mentioned)
    is_alone = len(claimed) == 1 and set(reported) <= set(claimed)
    if is_alone and all(claimed[0] in found for _, found in typed if found):
        return claimed[0], []
    return None, _unique(mentioned)


def _named(files: list["File"], roster: Roster) -> list[Student]:
    """The students whom these files, or any of their folders, are named for."""
    paths = _unique(path for file in files for path in [file.name, *file.name.parents])
    return [student for path in paths if (student := roster.named_by(path))]


def _neighbours(hand_ins: list[HandIn]) -> dict[HandIn, list[HandIn]]:
    """The hand-ins that were split from each, and may be the same student's."""
    unsent = [h for h in hand_ins if not h.sender and not h.is_loose_report]
    unsent = [h for h in unsent if h.place.parent.name]
    return {
        hand_in: [other for other in inside if other is not hand_in]
        for inside in _index(unsent, lambda h: [h.place.parent]).values()
        if len(inside) <= FEW and not all(h.files[0].owner for h in inside)
        for hand_in in inside
    }


def _flag_splits(students: list[Student], roster: Roster) -> None:
    """With no class list, point out the rows that may be one student's."""
    rows = {student.hand_ins[0]: student for student in students}
    neighbours = _neighbours(list(rows))
    alike = {hand_in: neighbours.get(hand_in, []) for hand_in in rows}
    for hand_in, student in rows.items():
        if hand_in.sender:
            continue
        spelled = _look_up(roster.by_spelling, _spellings(_words(student.name)))
        for other in (spelled + roster.find(student.name)[1])[: FEW + 1]:
            if other is not student:
                theirs = other.hand_ins[0]
                alike[hand_in].append(theirs)
                alike[theirs].append(hand_in)
                if (
                    other in spelled
                    and DESIGN in hand_in.code
                    and DESIGN in theirs.code
                ):
                    student.is_held = other.is_held = True
    for hand_in, others in alike.items():
        if others:
            places = _some([other.place for other in _unique(others)])
            rows[hand_in].doubt(f"may be the same student as in {places}")


def _check_names(student: Student, hand_in: HandIn, roster: Roster) -> None:
    """Point out a typed name that is someone else's, and hold a mixture of names."""
    names = [set(_words(name)) for name in hand_in.typed]
    meant = {roster.find(name)[0] for name in hand_in.typed}
    are_unlike = len(names) > 1 and not set.intersection(*names)
    if len(meant - {None}) > 1 or (are_unlike and meant != {student}):
        student.doubt(f"its notebooks name {_some(hand_in.typed)}", hold=True)
    elif student in roster.words and hand_in.is_named:
        own = roster.words[student]
        for name, words in zip(hand_in.typed, names, strict=True):
            others = roster.find(name)[1]
            if student in others:  # a namesake is no news, but a partner is
                others = [s for s in others if _is_apart(roster.words[s], own, words)]
            elif hand_in.listed and not others and not words & own:
                student.doubt(f"the notebook names {name}, who is not on the list")
            if others:
                student.doubt(f"the notebook names {_some(others)}")


def _is_apart(theirs: frozenset[str], own: frozenset[str], typed: set[str]) -> bool:
    """Is another name meant for itself, and not just for the words that it shares?"""
    return not theirs & own or bool(theirs & (typed - own))


def _hold_copies(students: list[Student]) -> None:
    """Hold every row whose notebook is in another row too, with the typed name."""
    owners = {f: s for s in students for h in s.hand_ins for f in h.files if f.student}
    for files in _index(owners, lambda f: [(_name_key(f.student), f.source)]).values():
        rows = _unique(owners[file] for file in files)
        if len(rows) > 1:
            places = _some([file.name for file in files])
            for student in rows:
                student.doubt(f"one name and the same code are in {places}", hold=True)


def _words(text: str) -> list[str]:
    """The words of a name, with no capitals, accents or punctuation."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in text)
    return "".join(kept).split()


def _form(number: str) -> str:
    return re.sub(r"\d", "0", number)


def _name_key(text: str) -> str:
    return " ".join(sorted(_words(text)))


def _spellings(words: list[str]) -> list[str]:
    """A name run together, as Canvas writes it, with the surname first or last."""
    return ["".join(words[k:] + words[:k]) for k in range(len(words))]


def _index(items: Iterable[T], keys: Callable[[T], Iterable]) -> dict:
    found = defaultdict(list)
    for item in items:
        for key in _unique(keys(item)):
            found[key].append(item)
    return {key: alike for key, alike in found.items() if key}


def _look_up(index: dict, keys: Iterable[str]) -> list[Student]:
    return _unique(student for key in keys for student in index.get(key, []))


def _unique(items: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(items))


def _some(items: list, joint: str = ", ") -> str:
    more = f", and {len(items) - FEW} more" if len(items) > FEW else ""
    return joint.join(map(str, items[:FEW])) + more
