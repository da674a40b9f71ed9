import pytest

import kdeviz
from kdeviz.analysis.simulation.targets import TARGETS


def test_the_tab_compares_the_automatic_settings_with_the_rules(operate):
    link = (
        "?tab=simulation&sim_density=kurtotic&sim_runs=4&sim_n=100&sim_n=500&sim_kernel=gaussian&sim_bandwidth=plugin"
    )
    desk = operate(link)
    desk.tick("Compare with the automatic settings")
    desk.click("Run")
    desk.sees("auto=True")
    rows = desk.rows("study")[1:]
    expected = kdeviz.simulate("kurtotic", [100, 500], bandwidth="plugin", auto=True, runs=4)
    assert [row[2] for row in rows] == ["plugin", "auto=True"] * 2
    assert [float(row[-2]) for row in rows] == pytest.approx(list(expected.mise), rel=1e-3)


def test_a_cancelled_run_leaves_the_last_results_under_their_own_name(visit, server):
    visitor = visit(server + "?tab=simulation&sim_density=normal&sim_runs=2&sim_n=25", chart=False).wait_until_ready()
    visitor.click("Run")
    visitor.sees("standard error")
    visitor.choose("True density", TARGETS["mixture"].label)
    visitor.type("Runs", "1000")
    visitor.click("Run")
    visitor.click("Cancel")
    visitor.sees("Cancelled.")
    content = visitor.export("Tables as CSV").decode("utf-8-sig")
    assert visitor.file_name == "simulation-normal.csv" and "Normal: 2 runs, seed 0." in content
    visitor.sees("Normal: 2 runs, seed 0.")
