"""Back, Forward and Ctrl+Z, and an upload that outlives its page."""

import pytest

import kdeviz
from tests.browser import until

MINE = b"salary\n10\n20\n45\n"
# While there is a list `held`, the server's frames go into it and not to the page.
HOLDING = """window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given)
        this.addEventListener("message", (event) => {
            if (!window.held || !event.isTrusted) { return }
            event.stopImmediatePropagation()
            const {data} = event
            held.push({data, deliver: () => this.dispatchEvent(new MessageEvent("message", {data}))})
        })
    }
}"""


def settles_at(visitor, words, present=True):
    until(lambda: (words in visitor.address()) == present)


def test_back_and_ctrl_z_undo_a_whole_drag_and_never_leave(visit, server):
    visitor = visit(server + "?data=faithful")
    first = visitor.subtitle()
    visitor.choose("Kernel", "biweight")
    settles_at(visitor, "biweight")
    second, box = visitor.subtitle(), visitor.slider.bounding_box()
    visitor.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    visitor.page.mouse.down()
    for step in (0.6, 0.7, 0.8):
        visitor.page.mouse.move(box["x"] + step * box["width"], box["y"] + box["height"] / 2, steps=2)
        visitor.page.wait_for_timeout(600)
    visitor.page.mouse.up()
    settles_at(visitor, "bandwidth=")
    third = visitor.subtitle()
    visitor.page.evaluate("history.back()")
    until(lambda: visitor.subtitle() == second)
    visitor.page.keyboard.press("Control+z")
    until(lambda: visitor.subtitle() == first)
    visitor.page.keyboard.press("Control+z")
    for expected in (second, third):
        visitor.page.keyboard.press("Control+Shift+z")
        until(lambda expected=expected: visitor.subtitle() == expected)


def test_going_back_keeps_the_theme(visit, server):
    visitor = visit(server + "?data=faithful")
    settles_at(visitor, "v=1")
    visitor.choose("Kernel", "biweight")
    settles_at(visitor, "biweight")
    visitor.click("Toggle theme")
    settles_at(visitor, "theme=dark")
    visitor.page.go_back()
    until(lambda: visitor.choice("Kernel") == "gaussian")
    settles_at(visitor, "theme=dark")


def test_a_late_reply_leaves_the_entry_that_is_open_alone(visit, server):
    visitor = visit("about:blank", chart=False)
    page = visitor.page
    page.add_init_script(HOLDING)
    visitor.go(server + "?data=faithful")
    settles_at(visitor, "v=1")
    for kernel in ("biweight", "cosine"):
        visitor.choose("Kernel", kernel)
        settles_at(visitor, kernel)
    page.evaluate("window.held = []; history.back()")
    page.wait_for_function("held.some(({data}) => `${data}`.includes('kernel=biweight'))")
    page.wait_for_timeout(500)
    page.evaluate("window.late = held.splice(0); history.back()")
    settles_at(visitor, "kernel", present=False)
    page.evaluate("late.forEach(({deliver}) => deliver())")
    until(lambda: visitor.choice("Kernel") == "biweight")
    page.wait_for_timeout(500)
    assert "kernel" not in visitor.address()


@pytest.mark.long
@pytest.mark.parametrize("reloaded", [False, True])
def test_two_pastes_are_told_apart_and_a_refused_one_harms_neither(visit, server, reloaded):
    visitor = visit(server)
    for text, count in (("1 2 4", 3), ("10 20 40 80 90", 5)):
        before = visitor.address()
        visitor.paste(text)
        until(lambda count=count: visitor.count() == count)
        until(lambda before=before: "pasted.txt" in visitor.address() != before)
    visitor.sees("Kept in this browser")
    visitor.paste("no numbers here")
    visitor.page.locator(".error").wait_for()
    if reloaded:
        visitor.page.reload()
        visitor.sees("pasted.txt: 5 rows")
    visitor.page.go_back()
    visitor.shows_estimate(kdeviz.kde([1, 2, 4], auto=True))
    visitor.page.go_forward()
    visitor.shows_estimate(kdeviz.kde([10, 20, 40, 80, 90], auto=True))


def test_an_upload_that_release_c64fec0_kept_still_opens(visit, server):
    as_it_was_kept = """text => new Promise((resolve) => {
        const opening = indexedDB.open("kdeviz-uploads", 1)
        opening.onsuccess = () => {
            const change = opening.result.transaction("uploads", "readwrite")
            const id = [sessionStorage.kdevizTab, "upload:mine.csv"]
            change.objectStore("uploads").put({id, files: [new File([text], "mine.csv")], time: Date.now()})
            change.oncomplete = () => resolve(opening.result.close())
        }
    })"""
    visitor, d = visit(server), kdeviz.kde([10, 20, 45], kernel="cosine", bandwidth=9)
    visitor.page.evaluate(as_it_was_kept, MINE.decode())
    visitor.go(server + "?v=1&data=upload:mine.csv&column=salary&kernel=cosine&bandwidth=9").shows(d.x, d.y)
    visitor.sees("Kept in this browser")
    assert not any("not the very file" in words for words in visitor.text())


@pytest.mark.long
def test_a_reload_keeps_the_upload_until_it_is_forgotten(visit, server):
    visitor, d = visit(server), kdeviz.kde([10, 20, 45], kernel="triangular", auto=True)
    visitor.upload("mine.csv", MINE)
    visitor.sees("Kept in this browser")
    visitor.choose("Kernel", "triangular")
    settles_at(visitor, "triangular")
    visitor.click("Copy link")
    visitor.sees("The uploaded file is not included")
    visitor.page.reload()
    visitor.sees("mine.csv: 3 rows")
    visitor.wait_for_chart().shows(d.x, d.y)
    visitor.click("Forget")
    until(lambda: not visitor.page.get_by_text("Kept in this browser").filter(visible=True).count())
    visitor.page.reload()
    visitor.sees("which is needed again")
    assert visitor.page.get_by_role("button", name="Export").is_disabled()
