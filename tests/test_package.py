"""The public surface, and the examples in the docstrings and the docs."""

import doctest
import re
import subprocess
import sys

import pytest

import kdeviz
from tests.browser import ROOT

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
PUBLIC = (
    "Chart Estimator Explorer KdevizError KdevizWarning Sample backtest compare explain kde kde2d plot read "
    "report simulate value_at_risk"
)


def test_the_public_names_are_the_documented_ones():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert kdeviz.__all__ == PUBLIC.split()
    assert all(getattr(kdeviz, name).__doc__ and name in manual for name in kdeviz.__all__)


def test_an_estimate_loads_no_plotting_package_nor_pandas():
    script = "import sys, kdeviz; kdeviz.kde([1, 2, 4]).y; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"panel", "bokeh", "holoviews", "pandas", "dask"} & set(loaded)


@pytest.mark.parametrize("name", ["kde", "kde2d", "Estimator", "Sample", "read", "explain", "report", "value_at_risk"])
def test_docstring_examples_run(name):
    (example, *_) = doctest.DocTestFinder().find(getattr(kdeviz, name), globs={name: getattr(kdeviz, name)})
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples)) and example.examples


@pytest.mark.parametrize("page", [page for page in PAGES if "```pycon" in (ROOT / page).read_text(encoding="utf-8")])
def test_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    example = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example).failed == 0 and blocks


@pytest.mark.parametrize("page", PAGES)
def test_links_in_the_docs_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text(encoding="utf-8")):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_setting_of_a_link_is_documented():
    from kdeviz.pipeline.settings import PARAMETERS

    links = (ROOT / "docs/app.md").read_text(encoding="utf-8").partition("## Links")[2]
    assert [name for name in PARAMETERS if f"`{name}`" not in links] == []
