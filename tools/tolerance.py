"""Compare a cell's text with its stored text: words exactly, numbers as its tags allow.

A tag such as `within-0.2` covers the numbers that are written like its own:

    within-0.2   numbers with a decimal point
    within-3%    percentages
    within-1     whole numbers

Any other number must be as stored. A mean that is printed with its interval, as in
"35.2 ± 0.4", may never move by more than that interval and one last digit.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

PREFIX = "within-"
NUMBER = re.compile(r"((?<![\w.])[-+−]?\d+(?:\.\d+)?%?)")
TOLERANCE = re.compile(r"\d+(\.\d+)?%?")


def tolerances(tags: Iterable[str]) -> dict[str, Decimal]:
    """The tolerance that the tags state for each way of writing a number."""
    stated = [tag.removeprefix(PREFIX) for tag in tags if tag.startswith(PREFIX)]
    for text in stated:
        if not TOLERANCE.fullmatch(text):
            raise ValueError(
                f"the tag {PREFIX}{text} is not like within-0.2, within-3% or within-1"
            )
    return {_form(text): _value(text) for text in stated}


def agree(fresh: str, stored: str, allowed: dict[str, Decimal]) -> bool:
    """Are the words the same, and the numbers close enough?"""
    new, old = NUMBER.split(fresh), NUMBER.split(stored)  # words, number, words, ...
    if list(map(_unpadded, new[::2])) != list(map(_unpadded, old[::2])):
        return False
    for k in range(1, len(old), 2):
        limit = allowed.get(_form(old[k]), Decimal(0))
        if old[k + 1] == " ± ":
            limit = min(limit, _value(old[k + 2]) + _last_digit(old[k]))
        if _form(new[k]) != _form(old[k]):
            return False
        if abs(_value(new[k]) - _value(old[k])) > limit:
            return False
    return True


def _unpadded(words: str) -> str:
    """A column's padding changes when a number gains a digit or a sign."""
    return re.sub(r" +", " ", words).strip(" ")


def _form(number: str) -> str:
    if number.endswith("%"):
        return "percentage"
    return "decimal" if "." in number else "whole"


def _value(number: str) -> Decimal:
    return Decimal(number.replace("−", "-").removesuffix("%"))


def _last_digit(number: str) -> Decimal:
    decimals = number.removesuffix("%").partition(".")[2]
    return Decimal(10) ** -len(decimals)
