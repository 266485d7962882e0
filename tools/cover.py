"""Make the README's picture from four figures of the book: make cover."""

from PIL import Image, ImageOps

from .outline import figure_of
from .pictures import shown_picture
from .stored import ROOT, read_current

FIGURES = {
    "0.1": "index",
    "8.2": "08_exact_solution",
    "13.1": "13_coupled_antennas",
    "17.4": "17_verdict",
}
WIDTH, HEIGHT, MARGIN = 800, 520, 20


def figure(number: str, chapter: str) -> Image.Image:
    (notebook,) = read_current([ROOT / "chapters" / f"{chapter}.ipynb"]).values()
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if (found := figure_of(output)) and found[0] == number:
                return shown_picture(output)
    raise ValueError(f"{chapter} has no Figure {number}")


def main() -> None:
    cover = Image.new("RGB", (2 * WIDTH, 2 * HEIGHT), "white")
    size = WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN
    for k, (number, chapter) in enumerate(FIGURES.items()):
        panel = ImageOps.pad(figure(number, chapter), size, color="white")
        cover.paste(panel, (k % 2 * WIDTH + MARGIN, k // 2 * HEIGHT + MARGIN))
    cover.save(ROOT / "docs" / "cover.png", optimize=True)


if __name__ == "__main__":
    main()
