"""`kdeviz.report` and `kdeviz report`."""

import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.cli import main
from kdeviz.pipeline.report import overview
from kdeviz.progress import Interrupted, Watcher, watched_by

MARKUP = "<img src=x onerror=alert(1)>"


class Page(HTMLParser):
    """A report as its receiver has it: `parts` holds the words under each heading, without those of pictures."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.addresses, self.parts, self._open, self._title = [], [], {"": ""}, [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name.endswith(("href", "src"))]
        self._open += [tag] * (tag in ("h2", "svg", "style"))

    def handle_endtag(self, tag):
        self._open = [one for one in self._open if one != tag]

    def handle_data(self, words):
        if self._open == ["h2"]:
            self._title = words
            self.parts.setdefault(words, "")
        elif not self._open and words.strip():
            self.parts[self._title] += words.strip() + " "

    @property
    def titles(self):
        return list(self.parts)[1:]

    @property
    def stands_alone(self):
        is_inert = not {"script", "link", "iframe", "img"} & set(self.tags)
        return is_inert and all(address.startswith(("#", "data:")) for address in self.addresses)


def survey(n=900, seed=0):
    rng = np.random.default_rng(seed)
    kind, site = rng.choice(["car", "van"], n), rng.choice(["north", "south"], n)
    return pd.DataFrame(
        {
            "height": rng.normal(170, 9, n).round(1),
            "mass": (rng.normal(1200, 80, n) + 700 * (kind == "van")).round(),
            "claims": (rng.lognormal(5, 1, n) * (rng.random(n) < 0.6)).round(2),
            "noise": np.where((site == "south") & (rng.random(n) < 0.5), np.nan, rng.normal(70, 3, n).round(2)),
            "depth": np.where(np.arange(n) % 90, rng.normal(30, 4, n).round(2), -999),
            "kind": kind,
            "site": site,
            "owner": [f"owner {number}x" for number in rng.permutation(n)],
        }
    )


@pytest.fixture(scope="module")
def whole():
    return kdeviz.report(survey()).html


def test_it_leads_with_what_deserves_a_look_and_what_goes_with_that(whole):
    page, table = Page(whole), survey()
    assert page.titles == ["What deserves a look", *table]
    lead = page.parts["What deserves a look"]
    assert "mass : It has 2 peaks" in lead and "Its shape goes with kind" in lead
    assert f"{(table.claims == 0).mean():.0%} are exactly 0" in lead
    assert f"{table.noise.isna().mean():.0%} are missing. Those rows differ from the others in site." in lead
    assert "-999 looks like a code" in lead and "height" not in lead


def test_peaks_that_a_split_takes_apart_are_not_denied():
    lead = Page(kdeviz.report(survey()[["mass", "kind"]], group="kind").html).parts["What deserves a look"]
    assert "Within the groups, no column has several peaks" in lead


def test_each_column_has_its_picture_sentence_and_percentiles(whole):
    page, height = Page(whole), survey().height
    assert page.tags.count("svg") == 5 and page.stands_alone
    assert "One real peak" in page.parts["height"]
    written = re.findall(r"([\d.]+) \([\d.]+ to", page.parts["height"])
    assert [*map(float, written)] == pytest.approx(height.quantile([0.5, 0.9, 0.95, 0.99]).to_numpy(), abs=1)
    assert f"{(survey().kind == 'van').mean():.0%}" in page.parts["kind"]


def test_it_holds_no_rows(whole):
    assert "900 different labels" in Page(whole).parts["owner"] and not re.search(r"owner \d", whole)
    assert len(kdeviz.report(survey(90_000)[["height"]]).html) < 1.5 * len(kdeviz.report(survey()[["height"]]).html)


def test_two_files_lead_with_what_changed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    survey()[["height", "mass"]].to_csv("before.csv", index=False)
    survey(seed=1)[["height", "mass"]].assign(mass=lambda table: table.mass + 400).to_csv("after.csv", index=False)
    main(["report", "before.csv", "after.csv"])
    written = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = Page(written)
    assert page.titles[:3] == ["What changed", "What deserves a look", "mass"]
    assert "No clear change in height" in page.parts["What changed"]
    assert Page(kdeviz.report(["before.csv", "after.csv"]).html).parts == page.parts
    with pytest.raises(SystemExit):
        main(["report", "before.csv"])
    assert "There is a report.html already" in capsys.readouterr().err
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == written


def test_a_column_that_cannot_be_drawn_costs_only_its_own_entry():
    page = Page(kdeviz.report(survey()[["height"]].assign(empty=np.nan, huge=[1e308, -1e308] * 450, same=3.0)).html)
    assert "One real peak" in page.parts["height"] and {"empty", "huge", "same"} < set(page.titles)
    assert "empty" in page.parts["empty"]


def test_so_does_one_that_meets_a_fault_of_ours(monkeypatch):
    def picture(scene, real=overview.svg_of):
        return 1 / 0 if scene.x_label == "mass" else real(scene)

    monkeypatch.setattr(overview, "svg_of", picture)
    page = Page(kdeviz.report(survey()[["mass", "height"]]).html)
    assert "cannot be drawn" in page.parts["mass"] and "One real peak" in page.parts["height"]


def test_users_text_stays_text():
    table = survey()[["mass", "kind"]].rename(columns={"mass": MARKUP}).replace({"van": "</svg><script>x</script>"})
    views = [{"column": MARKUP, "group": "kind", "title": MARKUP, "note": MARKUP}]
    for made in (kdeviz.report(table), kdeviz.report(table, group="kind"), kdeviz.report(table, views)):
        assert (page := Page(made.html)).stands_alone and MARKUP in page.titles
        assert Page(made._repr_html_()).tags == ["iframe"]


def test_views_are_settings_or_links_and_name_what_is_behind_them():
    table = survey()
    views = [
        {"column": "noise", "where": "kind=van", "note": "Half of the south is missing."},
        "http://host/app?v=1&column=mass&kernel=epan2&title=Masses",
        {"column": "mass", "against": "height", "title": "Both"},
        {"column": "nowhere"},
    ]
    page = Page(kdeviz.report(table, views).html)
    first, second, third, fourth = (page.parts[title] for title in page.titles)
    vans = table.noise[table.kind == "van"]
    assert first.startswith("Half of the south is missing.") and "where kind=van" in first
    assert first.index(f"{vans.isna().mean():.0%} of the rows") < first.index("Half of the values")
    assert "kernel = epan2" in second and "against = height" in third
    assert "cannot be drawn" in fourth and "nowhere" in fourth and page.tags.count("svg") == 3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: kdeviz.report(survey(), layout="violin"), "is for one view"),
        (lambda: kdeviz.report(survey(), [3]), "View 1 is a int"),
        (lambda: kdeviz.report(survey(), ["mass"]), "View 1 is no link"),
        (lambda: kdeviz.report(survey(), [{"kernel": "square"}]), "kernel"),
        (lambda: kdeviz.report([1.0, 2.5, 4.0]).save("all.pdf"), "print that page"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(kdeviz.KdevizError, match=words):
        make()


def test_long_work_tells_its_progress_and_can_be_cancelled():
    shares = []

    def hear(progress):
        shares.append(progress[1])
        if len(shares) == 3:
            raise Interrupted

    with watched_by(Watcher(hear)), pytest.raises(Interrupted):
        kdeviz.report(survey())
    assert shares == [0, 1 / 8, 2 / 8]


def lab_results():
    """Two limits, and a site of three rows of which one was measured."""
    rng = np.random.default_rng(3)
    site = np.append(rng.choice(["mill", "town"], 400), ["well"] * 3)
    lead = np.append(rng.lognormal(np.where(site[:400] == "town", 1.6, 0.3), 1.1).round(2), [0.88, 0.1, 0.1])
    limit = np.append(rng.choice([0.5, 2], 400), [0.5, 2, 2])
    cells = np.where(lead < limit, [f"<{one:g}" for one in limit], lead.astype(str))
    return kdeviz.read(pd.DataFrame({"lead": cells, "site": site}).to_csv(index=False).encode()), lead >= limit


def test_a_tiny_group_of_non_detects_leaves_the_choice_to_the_others():
    page = Page(kdeviz.report(lab_results()[0], [{"column": "lead", "group": "site"}]).html)
    assert "scale = log" in page.parts["lead by site"]


def test_a_row_that_may_lie_on_either_side_of_a_limit_is_counted_on_neither():
    table, measured = lab_results()
    words = Page(kdeviz.report(table, [{"column": "lead", "between": (1.005, None)}]).html).parts["lead"]
    assert f"Of the {(measured & (table.lead > 1)).sum()} rows from" in words and "of 403)" not in words


def test_the_tail_of_two_groups_always_tells_the_highest_percentile():
    table = pd.DataFrame({"x": np.append(x := np.arange(1000.0), x + 100), "g": np.repeat(["a", "b"], 1000)})
    tail, curve = (kdeviz.report(table, [{"group": "g", "view": view}]).html for view in ("tail", "density"))
    assert (sentence := "The 99th percentile of b is 100 above that of a") in tail and sentence not in curve


def test_values_that_a_picture_leaves_out_are_counted():
    table = pd.DataFrame({"x": [*np.random.default_rng(0).normal(0, 1, 2000), 900, 1000]})
    assert "2 values lie outside this view." in Page(kdeviz.report(table).html).parts["x"]
    assert "outside this view" not in kdeviz.report(table, [{"column": "x", "whole": True}]).html
