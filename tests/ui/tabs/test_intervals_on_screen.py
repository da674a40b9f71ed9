"""Non-detects, lifetimes and bins in the app."""

import numpy as np
import pytest
from scipy import stats

from tests.test_intervals import SPELLINGS, as_csv, censored, lab_file, lifetimes

VALUES = np.random.default_rng(0).lognormal(3.5, 0.8, 300)
LAB = as_csv(lab_file(VALUES, np.full(300, 20.0)))
FANS = lifetimes(90, scale=300).astype({"failed": int})


@pytest.mark.long
def test_non_detects_count_with_no_option_set_in_a_browser(visit, server):
    visitor = visit(server + "?ask=true")
    visitor.upload("lab.csv", LAB)
    visitor.sees(f"{np.mean(VALUES < 20):.0%} of the values are under 20.")
    assert visitor.data("blocks")["right"] == pytest.approx(
        [20 if not visitor.hover_axis()["logarithmic"] else np.log10(20)]
    )
    visitor.type("From", "70")
    visitor.sees(f"({np.sum(VALUES >= 70)} of 300)")
    visitor.choose("Split by", "site")
    visitor.sees("log-rank test")
    for tab, words in (("Columns", "A click opens"), ("Risk", "needs exact returns"), ("Bandwidth", "Use a rule")):
        visitor.open_tab(tab)
        visitor.sees(words)


def test_lifetimes_are_offered_by_name_of_the_event_and_stay_in_a_link(operate):
    desk = operate("?more=true&laws=true")
    desk.upload("fans.csv", as_csv(FANS))
    desk.click("Take failed=1 for the event")
    share = stats.ecdf(censored(FANS.astype({"failed": bool}))).sf.probabilities[-1]
    desk.sees(f"{share:.0%} of the values are over")
    desk.sees("Weibull")
    assert "event=failed%3D1" in desk.address() and "for the event" not in desk.text()
    desk.choose("Event", "—")
    desk.sees("Take failed=1 for the event")


@pytest.mark.parametrize(("spelling", "rows"), [("Prometheus", "10"), ("labels", "10")])
def test_bins_are_announced_and_can_be_undone(operate, spelling, rows):
    desk = operate()
    desk.upload("bins.txt", SPELLINGS[spelling])
    desk.sees("The rows were read as bins")
    assert desk.rows("summary")[1][0] == "20,000"
    desk.open_tab("Bandwidth")
    desk.sees("no finer than the bins")
    desk.open_tab("Density")
    desk.click("Read them as plain rows")
    assert int(desk.rows("summary")[1][0]) <= int(rows)


def test_the_data_table_shows_a_non_detect_with_its_limit(operate):
    desk = operate("?table=true")
    desk.upload("lab.csv", as_csv(lab_file([1, 30.5, 1, *VALUES], [20, 20, 5, *[20] * 300])))
    assert [row[1] for row in desk.rows("preview")[:4]] == ["lead", "<20", "30.5", "<5"]
