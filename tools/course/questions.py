"""A question for the class, from a paragraph that asks the reader to predict."""

import re
from dataclasses import dataclass

from .prose import sentences

CONTEXT = 3  # sentences at most before the question


@dataclass
class Question:
    """What is asked, and the sentences that lead to it, as Markdown."""

    context: str
    asked: str


def question(paragraph: str) -> Question | None:
    """The questions round a sentence that starts with "Predict", less its order.

    "Predict, then move the slider: which grows?" asks "Which grows?".
    """
    parts = sentences(paragraph)
    orders = [k for k, part in enumerate(parts) if re.match(r"\**Predict\b", part)]
    if not orders:
        return None
    order = parts[orders[0]]
    rest = order.partition(": ")[2]
    if rest:
        parts[orders[0]] = rest[0].upper() + rest[1:]
    elif re.match(r"\**Predict(,| first| before|\.)", order):
        del parts[orders[0]]
    else:  # "Predict which mode grows." is itself the question
        return Question(_context(parts[: orders[0]]), order)
    asking = [k for k, part in enumerate(parts) if part.rstrip("*").endswith("?")]
    if not asking:
        return Question(
            _context(parts[: orders[0]]), parts[orders[0]] if rest else order
        )
    end = asking[-1] + 1
    start = asking[-1]
    while start - 1 in asking:
        start -= 1
    return Question(_context(parts[:start]), " ".join(parts[start:end]))


def _context(parts: list[str]) -> str:
    """The last few sentences, but for asides and pointers to a figure not yet shown."""
    kept = [part for part in parts if not part.startswith(("(", "Figure"))]
    return " ".join(kept[-CONTEXT:])
