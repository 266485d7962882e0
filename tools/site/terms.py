"""Which words of a text are uses of the glossary's terms.

A term is found as it is spelt in chapters/glossary.md, or with an s. The tables below
hold the exceptions. A wrong link is worse than none, so a doubtful use is passed over.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ..course import LESSONS, number_of

# Other ways to write a term, as regular expressions. None has an everyday meaning.
SPELLINGS = {
    "CDL profile": r"CDL-[A-E]|clustered delay line",
    "CFPA": r"closed-form power allocation",
    "chain": r"radio chains?",
    "cluster": r"angular spreads?",
    "gradient": r"gradient ascent",
    "impedance": r"impedance matri(?:x|ces)|mutual impedances?",
    "imperfect parts": r"ideal parts",
    "isotropic": r"isotropic elements?",
    "local maximum": r"local maxima",
    "match": r"matching circuits?",
    "mode": r"eigenmodes?",
    "pattern": r"element patterns?",
    "phase shifter": r"shifters?",
    "power gain": r"(?:peak|mean) power gains?",
    "power matrix": r"power matrices",
    "reconfigurable antenna": r"pattern-reconfigurable antennas?",
    "ring": r"one ring|two rings",
    "scheduling": r"schedulers?",
    "SNR": r"signal-to-noise ratio",
    "SOF": r"sequential optimisation framework",
    "spectrum": r"spectra",
    "steering vector": r"steering matri(?:x|ces)",
    "strength": r"(?:mode|path) strengths?",
    "water-filling": r"water-fill(?:s|ed)?|water line",
}
# Phrases that hold a term but mean something else.
NOT_TERMS = (
    "chain rule",
    "covariance matrix",  # the paper's name for the Gram matrix
    "main lobe",
    "null space",
    "null vector",
    "path file",
    "path loss",
    "path vector",
    "quick mode",
    "random stream",
    "side lobe",
    "true capacity",
)

ONE = r"a|an|the|each|every|one|any|no|its|their|our|your|this|whose|\w+['’]s"
MANY = (
    r"the|its|their|our|your|these|those|whose|\w+['’]s|few|fewer|more|many|several"
    r"|\d+|two|three|four|five|six|seven|eight|of|with|for|among"
)
ADJECTIVE = (
    r"best|coarse|even|fixed|independent|lossy|new|non-negative|own|random|real"
    r"|separate|simple|single|small|strong|strongest|tunable|weak|weakest|whole"
)
# A word after "the", "each", "8" and the like is a noun: "the load", not "we load".
NOUN = (
    rf"\b(?:(?:{ONE}) (?:(?:{ADJECTIVE}) )?<\w+(?<!s)>"
    rf"|(?:{MANY}|{ADJECTIVE}) <\w+s>)"
)
ALWAYS = ""
LAST = max((number_of(path) or 0 for path in LESSONS), default=0)


class Everyday(NamedTuple):
    """Where a word that has other meanings too is sure to be the term.

    `context` is sought in the text with the word marked, as in "the <load> of".
    In `chapters` the word also counts if it stands alone in italics.
    """

    chapters: Collection[int]
    context: str = NOUN


def span(first: int, last: int = LAST) -> range:
    return range(first, last + 1)


EVERYDAY = {
    "band": Everyday(span(14), rf"{NOUN}(?! of (?!freq|§|\d))|Hz <band>"),
    "baseline": Everyday(span(17)),
    "block": Everyday(span(14), r"<blocks?> (?:of|under) (?:about )?[\d§]+ symbols"),
    "bound": Everyday(span(4, 13), r"\bthe <bound>(?! on)"),
    "budget": Everyday(span(2, 14), r"\bthe <budget>"),
    "chain": Everyday([1, *span(12)], rf"{NOUN}(?! of)"),
    "cone": Everyday(span(8, 10), rf"{NOUN}|full <cones?>"),
    "covariance": Everyday(span(12), ALWAYS),
    "design": Everyday(span(1), rf"{NOUN}(?! problem)"),
    "directivity": Everyday(span(11), ALWAYS),
    "feed": Everyday([1, *span(11)]),
    "gain": Everyday(span(1), rf"{NOUN}(?! (?:in|over) (?:capacity|rate))"),
    "link": Everyday(span(2), rf"{NOUN}(?! to)|(?:radio|full-size) <links?>"),
    "load": Everyday(span(13)),
    "margin": Everyday(span(7), r"(?:95%|its|their) <margins?>"),
    "match": Everyday(span(15), r"\b(?:fixed|one|its|same|perfect) <match>"),
    "mode": Everyday(span(1), rf"{NOUN}(?! of (?!strength|the channel|equal))"),
    "overlap": Everyday(span(3, 10), r"\b(?:an|the|their|its|every) <overlaps?>"),
    "pilot": Everyday(span(14), ALWAYS),
    "port": Everyday(span(13)),
    "reconfiguration": Everyday(span(11), ALWAYS),
    "ring": Everyday(span(13), rf"{NOUN}|<rings?> of"),
    "setting": Everyday(span(12), r"\b(?:a|one|each|fixed|its) <setting>"),
    "shape": Everyday(span(3, 10), rf"{NOUN}(?! of (?!a column|path|(?:\w+ )?SOF))"),
    "signature": Everyday(span(3, 10), ALWAYS),
    "site": Everyday(span(17), rf"{NOUN}|kinds? of <site>"),
    "size": Everyday(
        span(3, 10),
        r"(?:path['’]s|column['’]s|shapes? and(?: a| the)?) <sizes?>"
        r"|(?:the|their|['’]s) <sizes>(?! of)",
    ),
    "state": Everyday([2, 11], rf"{NOUN}(?! of the art)"),
    "strength": Everyday(
        span(1, 14),
        r"(?:(?:channel|mode|path)['’]s|same|equal|of the) <strengths?>"
        r"|<strength> of \d",
    ),
    "symbol": Everyday([1, *span(12)], rf"{NOUN}(?! §)"),
    "worth": Everyday(
        span(17),
        r"(?:its|their|['’]s) <worth>(?! of)"
        r"|<worth> (?:about )?[\d.]+ (?:fixed )?chains",
    ),
}
# For a page with no number, the chapter whose words it shares.
READ_WITH = {
    "index": LAST,
    "glossary": LAST,
    "in_an_hour": 7,
    "sof_details": 7,
    "ray_conventions": 10,
    "assignment": 11,
    "hand_in": 11,
}


def chapter_of(page: str) -> int:
    """The number that says which meanings a page's words have, or 0 for none."""
    name = page.rpartition("/")[2]
    number = name.partition("_")[0]
    return int(number) if number.isdigit() else READ_WITH.get(name, 0)


class Use(NamedTuple):
    term: str
    start: int
    end: int
    is_everyday: bool

    def is_sure(self, text: str, chapter: int, italic: bool = False) -> bool:
        """Does the word mean here what the glossary says?"""
        if not self.is_everyday:
            return True
        rule = EVERYDAY[self.term]
        if chapter not in rule.chapters:
            return False
        before = text[: self.start][-40:].replace("<", " ")
        after = text[self.end :][:40].replace("<", " ")
        marked = f"{before}<{text[self.start : self.end]}>{after}"
        return italic or bool(re.search(rule.context, marked, re.IGNORECASE))


class Finder:
    """Finds the given terms, but none inside a longer one: no gain in "power gain"."""

    def __init__(self, terms: Iterable[str]) -> None:
        self.patterns = [("", _words(f"{phrase}s?"), False) for phrase in NOT_TERMS]
        for term in terms:
            plain = _words(f"{re.escape(term)}s?")
            self.patterns.append((term, plain, term in EVERYDAY))
            if term in SPELLINGS:
                self.patterns.append((term, _words(SPELLINGS[term]), False))

    def __call__(self, text: str) -> Iterator[Use]:
        uses = [
            Use(term, *found.span(), is_everyday)
            for term, pattern, is_everyday in self.patterns
            for found in pattern.finditer(text)
        ]
        taken = 0
        for use in sorted(uses, key=lambda use: (use.start, -use.end)):
            if use.start >= taken:
                taken = use.end
                if use.term:
                    yield use


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words, and no part of a hyphenated one such as "full-size"."""
    return re.compile(rf"(?<![\w-])(?:{pattern})(?![\w-])", re.IGNORECASE)
