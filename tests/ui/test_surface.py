"""The tree of parts, and how the browser's copy of it keeps up."""

import json

import kdeviz
from kdeviz.ui import text
from kdeviz.ui.messages import in_one_message
from kdeviz.ui.parts import stack
from kdeviz.ui.surface import Surface
from tests.browser import running, until

ERUPTIONS = kdeviz.read("example:faithful").eruptions
SERVE = "panel serve tests/ui/embedding_app.py --address 127.0.0.1 --port $PORT"
SERVE += " --allow-websocket-origin 127.0.0.1:$PORT"


def test_changes_go_together_and_only_what_differs_is_sent():
    first, second, sent = text.pane("a"), text.pane("b"), []
    surface = Surface(stack(first, second))
    surface._send_msg = lambda written: sent.append(json.loads(written))
    with in_one_message():
        first.set(html="c", visible=True)
        first.set(html="d")
        second.set(html="b")
    assert sent == [{"edition": 1, "changes": [[first.number, {"html": "d"}]], "messages": []}]
    surface._handle_msg({"has": 1})
    assert len(sent) == 1
    surface._handle_msg({"has": 0})
    assert [child["values"]["html"] for child in sent[1]["whole"]["values"]["children"]] == ["d", "b"]


def test_a_page_that_misses_an_edition_catches_up(visit, server):
    visitor, lost = visit(server + "?data=faithful", chart=False), []

    def relay(page):
        def pass_on(frame):
            if not lost and isinstance(frame, str) and "kernel=biweight" in frame:
                lost.append(frame)
                frame = json.dumps({"events": []})
            page.send(frame)

        page.connect_to_server().on_message(pass_on)

    visitor.page.route_web_socket("**/ws*", relay)
    visitor.page.reload()
    visitor.wait_for_chart().choose("Kernel", "biweight")
    until(lambda: visitor.page.evaluate("1") and bool(lost))
    visitor.click("Chart")
    until(lambda: "kernel=biweight" in visitor.address())
    d = kdeviz.kde(ERUPTIONS, kernel="biweight")
    until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}")
    visitor.shows(d.x, d.y)


def test_an_explorer_in_another_app_follows_python_and_can_be_shown_again(visit):
    with running(SERVE, ready="embedding_app") as app:
        visitor = visit(app.url + "embedding_app")
        visitor.click("Bandwidth", "tab")
        visitor.sees("Use a rule")
        visitor.click("Hide")
        visitor.slider.wait_for(state="detached")
        visitor.click("Widen")
        visitor.click("Show")
        visitor.sees("At h = 0.5")
        until(lambda: visitor.page.locator(".plot .bk-Figure").filter(visible=True).count() == 6)
        visitor.click("Density", "tab")
        visitor.choose("Boundary", "reflect")
        d = kdeviz.kde(ERUPTIONS, bandwidth=0.5, bounds="data")
        visitor.shows(d.x, d.y)
        assert visitor.page.locator(".chart .bk-Figure").bounding_box()["width"] > 900
        visitor.context.close()
