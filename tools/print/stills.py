"""Sphinx extension: print each figure with its caption, and each slider as stills."""

import hashlib
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes
from PIL import Image, ImageOps
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.texescape import escape

from ..pictures import decode
from ..site.cells import bundles

# Widths, as shares of a line. A row of stills may reach a little into the margins.
FULL, ROW, GAP = 0.8, 1.14, 0.04
FULL_PIXELS = 960  # a figure in the book's style
LEGIBLE = 0.54 / FULL_PIXELS  # the scale at which its lettering is about 6 points


def stills(output: BeautifulSoup) -> list[tuple[Image.Image, str]]:
    """The pictures to print, each with its label."""
    pictures = output.select("img.book-figure")
    if not output.select(".book-slider"):
        return [(decode(pictures[0]), "")]
    (box,), (control,) = output.select(".book-slider"), output.select("input")
    texts = re.sub(r"(^|\|)-", r"\1−", str(control["data-texts"])).split("|")
    return [
        (decode(pictures[k]), f"{control['aria-label']} = {texts[k]}")
        for k in map(int, str(box["data-stills"]).split())
    ]


def trimmed(pictures: list[Image.Image]) -> list[Image.Image]:
    """The pictures without the white border that they share."""
    boxes = [ImageOps.invert(p).getbbox() or (0, 0, *p.size) for p in pictures]
    left, top, right, bottom = zip(*boxes, strict=True)
    box = min(left), min(top), max(right), max(bottom)
    return [p.crop(box) if p.size == pictures[0].size else p for p in pictures]


def grid(count: int, pixels: int) -> tuple[int, float]:
    """As many columns as stay legible, and the width of each."""
    for columns in range(count, 1, -1):
        width = (ROW - GAP * (columns - 1)) / columns
        if width / pixels >= LEGIBLE:
            return columns, min(width, FULL * pixels / FULL_PIXELS)
    return 1, min(1, FULL * pixels / FULL_PIXELS)


class PrintFigures(SphinxPostTransform):
    default_priority = 3  # before MyST-NB keeps one format of each output
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for bundle, data in bundles(self.document):
            if 'class="book-figure"' in data.get("text/html", ""):
                output = BeautifulSoup(data["text/html"], "html.parser")
                latex = self.figure(output)
                bundle.replace_self(nodes.raw("", latex, format="latex"))

    def figure(self, output: BeautifulSoup) -> str:
        pictures, labels = zip(*stills(output), strict=True)
        cropped = trimmed(list(pictures))
        files = [self.save(picture) for picture in cropped]
        columns, width = grid(len(files), cropped[0].width)
        cells = [
            rf"\bookstill{{{width:.3f}}}{{{file}}}{{{escape(label, 'xelatex')}}}"
            for file, label in zip(files, labels, strict=True)
        ]
        gap = rf"\hspace{{{GAP}\linewidth}}"
        lines = [
            rf"\bookrow{{{gap.join(cells[k : k + columns])}}}"
            for k in range(0, len(cells), columns)
        ]
        for caption in output.select("figcaption"):
            name = "".join(bold.extract().text for bold in caption.select("b"))
            words = (escape(text.strip(), "xelatex") for text in (name, caption.text))
            lines.append(r"\bookcaption{{{}}}{{{}}}".format(*words))
        for figure in output.select("figure[id]"):  # only a cited figure may float
            place = ":".join(self.env.domaindata["std"]["anonlabels"][figure["id"]])
            label = rf"\phantomsection\label{{\detokenize{{{place}}}}}"
            return "\n".join([r"\begin{figure}[!htbp]", label, *lines, r"\end{figure}"])
        return "\n".join([r"\begin{bookfixed}", *lines, r"\end{bookfixed}"])

    def save(self, picture: Image.Image) -> str:
        name = f"still-{hashlib.sha256(picture.tobytes()).hexdigest()[:16]}.png"
        picture.save(Path(self.app.outdir) / name)
        return name


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(PrintFigures)
    return {"parallel_read_safe": True}
