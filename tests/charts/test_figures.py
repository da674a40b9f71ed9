"""Figures for paper: that they can be read, that they are good guests, and what is saved."""

import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from matplotlib import cycler, rc_context
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

import kdeviz
from kdeviz.charts.paper.files import styled_figure
from tests.legibility import faults, words

PENGUINS, RAIN, RNG = kdeviz.read("example:penguins"), kdeviz.read("example:rain"), np.random.default_rng(0)
WORDY = "a long name of a column, with the number 1,234,567.25 in it, and_a_word_that_would_not_fit_on_any_line_at_all"
HARD = {
    "bars on a log axis": ({"x": [1, 10, 100, 1000, 10000] * 100}, "x", {}),
    "many bars": ({"x": RNG.integers(1990, 2010, 5000)}, "x", {}),
    "long numbers": ({"x": RNG.normal(1_234_567, 40, 500)}, "x", {}),
    "a stem on a log axis": (RAIN, "precipitation", {}),
    "dates": (RAIN, "date", {}),
    "a long name": ({WORDY: RNG.normal(size=99)}, WORDY, {}),
    "twelve curves": (RAIN, "temp_max", {"group": "date", "period": "month", "layout": "overlay"}),
    "stems in rows": (RAIN, "precipitation", {"group": "date", "period": "month", "layout": "violin"}),
    "sixty rows": ({"x": RNG.normal(size=1200), "g": [f"{WORDY} {n % 60}" for n in range(1200)]}, "x", {"group": "g"}),
    "panels": (PENGUINS, "body_mass_g", {"group": "species", "facet": "island"}),
    "two columns": (PENGUINS, "bill_depth_mm", {"against": "bill_length_mm", "group": "species"}),
    "the tail": (PENGUINS, "body_mass_g", {"group": "species", "view": "tail"}),
}


def axes(size=(3.5, 2.6)):
    return Figure(size, layout="constrained").add_subplot()


def colours_on(ax):
    return {artist.get_label(): to_hex(artist.get_color()) for artist in ax.lines if artist.get_label()[0] != "_"}


@pytest.mark.parametrize("case", HARD)
def test_at_a_journals_width_no_text_collides_or_leaves_the_figure(case):
    table, column, settings = HARD[case]
    with styled_figure(kdeviz.plot(table, column, auto=True, size=(3.5, 2.6), **settings)._whole()) as figure:
        assert faults(figure) == []
    ax = kdeviz.plot(table, column, auto=True, ax=axes(), **settings)
    assert faults(ax.figure) == [] and len(words(ax.figure)) > 5


def test_the_check_of_a_figure_sees_each_fault():
    ax = axes()
    ax.plot([0, 1], [0, 1], label="line")
    ax.legend(loc="center")
    for place in ((0.1, 0.8), (0.11, 0.8), (0.95, 0.1)):
        ax.text(*place, "some words")
    assert {fault[0] for fault in faults(ax.figure)} == {"text over text", "text over the frame", "legend over data"}


def test_a_wrapped_title_keeps_every_word_and_number():
    title = kdeviz.plot({"x": [1, 2, 4]}, ax=axes(), title=WORDY).get_title()
    assert "\n" in title and "1,234,567.25" in title and "".join(title.split()) == "".join(WORDY.split())


def test_a_few_curves_are_named_where_each_is_on_top_and_like_ones_get_a_legend():
    ax = kdeviz.plot(PENGUINS, "body_mass_g", group="species", ax=axes((6, 4)))
    curves = {line.get_label(): line.get_data() for line in ax.lines}
    assert ax.get_legend() is None and {text.get_text() for text in ax.texts} == curves.keys()
    for text in ax.texts:
        assert max(curves, key=lambda label: np.interp(text.xy[0], *curves[label])) == text.get_text()
    assert [text.get_text() for text in ax.legend().get_texts()] == list(curves)
    twins = kdeviz.plot({"a": PENGUINS.body_mass_g, "_b": PENGUINS.body_mass_g}, "a", compare="_b", ax=axes())
    assert [text.get_text() for text in twins.get_legend().get_texts()] == ["a", "_b"]


def test_what_the_caller_set_stays():
    ax = axes()
    ax.set(xlim=(0, 90), ylim=(0, 0.5), title="Mine", xlabel="mm", ylabel="rate", xticks=[0, 45])
    kdeviz.plot(RAIN, "precipitation", auto=True, ax=ax)
    assert (ax.get_xlim(), ax.get_ylim(), ax.get_xscale()) == ((0, 90), (0, 0.5), "linear")
    assert (ax.get_title(), ax.get_xlabel(), ax.get_ylabel(), list(ax.get_xticks())) == ("Mine", "mm", "rate", [0, 45])
    assert kdeviz.plot(RAIN, "wind", ax=ax, x_label="m/s").get_xlabel() == "m/s"


def test_shared_axes_hold_the_taller_peak_whichever_comes_first():
    for spreads in ((0.3, 2), (2, 0.3)):
        both = Figure().subplots(1, 2, sharex=True, sharey=True)
        for ax, spread in zip(both, spreads, strict=True):
            kdeviz.plot(RNG.normal(0, spread, 2000), ax=ax)
        assert 1.2 < both[0].get_ylim()[1] < 1.7 and both[0].get_xlim()[1] > 5


def test_a_second_joint_density_leaves_the_first_in_view_in_another_colour():
    ax, (x, y) = axes((5, 4)), RNG.normal(size=(2, 300))
    kdeviz.kde2d(x, y).plot(ax, label="near", regions=[90])
    kdeviz.kde2d(x + 20, y + 20).plot(ax, label="far", color="tab:red", regions=90)
    assert ax.get_xlim()[0] < -2 < 22 < ax.get_xlim()[1] and ax.get_ylim()[0] < -2 < 22 < ax.get_ylim()[1]
    near, far = ax.patches
    assert [to_hex(one.get_facecolor()) for one in ax.patches] == [to_hex("C0"), to_hex("tab:red")]
    assert near.get_path().contains_points(np.c_[x, y]).mean() == pytest.approx(0.9, abs=0.05)
    assert [text.get_text() for text in ax.legend().get_texts()] == ["near", "far"] and far.get_label() == "far"
    with pytest.raises(kdeviz.KdevizError, match="percentages"):
        kdeviz.kde2d(x, y).plot(regions=[0.5])


def test_colours_fonts_and_grid_are_the_styles():
    with rc_context({"axes.prop_cycle": cycler(color=["navy", "gold"]), "font.size": 20, "font.family": "serif"}):
        ax = kdeviz.plot(RAIN, "wind", ax=axes((8, 6)))
        kdeviz.plot(RAIN, "temp_max", ax=ax)
    assert [line.get_color() for line in ax.lines] == ["navy", "gold"] and ax.get_title() == ""
    assert {(text.get_size(), *text.get_family()) for text in ax.texts} == {(18, "serif")}
    assert not ax.xaxis.get_gridlines()[0].get_visible() and ax.spines["top"].get_visible()


def test_a_callers_log_axis_gets_honest_areas_and_says_what_it_cannot_show():
    ax = axes()
    ax.set_xscale("log")
    x, y = kdeviz.plot(RAIN, "precipitation", auto=True, ax=ax).lines[0].get_data()
    assert np.trapezoid(y, np.log10(x)) == pytest.approx((RAIN.precipitation > 0).mean(), abs=0.005)
    assert "57% at or below 0" in words(ax.figure)


def test_a_label_keeps_its_colour_in_panels_of_different_rows():
    chosen = {"Adelie": "#112233", "Gentoo": (1.0, 0.5, 0.0), "Chinstrap": "teal"}
    for island in ("Dream", "Biscoe"):
        ax = kdeviz.plot(PENGUINS[PENGUINS.island == island], "body_mass_g", group="species", colors=chosen, ax=axes())
        assert len(found := colours_on(ax)) == 2 and found.items() < {k: to_hex(v) for k, v in chosen.items()}.items()
    listed = kdeviz.plot(PENGUINS, "body_mass_g", group="sex", order=["male"], colors=["red", "blue"], ax=axes())
    assert [*colours_on(listed).items()][:2] == [("male", "#ff0000"), ("female", "#0000ff")]
    with pytest.raises(kdeviz.KdevizError, match=r"colors must be colours.*redd"):
        kdeviz.plot(PENGUINS, colors=["redd"])


def test_save_goes_by_the_suffix_at_the_size_and_text_stays_text(tmp_path):
    settings = {"group": "species", "facet": "sex", "layout": "violin", "size": (3.5, 2.6), "x_label": "$5 to $6"}
    chart = kdeviz.plot(PENGUINS, "body_mass_g", **settings)
    (page,) = pypdf.PdfReader(chart.save(tmp_path / "c.pdf")).pages
    assert [float(side) for side in page.mediabox[2:]] == pytest.approx([3.5 * 72, 2.6 * 72])
    assert all(text in page.extract_text() for text in ("Gentoo", "sex: female", "$5 to $6"))
    assert {"Gentoo", "$5 to $6"} <= set(ElementTree.parse(chart.save(tmp_path / "c.svg")).getroot().itertext())
    with Image.open(chart.save(tmp_path / "c.PNG")) as image:
        assert image.size == (1050, 780) and image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert chart.save(tmp_path / "run 0.5").read_text("utf-8").startswith("<!DOCTYPE html>")
    with pytest.raises(kdeviz.KdevizError, match=r"must end in \.html, \.png"):
        chart.save(tmp_path / "c.docx")


def test_a_chart_of_layers_is_saved_in_its_own_colours(tmp_path):
    chart = kdeviz.Chart("Layers").line([1, 3, 2], name="one", color="200,120,70,1").scatter([2, 1, 1], name="two")
    svg = chart.save(tmp_path / "c.svg").read_text("utf-8")
    assert "#c87846" in svg and {"Layers", "one", "two"} <= set(ElementTree.fromstring(svg).itertext())


def test_the_command_takes_the_same_settings(tmp_path):
    flags = "--group species --facet sex --layout raincloud --order Gentoo,Adelie --colors Gentoo=#123456 --size 4x3"
    arguments = ["estimate", "example:penguins", *flags.split(), "--x-label", "g", "-o", str(tmp_path / "c.svg")]
    subprocess.run([sys.executable, "-c", "from kdeviz.cli import main; main()", *arguments], check=True)
    svg = ElementTree.parse(tmp_path / "c.svg").getroot()
    texts = list(svg.itertext())
    assert svg.get("width") == "288pt" and "g" in texts and "#123456" in ElementTree.tostring(svg, "unicode")
    assert [text for text in texts if text in ("Gentoo", "Adelie", "Chinstrap")][:3] == [
        "Gentoo",
        "Adelie",
        "Chinstrap",
    ]


def test_matplotlib_is_imported_only_for_a_picture():
    code = "import sys, kdeviz; kdeviz.plot('example:penguins')._page(); sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_on_shared_axes_each_violin_stands_beside_its_own_name():
    both = Figure().subplots(1, 2, sharey=True)
    cases = [("body_mass_g", PENGUINS[PENGUINS.island != "Biscoe"]), ("bill_depth_mm", PENGUINS)]
    for ax, (column, table) in zip(both, cases, strict=True):
        kdeviz.plot(table, column, group="species", layout="violin", ax=ax)
    rows = dict(zip(both[0].get_yticks(), [label.get_text() for label in both[0].get_yticklabels()], strict=True))
    for ax, (column, table) in zip(both, cases, strict=True):
        dots = [one.get_offsets()[0] for one in ax.collections if isinstance(one, PathCollection)]
        assert {rows[y]: x for x, y in dots} == pytest.approx(table.groupby("species")[column].median().to_dict())
