"""The course kit: `slides`, `worksheets`, `pages` to read, and the package's wheel.

`kit` writes it, to a folder of its own or into the site.
"""

from pathlib import Path

from prmimo_lite import __version__

from ..stored import CHAPTERS

FOLDER = "course"  # inside the built book
ARCHIVE = "course-kit.zip"
HAND_IN = "hand_in.ipynb"
WHEEL = f"prmimo_lite-{__version__}-py3-none-any.whl"
REQUIREMENTS = "requirements.txt"  # names the wheel, at an address that never changes
# What a worksheet imports beside the package. It draws no slider, so any ipywidgets
# will do. The extra `plots` would replace Colab's with one reported not to draw there.
LIBRARIES = ["matplotlib>=3.8.4", "ipywidgets"]


def number_of(notebook: Path) -> int | None:
    """A lesson's number. Only the numbered notebooks are lessons."""
    number = notebook.name.partition("_")[0]
    return int(number) if number.isdigit() else None


LESSONS = [path for path in CHAPTERS if number_of(path)]
