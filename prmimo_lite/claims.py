"""Check what a chapter says, without stopping a reader who has changed a number."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

NOTE = "The text is for the book's own settings. With yours, some of it may not hold."


@contextmanager
def as_in_the_text() -> Iterator[None]:
    """Run some checks of the text's numbers. If one fails, say so in a line and go on.

    With the environment variable ``PRMIMO_STRICT`` set to 1, as it is when the book is
    tested, a failure is an error.
    """
    try:
        yield
    except NameError:  # an earlier cell has not been run, which the reader should know
        raise
    except Exception:
        if os.environ.get("PRMIMO_STRICT") == "1":
            raise
        print(NOTE)
