"""What the screen says about groups, bars and time zones, against pandas."""

import numpy as np
import pandas as pd

import kdeviz

RNG = np.random.default_rng(0)
SIZES = {"tiny": 12, "large": 900, "tight": 40}
GROUPS = pd.DataFrame(
    {
        "x": np.concatenate([RNG.normal(-9, 8, 12), RNG.normal(0, 8, 900), RNG.normal(5, 0.5, 40)]),
        "g": np.repeat(list(SIZES), list(SIZES.values())),
    }
)
# Monday to Friday at 20:00 in California, which is the next day in UTC.
EVENINGS = pd.DataFrame(
    {"at": pd.bdate_range("2024-01-08", periods=150).strftime("%Y-%m-%d 20:00:00-08:00"), "x": RNG.normal(size=150)}
)


def test_the_largest_group_is_the_baseline_until_another_is_chosen(operate):
    desk = operate("?sections=rows&moments=true")
    desk.upload("groups.csv", GROUPS.to_csv(index=False).encode())
    desk.sees("groups.csv")
    desk.choose("Split by", "g")
    desk.sees("difference from large")
    desk.sees("'tight' got a narrower h")
    desk.choose("Baseline", "tiny")
    desk.sees("difference from tiny")
    assert "baseline=tiny" in desk.address() and "narrow_groups=true" in desk.address()


def test_weekdays_go_by_the_written_clock_until_timezone_changes_it(operate):
    desk = operate("?sections=rows")
    desk.upload("evenings.csv", EVENINGS.to_csv(index=False).encode())
    desk.sees("evenings.csv")
    desk.choose("Split by", "at")
    desk.choose("Period", "weekday")
    assert [label[:3] for label in desk.legend()] == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    desk.sees("UTC-08:00")
    desk.type("Timezone", "utc")
    assert [label[:3] for label in desk.legend()] == ["Tue", "Wed", "Thu", "Fri", "Sat"]
    desk.type("Timezone", "Mars")
    desk.sees("'Mars'")


def test_a_bar_tells_its_value_and_share_under_the_mouse(visit, server):
    visitor, counts = visit(server), np.repeat([0, 1, 2, 3, 4], [30, 20, 40, 7, 3])
    visitor.upload("visits.csv", pd.DataFrame({"visits": RNG.permutation(counts)}).to_csv(index=False).encode())
    visitor.sees("The most common is 2 (40%)")
    box = visitor.page.locator(".bk-Plot").first.bounding_box()
    visitor.page.mouse.move(box["x"] + box["width"] / 2 + 20, box["y"] + box["height"] / 2, steps=4)
    visitor.sees("40.0%")


def test_a_chart_takes_a_label_and_a_colour(visit, tmp_path):
    page = kdeviz.kde(GROUPS.x).plot(label="before", color="teal").save(tmp_path / "chart.html")
    visitor = visit(page.as_uri())
    assert "before" in visitor.legend() and visitor.read("before", "m.glyph.line_color.value") == "teal"
