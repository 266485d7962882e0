"""The book's figure style, and how figures and tables reach the page."""

import base64
import html
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from PIL import Image, features

from .studies.results import MonteCarloResult, confidence_interval

_KIND = "webp" if features.check("webp") else "png"  # WebP is a fifth smaller

# One colour, line and marker for each scheme, throughout the book.
SCHEMES = {
    "bound": ("#000000", ":", ""),
    "physical": ("#666666", "--", "o"),
    "SOF + CFPA": ("#0072B2", "-", "s"),
    "SOF + CFPA, as (21)": ("#D55E00", "-.", "v"),
    "weighted SOF + CFPA": ("#D55E00", "-.", "v"),
    "SOF alone": ("#56B4E9", "--", "<"),
    "CFPA alone": ("#E69F00", "--", ">"),
    "SOF + equal amplitudes": ("#882255", ":", "P"),
    "random + CFPA": ("#999933", "-.", "x"),
    "optimal": ("#009E73", "-", "D"),
    "single pattern": ("#CC79A7", "-.", "^"),
    "best fixed": ("#8C510A", ":", "p"),
    "fitted SOF + CFPA": ("#0072B2", "--", "+"),
    "lobes": ("#5E3C99", "-", "h"),
    "switched": ("#B2182B", "-.", "*"),
    "isotropic": ("#666666", "--", "o"),
    "loads": ("#D55E00", "-", "s"),
    "phase shifters": ("#0072B2", "-.", "D"),
}
# For a reader's own designs. No scheme above has any of these colours or markers.
OWN_COLOURS = ("#E7298A", "#117733", "#332288", "#A6761D", "#17A2A8", "#7F0000")
OWN_MARKERS = ("X", "d", "H", "1", "8")
DASHES = ("-", "--", "-.", ":")


def use_style() -> None:
    """Draw every later figure in the book's style, whatever style was in use."""
    plt.style.use(["default", Path(__file__).with_name("book.mplstyle")])


def scheme(name: str, **changes: Any) -> dict[str, Any]:
    """Keywords for ``ax.plot`` in a scheme's style; other names get only a label.

    Examples
    --------
    >>> scheme("bound", label="ideal")
    {'color': '#000000', 'linestyle': ':', 'marker': '', 'label': 'ideal'}
    """
    look = zip(("color", "linestyle", "marker"), SCHEMES.get(name, ()), strict=False)
    return {**dict(look), "label": name, **changes}


def capacity_curves(ax: Axes, result: MonteCarloResult, label: str = "") -> None:
    """Plot each design's mean capacity against SNR, with its 95% interval.

    The book's designs keep their looks, and any other gets one of its own. To draw
    several results on the same axes, give each a `label`, which the legend adds to the
    names of its designs.
    """
    order = np.argsort(result.snr_db)
    snr_db = result.snr_db[order]
    for name, mean in result.mean.items():
        look = _unused_look(ax, name)
        legend = f"{name}, {label}" if label else name
        ax.plot(snr_db, mean[order], label=legend, **look)
        low, high = result.interval[name][:, order]
        if snr_db[0] == snr_db[-1]:  # a band would have no width
            ax.vlines(snr_db, low, high, color=look["color"], linestyle="-")
        else:
            ax.fill_between(snr_db, low, high, color=look["color"], alpha=0.25)
    what = f"added capacity over {result.baseline}" if result.baseline else "capacity"
    ax.set(xlabel="SNR (dB)", ylabel=f"{what} (bit/s/Hz)")
    ax.legend()


def _unused_look(ax: Axes, name: str) -> dict[str, Any]:
    """A look for a design's curve. Drawn again, it has other dashes and is hollow."""
    earlier = [line.get_gid() for line in ax.lines if line.get_gid()]
    if name in SCHEMES:
        colour, dashes, marker = SCHEMES[name]
    else:
        names = dict.fromkeys([*earlier, name])
        k = [x for x in names if x not in SCHEMES].index(name)
        colour = OWN_COLOURS[k % len(OWN_COLOURS)]
        dashes = DASHES[k % len(DASHES)]
        marker = OWN_MARKERS[k % len(OWN_MARKERS)]
    repeats = earlier.count(name)
    return {
        "color": colour,
        "linestyle": DASHES[(DASHES.index(dashes) + repeats) % len(DASHES)],
        "marker": marker or "_",
        "fillstyle": "none" if repeats else "full",
        "gid": name,
    }


def heat_map(ax: Axes, matrix: ArrayLike, label: str = "", **options: Any) -> AxesImage:
    """Draw a matrix, counting rows and columns from 1. `label` adds a colour bar."""
    if np.ndim(matrix) != 2:
        raise ValueError(f"matrix must have two axes, not the shape {np.shape(matrix)}")
    if np.iscomplexobj(matrix):
        raise ValueError("matrix is complex: draw abs(matrix), or its real part")
    rows, columns = np.shape(matrix)
    bottom, top = rows + 0.5, 0.5
    if (options.get("origin") or plt.rcParams["image.origin"]) == "lower":
        bottom, top = top, bottom
    defaults: dict[str, Any] = {
        "aspect": "auto",
        "interpolation": "nearest",
        "extent": (0.5, columns + 0.5, bottom, top),
    }
    image = ax.imshow(matrix, **(defaults | options))
    ax.grid(False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
    if label:
        ax.figure.colorbar(image, ax=ax, label=label)
    return image


def broadside_up(ax: PolarAxes, full_circle: bool = False) -> None:
    """Set polar axes to the book's angles: 0 points up, and positive is clockwise."""
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    if full_circle:
        ax.set_thetalim(-np.pi, np.pi)
        ax.set_xticks(np.radians(np.arange(-135, 181, 45)))
    else:
        ax.set_thetalim(-np.pi / 2, np.pi / 2)
        ax.set_xticks(np.radians(np.arange(-90, 91, 30)))
    ax.yaxis.set_major_locator(MaxNLocator(3))


def show(figure: Figure, alt: str, *, number: str = "", caption: str = "") -> None:
    """Display and close a figure. `alt` describes it to someone who cannot see it.

    `number`, such as "5.2", and `caption`, in plain text, are shown beneath it.
    """
    picture = render(figure)
    bundle = {
        "text/html": _captioned(image_tag(picture, alt), number, caption),
        "image/png": encode(picture, "png"),
        "text/plain": f"Figure {number}. {caption}" if number else f"Figure: {alt}",
    }
    display(bundle, raw=True)


def estimate(samples: ArrayLike, digits: int = 1, signed: bool = False) -> str:
    """The mean of some samples, and half the width of its 95% interval.

    Examples
    --------
    >>> estimate([1, 2, 3], signed=True)
    '+2.0 ± 2.5'
    """
    if any(size > 1 for size in np.shape(samples)[1:]):
        raise ValueError(
            f"samples has the shape {np.shape(samples)}, and one estimate would pool "
            "its columns: pass one SNR's column, such as samples[:, 0]"
        )
    low, high = confidence_interval(np.ravel(samples))
    mean = round(float(np.mean(np.ravel(samples))), digits) + 0  # never "-0.0"
    text = f"{mean:{'+' * signed}.{digits}f} ± {(high - low) / 2:.{digits}f}"
    return text.replace("-", "−")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Display a table. Cells are Markdown; floats get two decimals."""
    lines = []
    for row in [header, ["---"] * len(header), *rows]:
        if len(row) != len(header):
            raise ValueError(f"the header has {len(header)} cells, unlike row {row}")
        lines.append("| " + " | ".join(map(_cell, row)) + " |")
    text = "\n".join(lines)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:z.2f}"  # the z turns -0.00 into 0.00
    return str(value)


def render(figure: Figure) -> Image.Image:
    """Draw and close a figure. A palette of 256 colours keeps pages light."""
    plt.close(figure)
    if to_rgba(figure.get_facecolor())[3] < 1:  # a page may be dark behind it
        figure.set_facecolor("white")
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # savefig draws twice
    picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
    return picture.quantize(256, Image.Quantize.MAXCOVERAGE)


def encode(picture: Image.Image, kind: str) -> str:
    """A picture as the base64 text of a PNG or lossless WebP file."""
    buffer = io.BytesIO()
    picture.save(buffer, format=kind, lossless=True, method=1, quality=20)  # low effort
    return base64.b64encode(buffer.getvalue()).decode()


def image_tag(picture: Image.Image, alt: str, hidden: bool = False) -> str:
    """A self-contained HTML image."""
    if not alt.strip():
        raise ValueError("alt is empty: say what the figure shows")
    return (
        f'<img class="book-figure" alt="{html.escape(alt)}" width="720" '
        f'style="max-width:100%;height:auto{";display:none" if hidden else ""}" '
        f'src="data:image/{_KIND};base64,{encode(picture, _KIND)}">'
    )


def _captioned(body: str, number: str, caption: str) -> str:
    """Put a caption under some HTML, and give it an anchor such as figure-5-2."""
    if not isinstance(number, str):
        raise ValueError(f'number must be a string, such as "5.10", not {number!r}')
    if not number and not caption:
        return body
    number = html.escape(number)
    anchor = f' id="figure-{number.replace(".", "-").lower()}"' if number else ""
    name = f"<b>Figure {number}.</b> " if number else ""
    return (
        f'<figure class="book-captioned"{anchor} style="margin:0">{body}<figcaption '
        f'style="max-width:720px">{name}{html.escape(caption)}</figcaption></figure>'
    )
