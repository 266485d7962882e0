"""Choose which frame of a slider a slide shows."""

import html

from bs4 import BeautifulSoup

HIDDEN = ";display:none"


def moved(exhibit: str, value: str) -> str:
    """The slider's HTML, with the slider at the stop whose text is `value`."""
    page = BeautifulSoup(exhibit, "html.parser")
    control = page.select_one(".book-slider input")
    if control is None:  # a notebook that has not been run has no frames
        return exhibit
    stops = str(control["data-texts"]).split("|")
    if value not in stops:
        raise ValueError(
            f"a slide asks for 'slider: {value}', but its slider "
            f"{control['aria-label']!r} stops only at {', '.join(stops)}"
        )
    control["value"] = str(stops.index(value))
    control["aria-valuetext"] = value
    page.select("output")[0].string = value
    for stop, frame in zip(stops, page.select("img"), strict=True):
        style = str(frame["style"]).removesuffix(HIDDEN)
        frame["style"] = style if stop == value else style + HIDDEN
    return str(page)


def first_frame(exhibit: str) -> str:
    """What a reader sees before moving the slider, or "" if there is no slider."""
    page = BeautifulSoup(exhibit, "html.parser")
    control = page.select_one(".book-slider input")
    if control is None:
        return ""
    frame = page.select("img")[int(str(control["value"]))]
    setting = html.escape(f"{control['aria-label']} = {control['aria-valuetext']}")
    return f"<figure>{frame}<figcaption>{setting}</figcaption></figure>"
