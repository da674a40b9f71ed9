"""A page whose server goes away, falls silent, or is reached late."""

import signal
import sys

import pytest

import kdeviz
from tests.browser import free_port, running, until

# Forgets a page that has no browser after a second, to spare the tests the wait.
FORGETFUL = "from kdeviz import cli; from kdeviz.hosting import server; server.UNUSED_MS = 900; cli.main()"


@pytest.fixture(scope="module")
def forgetful():
    with running(f'{sys.executable} -c "{FORGETFUL}" serve') as process:
        yield process


def only_the_connection_failed(visitor):
    visitor.problems[:] = [
        line for line in visitor.problems if not any(word in line.lower() for word in ("connect", "websocket"))
    ]


@pytest.mark.long
def test_a_restart_is_told_and_the_view_comes_back_with_its_upload(visit):
    port, d = free_port(), kdeviz.kde([10, 20, 45], kernel="triangular", auto=True)
    with running("kdeviz serve", port=port) as process:
        visitor = visit(process.url)
        visitor.upload("mine.csv", b"salary\n10\n20\n45\n")
        visitor.sees("mine.csv: 3 rows")
        visitor.choose("Kernel", "triangular")
        visitor.page.wait_for_function("location.search.includes('triangular')")
    visitor.sees("The connection to kdeviz is lost.")
    assert visitor.page.evaluate("[...document.body.children].every((part) => part.inert != (part.id == 'connection'))")
    with running("kdeviz serve", port=port):
        visitor.page.locator("#connection").wait_for(state="detached")
        visitor.wait_for_chart().shows(d.x, d.y)
        before = visitor.subtitle()
        visitor.slider.press("ArrowRight")
        until(lambda: visitor.subtitle() != before)
        visitor.context.close()
    only_the_connection_failed(visitor)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="this system cannot pause a process")
def test_silence_is_told_and_quiet_is_not(visit, forgetful):
    visitor = visit("about:blank", chart=False)
    visitor.page.clock.install()
    visitor.go(forgetful.url).page.evaluate("window.samePage = true")

    def let_pass(seconds):
        for _ in range(seconds):
            visitor.page.clock.fast_forward(1000)
            visitor.page.wait_for_timeout(60)

    let_pass(25)
    forgetful.send_signal(signal.SIGSTOP)
    try:
        let_pass(7)
        visitor.sees("kdeviz is not answering.")
    finally:
        forgetful.send_signal(signal.SIGCONT)
    visitor.page.locator("#connection").wait_for(state="detached")
    before = visitor.subtitle()
    visitor.slider.press("ArrowRight")
    until(lambda: visitor.subtitle() != before)
    assert visitor.page.evaluate("window.samePage")


@pytest.mark.long
def test_a_page_that_can_never_connect_says_so_and_stops_reloading(visit, forgetful):
    visitor, loads = visit("about:blank", chart=False), []
    visitor.page.on("load", loads.append)
    visitor.page.add_init_script("Math.random = () => 0")
    # As behind a proxy that knows no websockets.
    visitor.page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(url, p) { super(url + '-lost', p) } }"
    )
    visitor.go(forgetful.url, chart=False).page.get_by_text("must let websockets through").wait_for(timeout=60_000)
    visitor.page.wait_for_timeout(1500)
    assert len(loads) == 4
    only_the_connection_failed(visitor)


def test_a_first_load_that_outlasts_its_session_asks_no_other_host(visit, forgetful):
    visitor = visit("about:blank", chart=False)
    visitor.page.route("**/bokeh.min.js*", lambda route: (visitor.page.wait_for_timeout(2500), route.continue_()))
    visitor.go(forgetful.url).page.wait_for_timeout(500)
    assert visitor.problems == []
