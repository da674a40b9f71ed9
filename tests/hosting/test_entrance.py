"""Host names and /liveness, on `kdeviz FILE`, which has no login."""

import json

import psutil
import pytest

from tests.browser import running, until
from tests.hosting.clients import Client, token_in, websocket_reply


@pytest.fixture(scope="module")
def opened(team):
    command = f"kdeviz {team / 'survey.csv'} --where site=north --missing 3 --no-browser --port $PORT"
    with running(command, KDEVIZ_ALLOW_ORIGIN="a.test, https://B.test/kde/ ,*.c.test:8443,[::1]:9,") as process:
        process.token = token_in(Client().get(process.url).text)
        yield process


def under(name):
    return Client({"Host": name, "Origin": f"http://{name}"})


@pytest.mark.parametrize("name", ["unlisted.test:5006", "a.test.unlisted.test", "127.0.0.1.unlisted.test", "c.test"])
def test_an_unlisted_name_gets_neither_page_nor_data(opened, name):
    for path in ("", "autoload.js?bokeh-autoload-element=1", "metadata", "ws"):
        reply = under(name).get(opened.url + path)
        assert reply.status == 403 and f"'{name}'" in reply.text and "KDEVIZ_ALLOW_ORIGIN" in reply.text
    assert websocket_reply(opened.url, opened.token, under(name).headers) is None


@pytest.mark.parametrize("name", ["a.test", "b.test:8080", "x.c.test:8443", "LocalHost:1", "192.0.2.1:80", "[::1]:7"])
def test_listed_names_and_bare_addresses_connect(opened, name):
    assert "ACK" in websocket_reply(opened.url, opened.token, under(name).headers)


def test_only_a_listed_page_connects_from_another_origin(opened):
    assert "ACK" in websocket_reply(opened.url, opened.token, {"Origin": "https://b.test"})
    assert websocket_reply(opened.url, opened.token, {"Origin": "https://unlisted.test"}) is None


def test_liveness_answers_anyone_and_builds_no_page(opened):
    def work_for(*paths):
        before = sum(psutil.Process(opened.pid).cpu_times()[:2])
        assert all(Client().get(opened.url + path).status == 200 for path in paths)
        return sum(psutil.Process(opened.pid).cpu_times()[:2]) - before

    assert json.loads(under("unlisted.test").get(opened.url + "liveness").text) == {"/liveness": True}
    assert json.loads(Client().get(opened.url + "liveness?endpoint=/").text) == {"/": True}
    assert Client().get(opened.url + "liveness?endpoint=/other").status == 400
    assert work_for(*["liveness?endpoint=/"] * 10) < work_for("", "")


def test_the_page_opens_on_the_rows_that_the_command_asked_for(visit, opened):
    visitor = visit(opened.url)
    until(lambda: visitor.count() == 200)
