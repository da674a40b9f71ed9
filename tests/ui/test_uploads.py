import io

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.columns import select
from tests import direct
from tests.browser import until

X = direct.make_sample("log-normal", 200).round(4)
# Where on the page the top of each curve is, by its name.
TOPS = """Object.fromEntries(m.toolbar.tools.find((tool) => tool.formatters).renderers.map(({name, data_source}) => {
    const [view, {x, y}] = [Bokeh.index.find_one(m), data_source.data]
    const [{left, top}, i] = [view.el.getBoundingClientRect(), y.indexOf(Math.max(...y))]
    return [name, [left + view.frame.x_scale.compute(x[i]), top + view.frame.y_scale.compute(y[i])]]
}))"""
NAMES = ["<img src=x onerror=alert(1)>", "$$x$$", "=1+1"]


def expect(visitor, x):
    """Whatever a visitor opens gets the automatic settings."""
    visitor.shows_estimate(kdeviz.kde(x, auto=True))


def workbook():
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        pd.DataFrame({"a": X}).to_excel(writer, sheet_name="First", index=False)
        pd.DataFrame({"b": X**2}).to_excel(writer, sheet_name="<b>Second", index=False)
    return content.getvalue()


@pytest.mark.long
def test_files_and_pasted_text_replace_the_data(visit, server):
    visitor = visit(server)
    visitor.upload(
        "wide.csv", pd.DataFrame({"a": X, "b": -X}).to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    )
    expect(visitor, X)
    visitor.sees("wide.csv: 200 rows and 2 columns")
    visitor.choose("Column", "b")
    expect(visitor, -X)
    visitor.upload("book.xlsx", workbook())
    expect(visitor, X)
    visitor.choose("Sheet", "<b>Second")
    expect(visitor, X**2)
    visitor.click("Paste")
    visitor.page.get_by_label("Pasted numbers").fill("1,234\n2,345\n4,567\n8,910")
    visitor.click("Use these")
    expect(visitor, [1234, 2345, 4567, 8910])
    visitor.sees("set decimal")
    visitor.choose("Decimal", "comma (1,5)")
    expect(visitor, [1.234, 2.345, 4.567, 8.91])


def test_a_price_file_dropped_on_the_page_suggests_returns_in_time_order(visit, server):
    prices = 100 * np.exp(np.cumsum(np.log(X)) / 100)
    quotes = pd.DataFrame({"Date": pd.date_range("2020", periods=200), "Close": prices})[::-1]
    visitor = visit(server)
    script = "text => { const d = new DataTransfer(); d.items.add(new File([text], 'quotes.csv')); return d }"
    dropped = visitor.page.evaluate_handle(script, quotes.to_csv(index=False))
    visitor.sees("Drop or choose files")  # which may be drawn a moment after the chart
    visitor.page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    visitor.click("Use log returns")
    returns = select(kdeviz.read(quotes.to_csv(index=False).encode()), "Close", transform="log-returns").values
    np.testing.assert_allclose(returns, np.diff(np.log(prices)), atol=1e-14)
    expect(visitor, returns)


@pytest.mark.long
def test_a_50_megabyte_file_arrives_whole_and_a_larger_one_is_refused(visit, server, tmp_path):
    block = direct.make_sample("normal", 100_000)
    (tmp_path / "large.csv").write_text("x\n" + "".join(f"{value!r}\n" for value in block.tolist()) * 27)
    (tmp_path / "huge.csv").write_bytes(b"1\n" * 32_000_000)
    assert (tmp_path / "large.csv").stat().st_size > 50 * 2**20
    visitor = visit(server)
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
    visitor.page.get_by_role("progressbar", name="Upload").wait_for()
    expect(visitor, np.tile(block, 27))
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "huge.csv")
    visitor.sees("'huge.csv' is larger than the limit of 60 MB")


def test_bad_files_get_a_plain_message_and_the_data_stay(operate):
    desk = operate()
    desk.upload("good.csv", "\n".join(map(str, X)).encode())
    for name, content, words in [
        ("empty.csv", b"", "The file is empty"),
        ("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(100), "The file is a picture"),
        ("letter.txt", b"Dear reader,\nnothing here.\n", "no column of numbers"),
        ("cut.xlsx", workbook()[:2000], "damaged or cut short"),
    ]:
        expect(desk, X)
        desk.upload(name, content)
        desk.sees(words)
    desk.choose("Transform", "Logarithm")
    expect(desk, np.log(X))


@pytest.mark.long
def test_hostile_names_appear_literally_everywhere(visit, server, tmp_path):
    table = pd.DataFrame({name: X + i for i, name in enumerate(NAMES)} | {"<i>g": np.resize(NAMES, 200)})
    visitor = visit(server + "?more=true&laws=true&%3Cimg%20src=x%20onerror=alert(2)%3E=1")
    visitor.sees("<img src")
    visitor.upload(NAMES[0] + ".csv", table.to_csv(index=False).encode())
    visitor.sees(NAMES[0] + ".csv: 200 rows")
    assert visitor.page.locator(".preview th").all_inner_texts() == [*NAMES, "<i>g"]
    assert visitor.offered("Column") == NAMES
    assert visitor.offered("Compare with") == NAMES[1:]
    visitor.choose("Column", NAMES[1])
    until(lambda: visitor.offered("Compare with") == NAMES[::2])
    label = "m.below[0].axis_label.type + ' ' + m.below[0].axis_label.text"
    until(lambda: visitor.read("density-chart", label) == "PlainText $$x$$")
    visitor.choose("Compare with", NAMES[0])
    until(lambda: visitor.legend() == NAMES[1::-1])

    visitor.choose("Split by", "<i>g")
    until(lambda: sorted(visitor.page.locator(".bk-Legend .bk-label").all_inner_texts()) == sorted(NAMES))
    until(lambda: set(NAMES) < set(visitor.page.locator(".summary td").all_inner_texts()))
    for name, (left, top) in visitor.read("density-chart", TOPS).items():
        visitor.page.mouse.move(left, top, steps=3)
        until(lambda name=name: name in visitor.page.locator(".bk-tooltip-row-value").all_inner_texts())
    assert set(visitor.read("density-chart", TOPS)) == set(NAMES)
    assert set(pd.read_csv(io.BytesIO(visitor.export("Curve as CSV"))).series) == {*NAMES[:2], "'=1+1"}
    (tmp_path / "page.html").write_bytes(visitor.export("Page with a slider (HTML)"))
    visitor.open_tab("Bandwidth")
    visitor.sees(table.groupby("<i>g")[NAMES[1]].median().idxmin() + ":")
    assert visitor.page.locator("img[src=x], mjx-container").count() == 0

    exported = visit((tmp_path / "page.html").as_uri())
    until(lambda: sorted(exported.page.locator(".bk-Legend .bk-label").all_inner_texts()) == sorted(NAMES))
    assert exported.read("density-chart", label) == "PlainText $$x$$"
