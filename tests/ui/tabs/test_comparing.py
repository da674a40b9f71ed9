"""What changed, on screen."""

import io

import numpy as np
import pandas as pd
import pytest

import kdeviz
from tests.browser import until
from tests.test_compare import TABLE


def release(number, rows=2000):
    rng, labels = np.random.default_rng(number), ["asia", "europe", *"abcdef", "NEW"]
    shares = [[0.2, 0.32, *[0.08] * 6, 0], [0.5, 0.1, *[0.06] * 6, 0.04]][number]
    return pd.DataFrame(
        {
            "latency": rng.lognormal(np.log(80 + 29 * number), 0.4, rows).round(1),
            "score": np.where(rng.random(rows) < 0.4 * number, np.nan, rng.random(rows)).round(3),
            "region": rng.choice(labels, rows, p=shares),
            "wait": (rng.gamma(4, 20, rows) + 500 * (rng.random(rows) < 0.03 * number)).round(1),
            "age": rng.integers(18, 80, rows),
        }
    )


BEFORE, AFTER = release(0), release(1)
FILES = {"after.csv": AFTER.to_csv(index=False).encode(), "before.csv": BEFORE.to_csv(index=False).encode()}


def test_explain_of_the_files_lists_what_changed_and_by_how_much(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    found = kdeviz.explain([tmp_path / name for name in FILES], "file")
    told = dict(zip(found.column, found.finding, strict=True))
    assert told.keys() == {"latency", "score", "region", "wait"}
    assert found.attrs["summary"].startswith("4 of 5 columns changed from before.csv to after.csv: ")
    assert told["latency"].startswith(f"median {BEFORE.latency.median():.3g} → {AFTER.latency.median():.3g}")
    assert told["score"] == f"missing 0% → {AFTER.score.isna().mean():.0%}"
    assert (
        f"NEW 0% → {100 * (AFTER.region == 'NEW').mean():.2g}%" in told["region"] and "99th percentile" in told["wait"]
    )
    with pytest.raises(kdeviz.KdevizError, match="only one label"):
        kdeviz.explain([tmp_path / name for name in FILES], "file", where="file=after.csv")


def test_two_dropped_files_open_on_what_changed(visit, server):
    visitor = visit(server)
    visitor.upload_several(FILES)
    visitor.sees("4 of 5 columns changed from before.csv to after.csv")
    visitor.sees(f"{(BEFORE.region == 'asia').mean():.0%} → {(AFTER.region == 'asia').mean():.0%}")
    visitor.page.locator(".bar .label", has_text="NEW").wait_for()
    order = visitor.page.locator(".grid > .section, .grid .name").all_inner_texts()
    assert (order[0], order[5:7]) == ("Changed", ["No clear change", "age"])
    listed = pd.read_csv(io.BytesIO(visitor.export("What changed, as CSV")), index_col="column")
    assert listed.changed.to_dict() == dict.fromkeys(order[1:5], "yes") | {"age": "no"}


def test_the_engineers_job_in_a_browser(visit, server):
    visitor = visit(server)
    visitor.upload("latency.csv", TABLE.to_csv(index=False).encode())
    visitor.sees("latency.csv")
    visitor.choose("Split by", "g")
    visitor.sees("The 99th percentile of new is")
    table = pd.read_csv(io.BytesIO(visitor.export("Percentiles as CSV")), index_col=["group", "percentile"])
    lower, higher = (TABLE.groupby("g").x.quantile([0.5, 0.9, 0.95, 0.99], way) for way in ("lower", "higher"))
    assert table.value.sort_index().between(lower.to_numpy() - 1e-9, higher.to_numpy() + 1e-9).all()
    visitor.click("Show the tail")
    until(lambda: "with 95% bands" in visitor.subtitle())
    visitor.click("Shift")
    until(lambda: "view=shift" in visitor.address())
    visitor.click("Curve")
    visitor.sees("Show the tail")


def test_pairs_are_offered_in_a_click(operate):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"score": np.tile(rng.normal(50, 9, 12), 2), "dose": np.repeat(["placebo", "drug"], 12)})
    table = table.assign(
        score=(table.score + (table.dose == "drug") * rng.uniform(1, 3, 24)).round(1), who=[*"abcdefghijkl"] * 2
    )
    desk = operate()
    desk.upload("trial.csv", table.to_csv(index=False).encode())
    desk.choose("Split by", "dose")
    desk.sees("Chance could explain")
    desk.click("Compare within each who")
    desk.sees("From placebo to drug, the median change within 12 subjects is +")
    assert "Compare within each who" not in desk.text()


def test_eight_columns_are_a_ridgeline_with_a_baseline(operate):
    draws = pd.DataFrame(np.random.default_rng(0).normal(range(8), 1, (400, 8))).add_prefix("theta.")
    desk = operate("?more=true")
    desk.upload("fit.csv", draws.to_csv(index=False).encode())
    desk.open_tab("Density")
    for name in draws.columns[1:]:
        desk.choose("Compare with", name)
    assert desk.choice("Layout") == "ridgeline" and "8 columns" in desk.titles()
    desk.choose("Baseline", "theta.7")
    desk.sees("Every other one clearly differs from theta.7.")
    assert len(desk.rows("summary")) == 9


def test_minus_per_and_percentiles_from_the_menus(operate):
    desk, penguins = (
        operate("?data=penguins&column=body_mass_g&group=&more=true&ask=true"),
        kdeviz.read("example:penguins"),
    )
    desk.choose("Per", "flipper_length_mm")
    desk.type("Percentiles", "25, 75")
    header, cells = desk.rows("summary")
    ratio = (penguins.body_mass_g / penguins.flipper_length_mm).quantile(0.75)
    assert float(cells[header.index("75th")].split()[0]) == pytest.approx(ratio, abs=0.05)
    assert "per=flipper_length_mm" in desk.address() and "percentiles=25&percentiles=75" in desk.address()
    desk.choose("Column", "flipper_length_mm")
    assert desk.choice("Per") == "—"


def test_two_compared_columns_lead_to_the_changes_of_their_rows(operate):
    desk, table = operate("?more=true"), BEFORE[["latency"]].assign(later=BEFORE.latency + AFTER.age)
    desk.upload("pairs.csv", table.to_csv(index=False).encode())
    desk.choose("Compare with", "later")
    desk.sees("and not the change within a pair")
    desk.click("Show each row's change")
    desk.sees("later − latency")
    header, cells = desk.rows("summary")
    assert float(cells[header.index("median")].split()[0]) == pytest.approx(AFTER.age.median())
