"""Make the README's picture from four figures of the built book: make cover."""

import base64
import io

from PIL import Image, ImageOps

from .execution import cache_folder, executed
from .refresh import ROOT

FIGURES = {
    "0.1": "index",
    "8.2": "08_exact_solution",
    "13.1": "13_coupled_antennas",
    "17.4": "17_verdict",
}
WIDTH, HEIGHT, MARGIN = 800, 520, 20


def figure(number: str, chapter: str) -> Image.Image:
    cache = cache_folder(ROOT, ROOT / "_build")
    for cell in executed(ROOT / "chapters" / f"{chapter}.ipynb", cache).cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if data.get("text/plain", "").startswith(f"Figure {number}. "):
                return Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
    raise ValueError(f"{chapter} has no Figure {number}")


def main() -> None:
    cover = Image.new("RGB", (2 * WIDTH, 2 * HEIGHT), "white")
    size = WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN
    for k, (number, chapter) in enumerate(FIGURES.items()):
        panel = ImageOps.pad(
            figure(number, chapter).convert("RGB"), size, color="white"
        )
        cover.paste(panel, (k % 2 * WIDTH + MARGIN, k // 2 * HEIGHT + MARGIN))
    cover.save(ROOT / "docs" / "cover.png", optimize=True)


if __name__ == "__main__":
    main()
