"""A seeded walk through the whole app. Wherever it stops, a colleague who opens its link reads the same."""

import random

import numpy as np
import pandas as pd
import pytest

from tests.browser import eventually, until

TABS = ["Density", "Columns", "Two columns", "Bandwidth", "Risk", "Simulation"]
SOURCES = ["Palmer penguins", "survey.csv", "Old Faithful eruptions"]
STEPS, STOPS = 32, 4  # it stops after every fourth step
TITLES = """[...Bokeh.index.query((view) => view.model.type == "Title" && view.plot_view.el.checkVisibility())]
    .map(({model}) => model.text?.text ?? model.text)"""
HAS_ARRIVED = "(moves) => [...Bokeh.documents[0].all_models].some(({view}) => view?.move === moves && view.query)"


def export(seed):
    """Each has the same name and columns."""
    rng = np.random.default_rng(seed)
    close = 50 * np.exp(np.cumsum(rng.normal(0, 0.01, 300)))
    table = {"Date": pd.date_range("2022", periods=300), "Close": close, "lots": rng.gamma(2 + seed, size=300)}
    return pd.DataFrame(table | {"desk": rng.choice(["north", "süd"], 300)}).to_csv(index=False).encode()


class Walker:
    def __init__(self, visitor, seed):
        self.visitor, self.rng = visitor, random.Random(seed)
        self.place = self.last = self.moves = 0
        self.files = {}  # by the data that a link names

    def data(self):
        return self.visitor.address().split("data=")[1].split("&")[0]

    def step(self):
        """Gives what was done."""
        acts = [self.tab] * 4 + [self.split, self.filter, self.back] * 2 + [self.column, self.kernel, self.source]
        act = self.rng.choice([*acts, self.upload, self.forward])
        if not (done := act()):
            return self.step()
        if act not in (self.back, self.forward):
            self.place = self.last = self.place + 1
        until(lambda: self.visitor.page.evaluate("history.state.kdeviz") == self.place, 60)
        if act == self.upload:
            self.files[self.data()] = self.file
        return done

    def tab(self):
        now = self.visitor.page.locator(".tabs .bk-active").inner_text()
        self.visitor.open_tab(name := self.rng.choice([tab for tab in TABS if tab != now]))
        return name

    def _choose(self, label, options=None):
        if not self.visitor.control(label).count():
            return None
        others = sorted(set(options or self.visitor.offered(label)) - {self.visitor.choice(label)})
        self.visitor.choose(label, option := self.rng.choice(others))
        return f"{label}: {option}"

    def split(self):
        return self._choose("Split by", ["—"] if "group=" in self.visitor.address().replace("group=&", "") else None)

    def column(self):
        return self._choose("Column")

    def kernel(self):
        return self._choose("Kernel", ["gaussian", "biweight"])

    def source(self):
        return self._choose("Source", SOURCES)

    def filter(self):
        visitor = self.visitor
        if (chips := visitor.page.locator(".sidebar .chip button")).count():
            chips.first.click()
            return "no filter"
        if not (
            column := {"penguins": "sex", "file:survey.csv": "site"}.get(
                self.data(), "desk" * ("upload" in self.data())
            )
        ):
            return None
        visitor.click("+ Filter")
        visitor.choose("Filter by", column)
        visitor.control("Keep").wait_for()
        visitor.choose("Keep", label := max(until(lambda: visitor.offered("Keep"))))
        visitor.click("Done")
        return f"{column}: {label}"

    def upload(self):
        self.file = export(len(self.files))
        self.visitor.upload("export.csv", self.file)
        return "upload"

    def back(self):
        return self.place > 0 and self._go(-1)

    def forward(self):
        return self.place < self.last and self._go(1)

    def _go(self, by):
        self.place += by
        self.moves += 1
        self.visitor.page.evaluate(f"history.go({by})")
        until(lambda: self.visitor.page.evaluate(HAS_ARRIVED, self.moves), 60)
        return f"go {by}"


def reads(visitor):
    words = visitor.text()
    assert "Working…" not in words and not visitor.page.locator("[aria-busy]").filter(visible=True).count()
    return words + visitor.page.evaluate(TITLES)


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 1])
def test_a_walk_always_shows_what_its_link_shows_afresh(visit, server, seed):
    colleague = visit(server + "?tab=risk", chart=False)  # so the server has been used
    colleague.sees("Kupiec's test accepts")
    visitor = visit(server + "?data=penguins")
    until(lambda: "v=1" in visitor.address())  # the first view is written out in full, which is no step
    walker = Walker(visitor, seed)

    def both_read_the_same():
        assert reads(visitor) == reads(colleague)

    for number in range(1, STEPS + 1):
        print(walker.step(), visitor.address())
        visitor.page.wait_for_timeout(500)  # for the address, which is not written more often
        eventually(lambda: reads(visitor), 60)
        assert visitor.page.evaluate("history.state.kdeviz") == walker.place
        if number % STOPS == 0:
            colleague.context.close()
            colleague = visit(visitor.address(), chart=False).wait_until_ready()
            if file := walker.files.get(walker.data()):
                colleague.sees("is needed again")
                colleague.upload("export.csv", file)
            eventually(both_read_the_same, 40)
