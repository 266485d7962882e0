"""Sliders that work in a live notebook, on a static page and on paper."""

import html
from collections.abc import Callable, Iterable
from functools import cache
from numbers import Real
from types import FunctionType
from typing import Any

import ipywidgets
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from PIL.Image import Image

from .plots import _captioned, encode, image_tag, render
from .studies.quick import is_quick

MAX_FRAMES = 60

_SHOW_FRAME = (
    "const box = this.closest('.book-slider'), text = box.querySelector('output');"
    "box.querySelectorAll('img').forEach((img, k) => "
    "img.style.display = k == this.value ? '' : 'none');"
    "text.value = this.dataset.texts.split('|')[this.value];"
    "this.setAttribute('aria-valuetext', text.value)"
)


def slider(
    draw: Callable[[Any], Figure],
    values: Iterable[Any],
    label: str,
    alt: str,
    start: Any = None,
    *,
    number: str = "",
    caption: str = "",
    stills: Iterable[Any] | None = None,
    play: bool = False,
) -> None:
    """Display a figure with a slider.

    Every frame is drawn at once, so an error at any value fails the cell, and a page
    with no kernel can still move through them. In quick mode, a frame is drawn only
    when the live slider reaches it, from the variables as they were at this call.

    Parameters
    ----------
    draw : function
        Takes one value and returns a new figure. Fix its axis limits.
    values : iterable
        The slider's stops: from 2 to 60 numbers or short strings.
    label : str
        What the slider sets, with its unit, in plain text.
    alt : str
        What the figure shows, for someone who cannot see it.
    start : optional
        The value shown first. By default the first.
    number, caption : str, optional
        As for `plots.show`.
    stills : iterable, optional
        The values printed on paper. By default the first, `start` and the last.
    play : bool
        Add a button that steps through the values.
    """
    values = list(values)
    if not 2 <= len(values) <= MAX_FRAMES:
        raise ValueError(f"a slider takes 2 to {MAX_FRAMES} values, not {len(values)}")
    first = 0 if start is None else _position(start, values)
    if first is None:
        raise ValueError(f"start is {start!r}, which is not one of the values")
    stills = [] if stills is None else list(stills)
    printed = [_position(x, values) for x in stills]
    if None in printed:
        raise ValueError(f"stills is {stills!r}, but must list some of the values")
    printed = printed or [*sorted({0, first, len(values) - 1})]
    texts = _texts(values)
    alts = [f"{alt} Here {label} = {text}." for text in texts]
    frame = _frames(_snapshot(draw) if is_quick() else draw, values)
    if is_quick():
        page = image_tag(frame(first), alts[first])
    else:
        page = _static(frame, texts, alts, first, label)
        data = f'data-stills="{" ".join(map(str, printed))}"' + " data-play" * play
        page = f'<div class="book-slider" {data}>{page}</div>'
    note = _captioned("", number, caption)
    bundle = {
        **_live(frame, texts, alts, first, label, note, play)._repr_mimebundle_(),
        "text/html": _captioned(page, number, caption),
        "image/png": encode(frame(first), "png"),
        "text/plain": f"Slider ({label} = {texts[first]}): {alt}",
    }
    if number:
        bundle["text/plain"] = f"Figure {number}. {caption} (Slider: {label})"
    display(bundle, raw=True)


def _is_float(value: Any) -> bool:
    return isinstance(value, float | np.floating)


def _rounding(values: list) -> float:
    """How far rounding may have moved a value: a millionth of the smallest step."""
    steps = np.diff(np.unique([x for x in values if _is_float(x) and np.isfinite(x)]))
    return 1e-6 * float(steps.min()) if len(steps) else 0


def _position(wanted: Any, values: list) -> int | None:
    """Where a value is among the stops. So 0.3 finds 0.30000000000000004."""
    if wanted in values:
        return values.index(wanted)
    for k, value in enumerate(values):
        comparable = _is_float(value) and isinstance(wanted, Real)
        if comparable and abs(value - wanted) <= _rounding(values):
            return k
    return None


def _texts(values: list) -> list[str]:
    """A label for each stop, with as many digits as it takes to tell them apart."""
    noise = _rounding(values)
    values = [0.0 if _is_float(x) and abs(x) <= noise else x for x in values]
    for digits in range(4, 18):
        texts = [f"{x:.{digits}g}" if _is_float(x) else str(x) for x in values]
        if len(set(texts)) == len(set(map(str, values))):
            break
    return texts


def _snapshot(draw: Callable) -> Callable:
    """Copy `draw`, so that it reads a private copy of the notebook's variables.

    A later cell can then reuse a name without changing frames that are yet to be drawn.
    The notebook's other functions are copied too, since `draw` may call them.
    """
    notebook = getattr(draw, "__globals__", {})
    variables = dict(notebook)

    def copied(f: Any) -> Any:
        if not isinstance(f, FunctionType) or f.__globals__ is not notebook:
            return f
        twin = FunctionType(f.__code__, variables, None, f.__defaults__, f.__closure__)
        twin.__kwdefaults__ = f.__kwdefaults__
        return twin

    variables.update({name: copied(value) for name, value in variables.items()})
    return copied(draw)


def _frames(draw: Callable[[Any], Figure], values: list) -> Callable[[int], Image]:
    """Return a function that draws frame k the first time that it is asked for."""

    @cache
    def frame(k: int) -> Image:
        figure = draw(values[k])
        if not isinstance(figure, Figure):
            raise ValueError(f"draw({values[k]!r}) must return a figure")
        return render(figure)

    return frame


def _live(
    frame: Callable,
    texts: list[str],
    alts: list[str],
    first: int,
    label: str,
    note: str,
    play: bool,
) -> Any:
    control = ipywidgets.SelectionSlider(
        options=texts,
        index=first,
        description=label,
        style={"description_width": "initial"},
        layout={"width": "720px", "max_width": "95%"},
    )
    image = ipywidgets.HTML(layout={"max_width": "95%"})  # Image has no alt text

    def redraw(_change: object = None) -> None:
        image.value = image_tag(frame(control.index), alts[control.index])

    redraw()
    control.observe(redraw, "index")
    parts = [control, image, ipywidgets.HTML(note)] if note else [control, image]
    if play:
        button = ipywidgets.Play(value=first, max=len(texts) - 1, interval=800)
        ipywidgets.jslink((control, "index"), (button, "value"))
        parts[0] = ipywidgets.HBox([button, control], layout={"max_width": "720px"})
    return ipywidgets.VBox(parts)


def _static(frame: Callable, texts: list, alts: list, first: int, label: str) -> str:
    images = "".join(image_tag(frame(k), x, k != first) for k, x in enumerate(alts))
    label, shown = html.escape(label), html.escape(texts[first])
    stops = html.escape("|".join(text.replace("|", "¦") for text in texts))
    return (
        f'<div class="book-slider-bar"><span>{label}</span> '
        f'<input type="range" min="0" max="{len(texts) - 1}" value="{first}" '
        'data-lm-suppress-shortcuts="true" '  # or JupyterLab takes the arrow keys
        f'autocomplete="off" aria-label="{label}" aria-valuetext="{shown}" '
        f'data-texts="{stops}" oninput="{html.escape(_SHOW_FRAME)}"> '
        f"<output>{shown}</output></div>{images}"
    )
