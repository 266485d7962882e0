import io
import subprocess
import sys

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import prmimo_lite as pr
from prmimo_lite import plots, sliders


@pytest.fixture
def shown(monkeypatch):
    monkeypatch.setenv("PRMIMO_QUICK", "0")
    bundles = []
    for module in (plots, sliders):
        monkeypatch.setattr(module, "display", lambda b, raw: bundles.append(b))
    return bundles


def draw(slope):
    figure = Figure((2, 1))
    figure.subplots().plot([0, 1], [1, 1 / slope])
    return figure


def widgets(bundle):
    model = bundle["application/vnd.jupyter.widget-view+json"]["model_id"]
    return ipywidgets.widgets.widget._instances[model].children


def test_a_figure_carries_its_alt_text(shown):
    plots.show(draw(1), 'A "flat" line')
    assert 'alt="A &quot;flat&quot; line"' in shown[0]["text/html"]
    assert shown[0]["text/plain"] == 'Figure: A "flat" line'
    with pytest.raises(ValueError, match="alt is empty"):
        plots.show(draw(1), " ")


def test_a_slider_has_frames_a_still_and_a_widget_that_redraws(shown):
    sliders.slider(draw, [1, 2, 4], "slope", "A line.", start=2)
    (bundle,) = shown
    assert bundle["text/html"].count("<img") == 3 and bundle["image/png"]
    assert bundle["text/plain"] == "Slider (slope = 2): A line."
    control, image = widgets(bundle)
    before = image.value
    control.index = 0
    assert 'alt="A line. Here slope = 2."' in before
    assert 'alt="A line. Here slope = 1."' in image.value
    assert image.value.partition("src=")[2] != before.partition("src=")[2]


def test_one_caption_reaches_the_page_the_widget_and_the_text(shown):
    named = {"number": "A.2", "caption": "Where x < 1."}
    plots.show(draw(1), "A line.", **named)
    sliders.slider(draw, [1, 2], "slope", "A line.", **named)
    figure, slider = shown
    for page in (figure["text/html"], slider["text/html"], widgets(slider)[-1].value):
        assert "<b>Figure A.2.</b> Where x &lt; 1.</figcaption>" in page
        assert 'id="figure-a-2"' in page
    assert figure["text/plain"] == "Figure A.2. Where x < 1."
    assert slider["text/plain"] == "Figure A.2. Where x < 1. (Slider: slope)"


def test_a_caption_needs_no_number_but_a_number_must_be_text(shown):
    plots.show(draw(1), "A line.")
    plots.show(draw(1), "A line.", caption="Flat.")
    assert shown[0]["text/html"].startswith("<img")
    assert ">Flat.</figcaption>" in shown[1]["text/html"]
    with pytest.raises(ValueError, match="number must be a string"):
        plots.show(draw(1), "A line.", number=5.10)


@pytest.mark.parametrize(
    ("options", "frames"),
    [({}, "0 3"), ({"start": 2}, "0 1 3"), ({"stills": np.array([8, 2])}, "3 1")],
)
def test_a_slider_names_the_frames_to_print(shown, options, frames):
    sliders.slider(draw, [1, 2, 4, 8], "slope", "A line.", **options)
    assert f'data-stills="{frames}"' in shown[0]["text/html"]


def test_stills_must_be_among_the_values(shown):
    with pytest.raises(ValueError, match="stills is"):
        sliders.slider(draw, [1, 2], "slope", "A line.", stills=[1, 3])


def test_only_a_slider_that_asks_has_a_play_button(shown):
    for play in (False, True):
        sliders.slider(draw, [1, 2, 4], "slope", "A line.", start=2, play=play)
    assert ["data-play" in bundle["text/html"] for bundle in shown] == [False, True]
    button, control = widgets(shown[1])[0].children
    assert (button.value, button.max, control.index) == (1, 2, 1)


def test_quick_mode_draws_on_demand_with_the_variables_of_its_cell(shown, monkeypatch):
    monkeypatch.setenv("PRMIMO_QUICK", "1")
    drawn = []
    notebook = {"scale": 1, "drawn": drawn, "draw": draw}
    cell = """
def note(x, offset=0, *, times=1):
    drawn.append(times * scale * x + offset)
    seen.append(live["scale"])
def frame(x):
    note(x)
    return draw(x)
"""
    notebook |= {"live": notebook, "seen": []}
    exec(cell, notebook)
    sliders.slider(notebook["frame"], [1, 2, 4], "slope", "A line.", start=2)
    assert drawn == [2]
    notebook.update(scale=100, note=None)  # as a later cell might
    control, image = widgets(shown[0])
    before = image.value
    control.index = 2
    assert image.value != before and 'alt="A line. Here slope = 4."' in image.value
    control.index = 1
    assert drawn == [2, 4]
    assert notebook["seen"] == [1, 100], "the notebook's own variables were changed"


def test_pictures_are_png_where_pillow_lacks_webp():
    code = (
        "import sys; sys.modules['PIL._webp'] = None\n"
        "from prmimo_lite import plots\n"
        "print(plots.image_tag(plots.render(plots.Figure((1, 1))), 'Blank.'))"
    )
    tag = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "data:image/png;base64,iVBOR" in tag


def test_an_error_at_any_value_fails_the_slider(shown):
    with pytest.raises(ZeroDivisionError):
        sliders.slider(draw, [1, 0], "slope", "A line.")
    with pytest.raises(ValueError, match="must return a figure"):
        sliders.slider(lambda value: None, [1, 2], "slope", "A line.")


def test_capacity_curves_draw_the_mean_and_its_band():
    rates = np.array([[1.0, 4], [2, 6], [3, 8]])
    result = pr.MonteCarloResult(np.array([0.0, 10]), {"physical": rates})
    ax = Figure().subplots()
    plots.capacity_curves(ax, result)
    (line,), (band,) = ax.lines, ax.collections
    assert line.get_label() == "physical"
    assert line.get_xydata().tolist() == [[0, 2], [10, 6]]
    assert set(band.get_paths()[0].vertices[:, 1]) == set(
        result.interval["physical"].flat
    )


def test_a_table_refuses_a_ragged_row(shown):
    plots.table(["a", "b"], [["x", 1 / 3]])
    assert shown[0]["text/markdown"].endswith("| x | 0.33 |")
    with pytest.raises(ValueError, match="2 cells"):
        plots.table(["a", "b"], [[1]])


def test_the_numerical_package_imports_no_plotting():
    code = "import sys, prmimo_lite; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "prmimo_lite.studies.monte_carlo" in modules
    assert not {"matplotlib", "ipywidgets"} & set(modules)


def result_at(snr_db, names=("mine", "SOF + CFPA")):
    rates = np.add.outer([1.0, 2, 3], snr_db)
    return pr.MonteCarloResult(np.array(snr_db), dict.fromkeys(names, rates))


def look(line):
    return line.get_color(), line.get_linestyle(), line.get_marker()


def test_own_designs_are_seen_at_one_snr_and_look_like_no_other():
    ax = Figure().subplots()
    plots.capacity_curves(ax, result_at([10], [*"abcdefg", "SOF + CFPA"]))
    *own, papers = map(look, ax.lines)
    assert papers == plots.SCHEMES["SOF + CFPA"] and len(set(own)) == 7
    colours, _, markers = zip(*plots.SCHEMES.values(), strict=True)
    assert not any(c in colours or m in markers for c, _, m in own)
    low, high = ax.collections[0].get_segments()[0][:, 1]
    assert (low, high) == pytest.approx(pr.confidence_interval([11, 12, 13]))


def test_two_results_on_one_axes_differ_in_look_and_name():
    ax = Figure().subplots()
    for label in ("good", "ill"):
        plots.capacity_curves(ax, result_at([0, 10]), label)
    assert len(set(map(look, ax.lines))) == 4
    assert ax.lines[0].get_color() == ax.lines[2].get_color()
    assert [line.get_label() for line in ax.lines[::2]] == ["mine, good", "mine, ill"]


def test_curves_are_sorted_by_snr_and_say_what_they_are_added_to():
    ax = Figure().subplots()
    plots.capacity_curves(ax, result_at([0, 20, -10]))
    assert ax.lines[0].get_xydata().tolist() == [[-10, -8], [0, 2], [20, 22]]
    plots.capacity_curves(ax, result_at([0, 10]).over("mine"))
    assert ax.get_ylabel() == "added capacity over mine (bit/s/Hz)"


def test_an_estimate_never_pools_several_snrs():
    assert plots.estimate([[1], [2], [3]]) == "2.0 ± 2.5"
    with pytest.raises(ValueError, match="one SNR's column"):
        plots.estimate(np.ones((5, 3)))


@pytest.mark.parametrize("origin", ["upper", "lower"])
def test_a_heat_map_s_first_row_is_at_the_label_1(origin):
    ax = Figure().subplots()
    plots.heat_map(ax, [[0], [1], [1], [1]], origin=origin, cmap="gray")
    grey = np.array(plots.render(ax.figure).convert("L"))[::-1]
    spots = [ax.transData.transform((1, row)).astype(int) for row in (1, 2, 3, 4)]
    assert [grey[y, x] < 50 for x, y in spots] == [True, False, False, False]


@pytest.mark.parametrize(("matrix", "cause"), [([[1j]], "complex"), ([1], "two axes")])
def test_a_heat_map_refuses_what_it_cannot_draw(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        plots.heat_map(Figure().subplots(), matrix)


def test_the_book_s_style_replaces_a_dark_one_and_saves_no_type_3_font():
    with plt.rc_context():
        plots.use_style()
        clean = plots.render(draw(2)).convert("RGB").tobytes()
        plt.style.use("dark_background")
        assert plots.render(draw(2)).convert("L").getpixel((0, 0)) == 0  # as asked
        plots.use_style()
        assert plots.render(draw(2)).convert("RGB").tobytes() == clean
        draw(2).savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/Type3" not in pdf.getvalue() and b"/CIDFontType2" in pdf.getvalue()


@pytest.mark.parametrize(
    ("values", "start", "stops", "position"),
    [
        (np.arange(-0.3, 0.11, 0.1), 0, "-0.3|-0.2|-0.1|0|0.1", 3),
        (np.linspace(0, 1, 11)[2:5], 0.3, "0.2|0.3|0.4", 1),
        ([3500.1, 3500.2], 3500.2, "3500.1|3500.2", 1),
        ([1e-12, 1e-9, 1.0], 1e-9, "1e-12|1e-09|1", 1),
    ],
)
def test_a_slider_takes_ordinary_floats(shown, values, start, stops, position):
    sliders.slider(lambda _: Figure((1, 1)), values, "x", "A.", start, stills=[start])
    assert f'data-texts="{stops}"' in shown[0]["text/html"]
    assert f'data-stills="{position}"' in shown[0]["text/html"]
