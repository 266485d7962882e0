"""A question for the class, from a paragraph that asks the reader to predict."""

import re
from dataclasses import dataclass

from .prose import sentences

CONTEXT = 3  # sentences at most before the question
ORDER = re.compile(r"\**(?:Now p|P)redict\b")
ASIDE = re.compile(rf"^(?:{ORDER.pattern}|\(|Figure)|`")  # what a class has no use for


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
    at = next((k for k, part in enumerate(parts) if ORDER.match(part)), None)
    if at is None:
        return None
    if rest := parts[at].partition(": ")[2]:
        parts[at] = rest[0].upper() + rest[1:]
    asking = [k for k, part in enumerate(parts) if part.rstrip("*").endswith("?")]
    asking = asking or [at]  # "Predict which mode grows." is itself the question
    start = asking[-1]
    while start - 1 in asking:
        start -= 1
    context = [part for part in parts[:start] if not ASIDE.search(part)]
    asked = parts[start : asking[-1] + 1]
    return Question(" ".join(context[-CONTEXT:]), " ".join(asked))
