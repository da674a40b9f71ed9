"""The Procfile's own line, its login, and the nginx recipe from the docs. All traffic stays on loopback."""

import asyncio
import os
import re
import shutil
import subprocess
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import HTTPClientError
from tornado.websocket import WebSocketClosedError, websocket_connect

import kdeviz
from tests.browser import ROOT, environment, free_port, running, until

PROCFILE = (ROOT / "Procfile").read_text().removeprefix("web:").strip()
PASSWORD = "Mixed-Case 42"


@pytest.fixture(scope="module")
def hosted(team):
    with running(PROCFILE, KDEVIZ_PASSWORD=PASSWORD, KDEVIZ_DATA_DIR=str(team)) as process:
        yield process.url


def log_in(visit, url, password=PASSWORD):
    visitor = visit(url, chart=False)
    visitor.page.get_by_label("Your name").fill("analyst")
    visitor.page.get_by_label("Password").fill(password)
    visitor.click("Log in")
    return visitor


def websocket_reply(url, token):
    """The first frame that the app's websocket sends to a client with no cookie, or None."""

    async def listen():
        try:
            connection = await websocket_connect(url.replace("http", "ws") + "ws", subprotocols=["bokeh", token])
            return await asyncio.wait_for(connection.read_message(), 10)
        except (HTTPClientError, WebSocketClosedError):
            return None

    with ThreadPoolExecutor(1) as pool:  # Playwright's event loop holds this thread
        return pool.submit(asyncio.run, listen()).result()


def page_token(visitor):
    return re.search(r'"token":\s*"([^"]+)"', visitor.page.request.get(visitor.page.url).text())[1]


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


def test_two_visitors_share_neither_uploads_nor_settings(visit, hosted):
    first, second = (log_in(visit, hosted + "?data=faithful").wait_for_chart() for _ in range(2))
    first.upload("private.csv", b"salary\n10\n20\n45\n")
    first.sees("private.csv: 3 rows")
    first.choose("Kernel", "triangular")
    mine, usual = kdeviz.kde([10, 20, 45], kernel="triangular"), kdeviz.kde(kdeviz.read("example:faithful").eruptions)
    first.shows(mine.x, mine.y)
    second.shows(usual.x, usual.y)
    until(lambda: "upload:private.csv" in first.page.url)
    second.go(first.page.url).sees("which is needed again")
    assert "private.csv" not in second.offered("Source")
    assert second.subtitle().startswith("Data length = 1000")


def test_oauth_sends_a_stranger_to_the_provider():
    provider = f"http://127.0.0.1:{free_port()}"  # never contacted: the redirect is only read
    oauth = {"PROVIDER": "generic", "KEY": "client-name", "SECRET": "secret", "ENCRYPTION": "a" * 43 + "="}
    oauth["EXTRA_PARAMS"] = repr({name: f"{provider}/{name}" for name in ("AUTHORIZE_URL", "TOKEN_URL", "USER_URL")})
    with running("kdeviz serve", **{f"PANEL_OAUTH_{name}": value for name, value in oauth.items()}) as process:
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.HTTPHandler())
        assert "login" in opener.open(process.url, timeout=30).headers["Location"]
        target = opener.open(process.url + "login", timeout=30).headers["Location"]
    assert target.startswith(f"{provider}/AUTHORIZE_URL") and "client_id=client-name" in target


def test_the_nginx_recipe_carries_a_login_an_upload_and_the_slider(visit, tmp_path):
    if not shutil.which("nginx"):
        pytest.fail("nginx is missing") if os.environ.get("CI") == "true" else pytest.skip("nginx is not installed")
    front, ports = free_port(), {"5006": free_port(), "5007": free_port()}
    recipe = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text(), re.DOTALL)[1]
    recipe = re.sub("500[67]", lambda port: str(ports[port[0]]), recipe).replace(
        "listen 80", f"listen 127.0.0.1:{front}"
    )
    scratch = "".join(f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {scratch} {recipe} }}"
    )
    settings = {
        "KDEVIZ_PASSWORD": PASSWORD,
        "KDEVIZ_ALLOW_ORIGIN": f"127.0.0.1:{front}",
        "PANEL_COOKIE_SECRET": "s" * 44,
    }
    with (
        running("kdeviz serve --use-xheaders", port=ports["5006"], **settings),
        running("kdeviz serve --use-xheaders", port=ports["5007"], **settings),
        running(f"nginx -e stderr -c {tmp_path}/nginx.conf", port=front) as proxy,
    ):
        visitor = log_in(visit, proxy.url).wait_for_chart()
        visitor.upload("long.csv", b"x\n" + b"1.5\n2.25\n4.75\n" * 300_000)
        visitor.sees("long.csv: 900,000 rows")
        until(lambda: visitor.subtitle().startswith("Data length = 900000"))
        before = visitor.subtitle()
        visitor.slider.press("ArrowRight")
        until(lambda: visitor.subtitle() != before)
        visitor.context.close()
