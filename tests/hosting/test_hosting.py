"""The Procfile's own line, its login, and the nginx recipe from the docs. All traffic stays on loopback."""

import re
import subprocess
import time
import urllib.error
import urllib.request
from urllib.parse import quote

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id

import kdeviz
from tests.browser import ROOT, environment, free_port, running, until
from tests.hosting.clients import PASSWORD, Client, fill_in, log_in, nginx, page_token, token_in, websocket_reply

PROCFILE = (ROOT / "Procfile").read_text().removeprefix("web:").strip()


@pytest.fixture(scope="module")
def hosted(team):
    with running(PROCFILE, KDEVIZ_PASSWORD=PASSWORD, KDEVIZ_DATA_DIR=str(team)) as process:
        yield process.url


def test_refuses_to_listen_beyond_loopback_without_a_login():
    result = subprocess.run(
        PROCFILE, shell=True, env=environment(PORT=str(free_port())), capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 1
    assert re.fullmatch(r"Error: Refusing to listen on 0.0.0.0 without a login\..*--public.*\n", result.stderr)


def test_no_login_gives_no_data_by_page_or_websocket(visit, hosted, server):
    for path in ("", "?data=file:survey.csv", "autoload.js?bokeh-autoload-element=1", "metadata"):
        try:
            with urllib.request.urlopen(hosted + path, timeout=30) as response:
                assert "/login" in response.url
        except urllib.error.HTTPError as refusal:
            assert refusal.code in (401, 403, 404)
    assert "ACK" in websocket_reply(server, page_token(visit(server)))  # so the probe itself works
    assert websocket_reply(hosted, generate_jwt_token(generate_session_id())) is None
    assert websocket_reply(hosted, page_token(log_in(visit, hosted).wait_for_chart())) is None


def test_only_the_exact_password_works_and_leads_to_the_linked_view(visit, hosted, team):
    log_in(visit, hosted, PASSWORD.lower()).sees("That name or password is not right.")
    visitor = log_in(visit, hosted + "?data=file:survey.csv&column=hours").wait_for_chart()
    d = kdeviz.kde(kdeviz.read(team / "survey.csv").hours)
    visitor.shows(d.x, d.y)
    visitor.go(hosted + "logout", chart=False).sees("You are logged out.")


def test_a_mistyped_password_keeps_the_link(visit, hosted):
    visitor = log_in(visit, hosted + "?data=faithful&column=waiting&bounds=40,&kernel=triangular", "wrong")
    visitor.sees("That name or password is not right.")
    fill_in(visitor).wait_for_chart()
    d = kdeviz.kde(kdeviz.read("example:faithful").waiting, bounds=(40, None), kernel="triangular")
    visitor.shows(d.x, d.y)


@pytest.mark.parametrize("link", ["//unlisted.test/?a=1", "https://unlisted.test/?a=1", "/\\unlisted.test?a=1"])
def test_a_login_leads_nowhere_but_to_the_app(hosted, link):
    assert Client().log_in(hosted, next=link).headers["Location"] == "./?a=1"


def test_the_link_stays_text_in_the_form(hosted):
    assert "<b>" not in Client().get(hosted + "login?next=" + quote('/?a="><b>')).text


def test_wrong_passwords_make_their_sender_wait_and_nobody_else(hosted):
    def attempt(password, address, claimed="192.0.2.1"):
        return Client({"X-Forwarded-For": f"{claimed}, {address}", "X-Real-Ip": claimed}).log_in(
            hosted, password=password
        )

    replies = [attempt("wrong", "192.0.2.7", claimed=f"198.51.100.{number}") for number in range(20)]
    assert [reply.status for reply in replies[:5]] == [302] * 5
    assert sum(reply.status == 429 for reply in replies) >= 12
    while (refusal := attempt("wrong", "192.0.2.7")).status != 429:
        pass
    assert "Too many wrong passwords. Try again in" in refusal.text
    assert attempt(PASSWORD, "192.0.2.8").headers["Location"] == "./"
    time.sleep(int(refusal.headers["Retry-After"]))
    assert attempt(PASSWORD, "192.0.2.7").headers["Location"] == "./"


def test_behind_a_login_any_name_of_the_host_works(hosted):
    client = Client({"Host": "unlisted.test", "Origin": "http://unlisted.test"})
    assert client.get(hosted).status == 302
    client.log_in(hosted)
    assert "ACK" in websocket_reply(hosted, token_in(client.get(hosted).text), client.headers)


@pytest.mark.long
def test_two_visitors_share_neither_uploads_nor_settings(visit, hosted):
    first, second = (log_in(visit, hosted + "?data=faithful").wait_for_chart() for _ in range(2))
    first.upload("private.csv", b"salary\n10\n20\n45\n")
    first.sees("private.csv: 3 rows")
    first.choose("Kernel", "triangular")
    mine, usual = (
        kdeviz.kde([10, 20, 45], kernel="triangular", auto=True),
        kdeviz.kde(kdeviz.read("example:faithful").eruptions),
    )
    first.shows(mine.x, mine.y)
    second.shows(usual.x, usual.y)
    until(lambda: "upload:private.csv" in first.address())
    second.go(first.address(), chart=False).sees("which is needed again")
    second.click("Open an example instead")
    until(lambda: second.offered("Source") != [])
    assert "private.csv" not in second.offered("Source")
    assert second.subtitle().startswith("Data length = 1000")


@pytest.mark.long
def test_the_nginx_recipe_carries_a_login_an_upload_and_the_slider(visit, tmp_path):
    front, ports = free_port(), [free_port(), free_port()]
    settings = {
        "KDEVIZ_PASSWORD": PASSWORD,
        "KDEVIZ_ALLOW_ORIGIN": f"127.0.0.1:{front}",
        "PANEL_COOKIE_SECRET": "s" * 44,
    }
    with (
        running("kdeviz serve --use-xheaders", port=ports[0], **settings),
        running("kdeviz serve --use-xheaders", port=ports[1], **settings),
        nginx(tmp_path, front, ports) as proxy,
    ):
        visitor = log_in(visit, proxy.url).wait_for_chart()
        visitor.upload("long.csv", b"x\n" + b"".join(b"%.3f\n" % (number**0.5) for number in range(900)) * 1000)
        visitor.sees("long.csv: 900,000 rows")
        until(lambda: visitor.subtitle().startswith("900,000 values"))
        before = visitor.subtitle()
        visitor.slider.press("ArrowRight")
        until(lambda: visitor.subtitle() != before)
        visitor.context.close()
