"""Copy the front page's figure to be the README's picture: make cover."""

from .outline import figure_of
from .pictures import shown_picture
from .stored import ROOT, read_current


def main() -> None:
    (notebook,) = read_current([ROOT / "chapters" / "index.ipynb"]).values()
    outputs = [x for cell in notebook.cells for x in cell.get("outputs", [])]
    (figure,) = filter(figure_of, outputs)
    shown_picture(figure).save(ROOT / "docs" / "cover.png", optimize=True)


if __name__ == "__main__":
    main()
