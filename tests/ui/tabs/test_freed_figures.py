"""A figure that a tab has replaced leaves the browser's memory."""

import pytest

from tests.browser import eventually, until

# A weak reference to each figure that was ever shown, which is emptied when the figure is collected.
WATCH = """() => {
    window.watched ??= new Map()
    for (const {model} of Bokeh.index.all_views()) {
        if (model.css_classes?.includes("plot")) { watched.set(model.id, new WeakRef(model)) }
    }
    return watched.size
}"""
KEPT = "[...watched.values()].filter((figure) => figure.deref()).length"
KERNELS = ("gaussian", "biweight", "triangular")


@pytest.mark.long
@pytest.mark.parametrize(("tab", "figures"), [("bandwidth", 6), ("simulation", 2)])
def test_replaced_figures_are_collected(visit, server, tab, figures):
    visitor = visit(f"{server}?data=faithful&tab={tab}&sim_runs=2&sim_n=25", chart=False).wait_until_ready()
    page, debugger = visitor.page, visitor.context.new_cdp_session(visitor.page)
    for number, kernel in enumerate(KERNELS, start=1):
        if tab == "simulation":
            visitor.click("Run")
        elif number > 1:
            visitor.choose("Kernel", kernel)
        until(lambda number=number: page.evaluate(WATCH) == number * figures)

    def only_those_shown_are_kept():
        debugger.send("HeapProfiler.collectGarbage")
        assert figures <= page.evaluate(KEPT) <= figures + 2  # one old row may linger, however many there were

    eventually(only_those_shown_are_kept, seconds=8)
