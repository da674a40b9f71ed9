"""The drag that the browser draws by itself."""

import numpy as np
import pytest

import kdeviz
from tests.browser import until

ERUPTIONS = kdeviz.read("example:faithful").eruptions
MOVE = "(input, step) => { input.value = step; input.dispatchEvent(new Event('input')) }"


def at(step):
    return kdeviz.kde(ERUPTIONS, bandwidth="silverman", adjust=2 ** (step / 16))


def test_a_move_is_drawn_with_no_word_from_the_server_and_the_exact_curve_follows(visit, server):
    visitor, held = visit(server + "?data=faithful&band=exact", chart=False), []

    def relay(page):
        upstream = page.connect_to_server()
        page.on_message(lambda message: held[0].append((upstream, message)) if held else upstream.send(message))

    visitor.page.route_web_socket("**/ws*", relay)
    visitor.page.reload()
    visitor.wait_for_chart()
    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 20)
    held.append([])
    for step in (-50, -13, 6):
        visitor.slider.evaluate(MOVE, step)
        d, drawn = at(step), visitor.data()
        assert np.interp(d.x, drawn["x"], drawn["y"]) == pytest.approx(d.y, abs=0.01 * d.y.max())
        assert visitor.subtitle().endswith(f"h = {d.h:.3g}") and not len(visitor.data("band")["x"])
    for upstream, message in held.pop():
        upstream.send(message)
    visitor.shows(d.x, d.y)
    until(lambda: visitor.data("band")["upper"] == pytest.approx(d.band().upper))
    assert visitor.subtitle().endswith(f"h = {d.h:.3g}")

    visitor.slider.evaluate(f"(input) => [9, 6].forEach((step) => ({MOVE})(input, step))")  # away, and back again
    visitor.shows(d.x, d.y)
    until(lambda: visitor.data("band")["upper"] == pytest.approx(d.band().upper))


def test_where_no_ladder_can_be_made_the_server_draws_the_drag(visit, server):
    visitor = visit(server + "?data=faithful&kernel=rectangular")
    visitor.slider.evaluate(MOVE, -20)
    d = at(-20).refit(kernel="rectangular")
    visitor.shows(d.x, d.y)


@pytest.mark.long
def test_a_held_arrow_key_changes_the_address_seldom_and_a_refusal_does_no_harm(visit, server):
    visitor = visit("about:blank", chart=False)
    visitor.page.add_init_script("""
        window.calls = []
        for (const name of ["pushState", "replaceState"]) {
          const write = history[name].bind(history)
          history[name] = (...details) => {
            if (calls.push(performance.now()) === 3) { throw new DOMException("As Safari does", "SecurityError") }
            write(...details)
          }
        }""")
    visitor.go(server + "?data=faithful").slider.focus()
    visitor.page.keyboard.press("Home")
    for steps in (20, 40, 60):
        for _ in range(20):
            visitor.page.keyboard.press("ArrowRight", delay=30)
        d = at(int(visitor.slider.get_attribute("min")) + steps)
        visitor.shows(d.x, d.y)
        until(lambda d=d: f"bandwidth={d.h!r}"[:-4] in visitor.address())
    calls = visitor.page.evaluate("calls")
    assert len(calls) > 3 and np.diff(calls).min() > 30_000 / 100
