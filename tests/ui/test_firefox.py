"""The app's main job in Debian's Firefox. Playwright drives only its own build, so this speaks WebDriver BiDi."""

import json
import os
import shutil
import socket
import subprocess

import pytest
from websockets.sync.client import connect

from tests.browser import MODEL, ROOT, eventually, running, until

# The first element that matches, in the page or in any shadow root.
FIND = """(selector, test = () => true) => {
    const all = (root) => [...root.querySelectorAll("*")]
        .flatMap((el) => [el, ...el.shadowRoot ? all(el.shadowRoot) : []])
    return all(document).find((el) => el.matches(selector) && test(el))
}"""


class Firefox:
    """One tab. Like a `Visitor`, it records console errors, and any request that leaves the page's own server."""

    def __init__(self, connection, home):
        self._connection, self._home, self.problems = connection, home, []
        self.send("session.new", capabilities={})
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        self.send("session.subscribe", events=["log.entryAdded", "network.beforeRequestSent"], contexts=[self.tab])

    def send(self, method, **params):
        self._connection.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self._connection.recv(timeout=60)))["type"] == "event":
            event = message["params"]
            if event.get("level") == "error":
                self.problems.append(event["text"])
            elif "request" in event and not event["request"]["url"].startswith((self._home, "data:", "blob:")):
                self.problems.append(f"outside request: {event['request']['url']}")
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        answer = self.send("script.evaluate", expression=expression, target={"context": self.tab}, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return answer["result"]

    def read(self, name, expression):
        return self.evaluate(f"({MODEL})({name!r}).{expression}")["value"]

    def sees(self, words):
        test = f"(el) => el.checkVisibility() && el.textContent.includes({words!r})"
        until(lambda: self.evaluate(f"({FIND})('p', {test})")["type"] == "node")


@pytest.fixture
def firefox(tmp_path):
    """Firefox at an app of its own. It looks up no names, and its proxy for other hosts is a closed local port."""
    if (program := shutil.which("firefox-esr")) is None:
        reason = "firefox-esr is not on the path"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    with socket.socket() as closed, running("kdeviz serve") as app:
        closed.bind(("127.0.0.1", 0))
        preferences = {
            "network.dns.disabled": True,
            "network.trr.mode": 5,  # nor through DNS over HTTPS
            "network.proxy.type": 1,
            "network.proxy.socks": "127.0.0.1",
            "network.proxy.socks_port": closed.getsockname()[1],
            "network.proxy.socks5_remote_dns": True,
            "network.proxy.failover_direct": False,
            "network.proxy.allow_bypass": False,
        }
        lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items()]
        (tmp_path / "user.js").write_text("".join(lines))
        process = subprocess.Popen(
            [program, "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"],
            env={**os.environ, "HOME": str(tmp_path), "MOZ_CRASHREPORTER_DISABLE": "1"},
        )
        try:
            address = tmp_path / "WebDriverBiDiServer.json"
            until(lambda: address.exists() and address.stat().st_size > 0, seconds=60)
            port = json.loads(address.read_text())["ws_port"]
            with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as connection:
                tab = Firefox(connection, app.url)
                tab.send("browsingContext.navigate", context=tab.tab, url=app.url, wait="complete")
                yield tab
        finally:
            process.terminate()
            process.wait(30)


@pytest.mark.long
def test_a_dropped_file_is_described_smoothed_and_taken_back(firefox):
    def view():
        return address(), firefox.read("subtitle", "text"), firefox.read("estimate", "data.y.join()")

    def address():
        return firefox.evaluate("location.search")["value"]

    firefox.sees("real peak")
    content = json.dumps((ROOT / "kdeviz/reading/bundled/faithful.csv").read_text())
    firefox.evaluate(f"""{{
        const dataTransfer = new DataTransfer()
        dataTransfer.items.add(new File([{content}], "geyser.csv"))
        document.body.dispatchEvent(new DragEvent("drop", {{dataTransfer, bubbles: true, cancelable: true}}))
    }}""")
    firefox.sees("geyser.csv: 272 rows")
    firefox.sees("Two real peaks")
    until(lambda: "upload" in address())
    first = view()
    assert "272" in first[1]

    slider = {"type": "element", "element": firefox.evaluate(f"({FIND})('input[aria-label=Bandwidth]')")}
    drag = [
        {"type": "pointerMove", "origin": slider, "x": 0, "y": 0},
        {"type": "pointerDown", "button": 0},
        {"type": "pointerMove", "origin": slider, "x": 60, "y": 0, "duration": 100},
        {"type": "pointerUp", "button": 0},
    ]
    firefox.send("input.performActions", context=firefox.tab, actions=[{"type": "pointer", "id": "a", "actions": drag}])
    until(lambda: all(now != then for now, then in zip(view(), first, strict=True)))

    firefox.send("browsingContext.traverseHistory", context=firefox.tab, delta=-1)

    def is_as_it_was():
        assert view() == first

    eventually(is_as_it_was)
    assert firefox.problems == []
    firefox.evaluate("console.error('heard')")  # so that the silence above means something
    until(lambda: firefox.evaluate("0") and firefox.problems == ["heard"])
