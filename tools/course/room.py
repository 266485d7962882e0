"""How much of a slide a picture needs, for its labels to be read from the back."""

import re
from dataclasses import dataclass

import matplotlib
from nbformat import NotebookNode

from ..pictures import shown_picture
from ..stored import ROOT

LEAST_LABEL = 16  # pixels, on a slide of 1280 by 720
STYLE = matplotlib.rc_params_from_file(ROOT / "prmimo_lite" / "book.mplstyle")
# A number that a drawing call gives as a font's size. Markers and figures have none.
FONT_SIZE = re.compile(
    r"""(?:fontsize|labelsize|\bsize|set_size)["']?[=:(] *([\d.]+)"""
)
SMALLEST_FONT = 5  # points. A smaller `size` is that of something else.
HEIGHT = 520  # pixels, between a heading and a caption
SLIDER_BAR = 36
EQUATION_LINE = 70


@dataclass(frozen=True)
class Room:
    """The least width and height at which to show a picture, in pixels."""

    width: float
    height: float
    has_slider: bool

    @property
    def style(self) -> str:
        """The properties by which deck.css sizes the picture."""
        return f"--least:{self.width:.1f}px;--aspect:{self.width / self.height:.4f}"

    def fits_under(self, equations: list[str]) -> bool:
        """Is there room for it under a slide's heading and these equations?"""
        lines = sum(1 + equation.count(r"\\") for equation in equations)
        taken = lines * EQUATION_LINE + self.has_slider * SLIDER_BAR
        return self.height + taken <= HEIGHT


def smallest_font(source: str) -> float:
    """The smallest size, in points, that the style or this drawing code gives text."""
    sizes = [float(size) for size in FONT_SIZE.findall(source)]
    return min([STYLE["legend.fontsize"], *(x for x in sizes if x >= SMALLEST_FONT)])


def room_for(output: NotebookNode, source: str) -> Room | None:
    """What the picture in an output needs, if it has one. `source` drew it."""
    page = output.get("data", {}).get("text/html", "")
    if 'class="book-figure"' not in page:
        return None
    width, height = shown_picture(output).size
    label = smallest_font(source) * STYLE["figure.dpi"] / 72  # in the picture's pixels
    scale = 1.002 * LEAST_LABEL / label  # a browser rounds a width down
    return Room(scale * width, scale * height, "book-slider" in page)
