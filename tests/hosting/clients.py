"""What talks to our servers in these tests: plain clients, nginx, and an OAuth provider. All of it is on loopback."""

import asyncio
import base64
import http.client
import json
import os
import re
import secrets
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import WebSocketClosedError, websocket_connect

from tests.browser import ROOT, running

PASSWORD = "Mixed-Case 42"


class Client:
    """Keeps cookies, sends the given headers, and follows no redirect unless asked."""

    def __init__(self, headers=None):
        self._headers, self.cookies = headers or {}, {}

    @property
    def headers(self):
        return {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items()), **self._headers}

    def get(self, url, form=None):
        address = urlsplit(url)
        assert address.hostname == "127.0.0.1"
        with closing(http.client.HTTPConnection(address.netloc, timeout=60)) as connection:
            headers = self.headers | ({"Content-Type": "application/x-www-form-urlencoded"} if form else {})
            connection.request(
                "POST" if form else "GET", url.partition(address.netloc)[2], form and urlencode(form), headers
            )
            reply = connection.getresponse()
            reply.text, reply.url = reply.read().decode(), url
        self.cookies |= (cookie.split(";")[0].split("=", 1) for cookie in reply.headers.get_all("Set-Cookie", []))
        return reply

    def follow(self, url):
        for _ in range(10):
            if (reply := self.get(url)).status != 302:
                return reply
            url = urljoin(url, reply.headers["Location"])
        raise AssertionError("the redirects go round in a circle")

    def log_in(self, url, name="analyst", password=PASSWORD, **fields):
        return self.get(url + "login", {"username": name, "password": password, **fields})


def fill_in(visitor, password=PASSWORD, name="analyst"):
    visitor.page.get_by_label("Your name").fill(name)
    visitor.page.get_by_label("Password").fill(password)
    visitor.click("Log in")
    return visitor


def log_in(visit, url, password=PASSWORD):
    return fill_in(visit(url, chart=False), password)


def websocket_reply(url, token, headers=None):
    """The first frame that the app's websocket sends to a client with no other headers than these, or None."""

    async def listen():
        request = HTTPRequest(url.replace("http", "ws", 1) + "ws", headers=headers)
        try:
            connection = await websocket_connect(request, subprotocols=["bokeh", token])
            return await asyncio.wait_for(connection.read_message(), 10)
        except (HTTPClientError, WebSocketClosedError):
            return None

    with ThreadPoolExecutor(1) as pool:  # Playwright's event loop holds this thread
        return pool.submit(asyncio.run, listen()).result()


def is_closed_after(act, url, token, headers):
    """Whether the server closes an open websocket within 10 s of this."""

    async def listen():
        request = HTTPRequest(url.replace("http", "ws", 1) + "ws", headers=headers)
        connection = await websocket_connect(request, subprotocols=["bokeh", token])
        assert "ACK" in await connection.read_message()
        act()
        with suppress(TimeoutError):
            async with asyncio.timeout(10):
                while await connection.read_message() is not None:
                    pass
                return True
        return False

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, listen()).result()


def token_in(page):
    return re.search(r'"token":\s*"([^"]+)"', page)[1]


def page_token(visitor):
    return token_in(visitor.page.request.get(visitor.page.url).text())


def nginx(folder, front, ports, edit=lambda recipe: recipe):
    """The recipe of the docs, listening on `front` and passing to two ports."""
    if not shutil.which("nginx"):
        pytest.fail("nginx is missing") if os.environ.get("CI") == "true" else pytest.skip("nginx is not installed")
    recipe = edit(re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text(), re.DOTALL)[1])
    recipe = re.sub("500([67])", lambda port: str(ports[port[1] == "7"]), recipe)
    recipe = recipe.replace("listen 80", f"listen 127.0.0.1:{front}")
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {scratch} {recipe} }}"
    )
    ready = re.search(r"location /(\S*) ", recipe)[1] + "liveness"
    return running(f"nginx -e stderr -c {folder}/nginx.conf", ready, port=front)


@contextmanager
def oauth_provider():
    """Vouches at once for whoever `claims` describes, with tokens as large as a company's directory gives."""

    def token(claims):
        payload = json.dumps(claims | {"groups": secrets.token_urlsafe(700)}).encode()
        return f"e30.{base64.urlsafe_b64encode(payload).decode().rstrip('=')}.{secrets.token_urlsafe(256)}"

    class Provider(BaseHTTPRequestHandler):
        def do_GET(self):
            asked = dict(parse_qsl(urlsplit(self.path).query))
            self.send_response(302)
            self.send_header(
                "Location", f"{asked['redirect_uri']}?{urlencode({'code': 'good', 'state': asked['state']})}"
            )
            self.end_headers()

        def do_POST(self):
            asked = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
            right = asked.get("password") == PASSWORD or (asked.get("code"), asked.get("client_secret")) == (
                "good",
                "secret",
            )
            tokens = {f"{kind}_token": token(server.claims) for kind in ("access", "id", "refresh")}
            self.send_response(200 if right else 401)
            self.end_headers()
            self.wfile.write(json.dumps(tokens if right else {"error": "invalid_grant"}).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        oauth = {"PROVIDER": "generic", "KEY": "client-name", "SECRET": "secret", "ENCRYPTION": "a" * 43 + "="}
        oauth["EXTRA_PARAMS"] = repr(
            {name: f"{server.url}/{name}" for name in ("AUTHORIZE_URL", "TOKEN_URL", "USER_URL")}
        )
        server.variables = {f"PANEL_OAUTH_{name}": value for name, value in oauth.items()}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
