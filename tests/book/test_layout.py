"""How the tools lay out stills and tables, and what they take for a citation."""

import pytest
from bs4 import BeautifulSoup
from docutils import nodes
from matplotlib.patches import Circle

from prmimo_lite import plots, sliders
from tools.outline import CITATION
from tools.print import tables
from tools.print.stills import grid, stills


def test_stills_are_the_chosen_frames_with_their_values(monkeypatch):
    def draw(grey):
        return plots.Figure((1, 1)).add_artist(Circle((0.5, 0.5), color=grey)).figure

    shown = []
    monkeypatch.setenv("PRMIMO_QUICK", "0")
    monkeypatch.setattr(sliders, "display", lambda bundle, raw: shown.append(bundle))
    sliders.slider(draw, ["0", "0.2", "0.4"], "a < b", "Grey.", stills=["0.4", "0"])
    found = stills(BeautifulSoup(shown[0]["text/html"], "html.parser"))
    assert [label for _, label in found] == ["a < b = 0.4", "a < b = 0"]
    assert [picture.getpixel((50, 50))[0] for picture, _ in found] == [102, 0]


@pytest.mark.parametrize(("pixels", "columns"), [(500, 3), (950, 2), (1400, 1)])
def test_wider_stills_go_fewer_to_a_row(pixels, columns):
    assert grid(3, pixels)[0] == columns


def test_a_tall_table_gives_its_width_to_the_column_with_most_to_print():
    symbol = nodes.entry("", nodes.math("", r"\boldsymbol{\alpha}_{\mathrm{t}}"))
    rows = [[tables.printed(symbol), "word " * 30]] * 15
    narrow, wide = tables.widths(rows)
    assert narrow < 10 and narrow + wide + 2 * tables.PADDING == pytest.approx(100)
    assert tables.height(rows) == 30


def test_a_citation_is_a_figure_number_and_nothing_after_it():
    text = "In Figure 5.2, 3.5 dB. Figures 1.1, 1.2 and A.10. The paper's Figure 3."
    assert CITATION.findall(text) == ["Figure 5.2", "Figures 1.1, 1.2 and A.10"]
