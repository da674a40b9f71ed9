"""Back, Forward and Ctrl+Z, and an upload that outlives its page."""

import random
from functools import cache
from urllib.parse import urlsplit

import numpy as np
import pytest

import kdeviz
from kdeviz.model.links import read_query
from kdeviz.model.model import Model
from tests.browser import eventually, until

MINE = b"salary\n10\n20\n45\n"


def settles_at(visitor, words, present=True):
    until(lambda: (words in visitor.address()) == present)


def test_back_and_ctrl_z_undo_a_whole_drag_and_never_leave(visit, server):
    visitor = visit(server + "?data=faithful")
    first = visitor.subtitle()
    visitor.choose("Kernel", "biweight")
    settles_at(visitor, "biweight")
    second, box = visitor.subtitle(), visitor.slider.bounding_box()
    visitor.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    visitor.page.mouse.down()
    for step in (0.6, 0.7, 0.8):
        visitor.page.mouse.move(box["x"] + step * box["width"], box["y"] + box["height"] / 2, steps=2)
        visitor.page.wait_for_timeout(600)
    visitor.page.mouse.up()
    settles_at(visitor, "bandwidth=")
    third = visitor.subtitle()
    visitor.page.evaluate("history.back()")
    until(lambda: visitor.subtitle() == second)
    visitor.page.keyboard.press("Control+z")
    until(lambda: visitor.subtitle() == first)
    visitor.page.keyboard.press("Control+z")
    for expected in (second, third):
        visitor.page.keyboard.press("Control+Shift+z")
        until(lambda expected=expected: visitor.subtitle() == expected)


@pytest.mark.long
def test_a_seeded_walk_with_back_and_forward_always_shows_its_link(visit, server):
    """At each stop, the chart is the one that the address gives a model that starts afresh."""
    visitor, rng = visit(server + "?data=penguins&sections=chart"), random.Random(0)
    choices = {
        "Kernel": ["gaussian", "biweight", "triangular"],
        "Column": ["body_mass_g", "bill_length_mm", "flipper_length_mm"],
        "Split by": ["—", "species", "island"],
        "View": ["density", "CDF and ECDF"],
        "Height": ["density", "count"],
    }

    @cache
    def scene_of(address):
        model = Model()
        model.start_from(read_query(urlsplit(address).query))
        return model.finished.scene

    def shows_its_link():
        scene = scene_of(visitor.address())
        assert (visitor.read("title", "m.text"), visitor.subtitle()) == (scene.title, scene.subtitle)
        np.testing.assert_allclose(visitor.data()["y"], scene.curves[0].data["y"])

    settles_at(visitor, "v=1")  # the first view is written out in full, which is no step
    place = last = 0
    for _ in range(100):
        before, luck = visitor.address(), rng.random()
        if (luck < 0.3 and place > 0) or (luck > 0.8 and place < last):
            place += (step := -1 if luck < 0.3 else 1)
            visitor.page.evaluate(f"history.go({step})")
        else:
            label = rng.choice([one for one in choices if visitor.control(one).locator("select").is_enabled()])
            now = visitor.control(label).locator("option:checked").text_content()
            visitor.choose(label, rng.choice([option for option in choices[label] if option != now]))
            place = last = place + 1
        until(lambda before=before: visitor.address() != before)
        eventually(shows_its_link)
        assert visitor.page.evaluate("history.state.kdeviz") == place


def test_a_reload_keeps_the_upload_until_it_is_forgotten(visit, server):
    visitor, d = visit(server), kdeviz.kde([10, 20, 45], kernel="triangular", auto=True)
    visitor.upload("mine.csv", MINE)
    visitor.sees("Kept in this browser")
    visitor.choose("Kernel", "triangular")
    settles_at(visitor, "triangular")
    visitor.click("Copy link")
    visitor.sees("The uploaded file is not included")
    visitor.page.reload()
    visitor.sees("mine.csv: 3 rows")
    visitor.wait_for_chart().shows(d.x, d.y)
    visitor.click("Forget")
    until(lambda: not visitor.page.get_by_text("Kept in this browser").filter(visible=True).count())
    visitor.page.reload()
    visitor.sees("which is needed again")
    assert visitor.page.get_by_role("button", name="Export").is_disabled()
