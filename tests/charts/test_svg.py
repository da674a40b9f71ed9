from xml.etree import ElementTree

import numpy as np
import pytest

import kdeviz
from kdeviz.charts.svg import IN_A_NOTEBOOK, thumbnail

GROUND, TOP = IN_A_NOTEBOOK.ground, IN_A_NOTEBOOK.top
RNG = np.random.default_rng(0)


def picture(d):
    """The curve's pixels, and where each text stands."""
    svg = thumbnail(d._estimate)["image/svg+xml"]
    assert len(svg) < 20_000 and "nan" not in svg
    root = ElementTree.fromstring(svg)
    points = [pair.split(",") for line in root.findall("{*}polyline") for pair in line.get("points").split()]
    return np.array(points, dtype=float).T, {text.text: float(text.get("x")) for text in root.findall("{*}text")}


def test_the_curve_read_off_the_ticks_is_the_estimate():
    d = kdeviz.kde(kdeviz.read("example:faithful").eruptions)
    (x, y), texts = picture(d)
    values = 2 + 2 * (x - texts["2"]) / (texts["4"] - texts["2"])
    assert (GROUND - y) / (GROUND - TOP) == pytest.approx(d.pdf(values) / d.y.max(), abs=0.01)
    assert "n = 272, h = 0.14" in texts


def test_a_spike_narrower_than_a_pixel_is_kept():
    (_, y), _ = picture(kdeviz.kde(np.r_[RNG.uniform(0, 100, 5000), np.full(500, 31.4159)], bandwidth=0.01))
    assert y.min() == TOP


def test_point_masses_are_labelled_and_a_log_scale_gets_a_log_axis():
    _, texts = picture(kdeviz.kde(np.r_[np.zeros(300), RNG.lognormal(1, 1.5, 700)], scale="log", atoms=[0]))
    assert texts["30%"] == texts["0"]
    assert texts["100"] - texts["10"] == pytest.approx(texts["10"] - texts["1"], abs=1)
    points, texts = picture(kdeviz.kde([1, 1, 1, 2], atoms=[1, 2]))
    assert (points.size, texts["75%"], texts["25%"]) == (0, texts["1"], texts["2"])
