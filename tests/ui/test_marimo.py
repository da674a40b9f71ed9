"""An explorer as the last line of a marimo cell, with no network."""

from importlib.util import find_spec

import pytest

from tests.browser import MODEL, running, until

NOTEBOOK = """import marimo
app = marimo.App()

@app.cell
def _():
    import kdeviz
    kdeviz.Explorer(kdeviz.read("example:faithful"), "waiting", bandwidth=3)
    return
"""


@pytest.mark.long
@pytest.mark.skipif(find_spec("marimo") is None, reason="marimo is not installed")
def test_the_chart_and_its_slider_work_with_no_other_host(visit, tmp_path):
    (tmp_path / "notebook.py").write_text(NOTEBOOK)
    command = "marimo run notebook.py --headless --host 127.0.0.1 --port $PORT"
    folders = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "STATE", "CACHE")}
    with running(command, ready="health", cwd=tmp_path, MARIMO_SERVER_SKIP_UPDATE_CHECK="1", **folders) as marimo:
        visitor = visit(marimo.url, chart=False)
        visitor.sees("In marimo this is the chart alone")
        visitor.sees("Two real peaks")
        frame = visitor.page.locator("iframe").element_handle().content_frame()
        handle = frame.get_by_role("slider")
        handle.wait_for()

        def subtitle():
            return frame.evaluate(f"({MODEL})('subtitle').text")

        def peak():
            return frame.evaluate(f"Math.max(...({MODEL})('estimate').data.y)")

        assert subtitle() == "272 values, h = 3"
        before = peak()
        handle.press("ArrowRight")
        until(lambda: float(subtitle().split("h = ")[1]) > 3 and peak() < before)
        visitor.page.close()  # or it would report that its server has gone
