import re

import pytest
from scipy import stats

import kdeviz
from tests.browser import until

TITLES = "[...Bokeh.documents[0].all_models].filter((m) => m.type == 'Title').map((m) => m.text).join('|')"


def rows(visitor, name):
    visitor.page.locator(f".{name} td").first.wait_for()
    return [line.split("\t") for line in visitor.page.locator(f".{name} tr").all_inner_texts()[1:]]


@pytest.mark.long
def test_bandwidth_tab_reads_the_bumps_and_applies_a_rule(visit, server):
    visitor = visit(server + "?data=faithful")
    assert "Which bumps" not in visitor.page.evaluate(TITLES)
    visitor.open_tab("Bandwidth")
    visitor.sees("Use a rule")
    visitor.sees("Two real peaks, near 1.9 and 4.46.")
    for title in (
        "Which bumps are real",
        "Each rule's h",
        "Cross-validation",
        "Undersmoothed",
        "The kernel",
        "Fourier",
    ):
        assert title in visitor.page.evaluate(TITLES)
    d = kdeviz.kde(kdeviz.read("example:faithful").eruptions, bandwidth="oversmoothed")
    visitor.page.locator(".main").evaluate("main => { main.scrollTop = 300 }")
    visitor.click(f"oversmoothed {d.h:.3g}")
    visitor.sees(f"At h = {d.h:.3g}")
    until(lambda: visitor.page.locator(".plot").count() == 6)
    assert visitor.page.locator(".main").evaluate("main => main.scrollTop") == 300
    visitor.open_tab("Density")
    visitor.shows(d.x, d.y)


def test_bandwidth_tab_gives_h_in_the_smoothing_scale_and_x_in_the_datas_units(operate):
    d = kdeviz.kde(kdeviz.read("example:counties").population, auto=True)
    desk = operate("?data=counties")
    shape = re.search(r"One real peak.*?\.(?!\d)", desk.sees("One real peak"))[0]
    assert "100,000" in desk.model_named("density-chart").below[0].formatter.args["labels"]
    desk.open_tab("Bandwidth")
    desk.sees(f"At h = {d.h:.3g} on the {d.scale.name} scale")
    desk.sees(shape)
    axes = desk.axes()
    assert [label for label, _ in axes].count(f"h on the {d.scale.name} scale") == 3
    assert sum(label == "population" and "100,000" in ticks for label, ticks in axes) == 2
    ruled = d.refit(bandwidth="silverman")
    desk.click(f"silverman {ruled.h:.3g}")
    desk.sees(f"At h = {ruled.h:.3g} on the")

    desk.upload("dice.txt", "\n".join("123456" * 50).encode())
    desk.sees("there is no bandwidth to choose")
    desk.sees("Only six distinct values occur, all equally often.")


def test_laws_are_ranked_beside_a_quantile_plot(operate, returns):
    desk = operate("?more=true")
    desk.click("Which distribution fits?")
    desk.choose("Fit references by", "maximum likelihood")
    desk.sees("Fitted by likelihood")
    ranked = {row[0]: float(row[2].replace(",", "")) for row in desk.rows("laws")[1:]}
    assert list(ranked.values()) == sorted(ranked.values()) and "Gamma" not in ranked
    assert ranked["Laplace"] == pytest.approx(4 + 2 * stats.laplace.nnlf(stats.laplace.fit(returns), returns), abs=0.06)
    desk.choose("Q-Q plot against", "Student t")
    assert "against a Student t distribution" in desk.titles()
    desk.click("Method and notes")
    moments = dict(zip(*desk.rows("method"), strict=True))
    assert moments["skewness"] == f"{stats.skew(returns):.2f}"
    assert moments["excess kurtosis"] == f"{stats.kurtosis(returns):.2f}"


@pytest.mark.long
def test_simulation_can_be_cancelled_is_capped_and_matches_the_library(visit, server):
    visitor = visit(
        server + "?tab=simulation&sim_runs=1000&sim_n=25&sim_n=100&sim_n=1000&sim_n=10000", chart=False
    ).wait_until_ready()
    visitor.click("Run")
    visitor.sees("Fitting 16,000 estimates")
    visitor.choose("Kernel", "epan2")  # the page stays alive meanwhile
    until(lambda: "kernel=epan2" in visitor.page.evaluate("location.search"))
    until(lambda: visitor.page.get_by_role("progressbar").last.evaluate("bar => bar.value") > 0)
    visitor.click("Cancel")
    visitor.sees("Cancelled.")
    visitor.choose("Kernels", "sinc")
    visitor.click("Run")
    visitor.sees("the app runs at most 20,000")
    visitor.type("Runs", "4")
    visitor.click("Run")
    expected = kdeviz.simulate(
        "normal", [25, 100, 1000, 10_000], ["fejer-type", "gaussian", "sinc"], ["cv", "fourier-damped"], runs=4
    )
    assert [float(row[-2]) for row in rows(visitor, "study")] == pytest.approx(list(expected.mise), rel=1e-3)
    assert "The mean estimate at n = 10,000" in visitor.page.evaluate(TITLES)
