"""What every request passes before Panel sees it: the URL prefix, the check of its host name, and /liveness."""

import ipaddress
from typing import Any

from bokeh.server.util import match_host
from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest
from tornado.routing import Router
from tornado.web import Application, HTTPError, RequestHandler

from kdeviz.hosting.settings import Hosting
from kdeviz.wording import quoted


class Entrance(Router):
    """The app itself always lives at /. So a proxy may pass the prefix on or strip it, as it likes."""

    def __init__(self, app: Application, hosting: Hosting) -> None:
        self._app, self._prefix, self._has_login = app, hosting.prefix, hosting.has_login
        self._names = ["localhost", *(origin.partition(":")[0] for origin in hosting.origins)]

    def find_handler(self, request: HTTPServerRequest, **options: Any) -> HTTPMessageDelegate | None:
        if self._prefix and request.path == self._prefix:
            return self._app.get_handler_delegate(request, _AddSlash)
        if request.path.startswith(f"{self._prefix}/"):
            request.path = request.path.removeprefix(self._prefix)
            request.uri = (request.uri or "").removeprefix(self._prefix)
        if request.path == "/liveness":  # a platform asks under any name
            return self._app.get_handler_delegate(request, _Liveness)
        if not (self._has_login or self._is_ours(request.host_name)):
            return self._app.get_handler_delegate(request, _UnlistedHost)
        return self._app.find_handler(request, **options)

    def _is_ours(self, name: str) -> bool:
        """Any site can point its own name at this machine, and its page may then read ours (DNS rebinding).

        It cannot do so with a bare address. Nor does it gain by it behind a login, whose cookie is for our name only.
        """
        try:
            ipaddress.ip_address(name.strip("[]"))
        except ValueError:
            return any(match_host(name.removesuffix("."), listed) for listed in self._names)
        return True


class _UnlistedHost(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(
            f"This kdeviz does not answer to the name {quoted(self.request.host, 260)}. "
            "If it should, add that name to KDEVIZ_ALLOW_ORIGIN or --allow-origin.\n"
        )


class _AddSlash(RequestHandler):
    """The page finds its scripts and its login relative to a folder."""

    def get(self) -> None:
        self.redirect(f"{self.request.path}/?{self.request.query}".removesuffix("?"))


class _Liveness(RequestHandler):
    """Answers as Panel's does, without building a page for whoever asks."""

    def get(self) -> None:
        endpoint = self.get_argument("endpoint", "/liveness")
        if endpoint not in ("/", "/liveness"):
            raise HTTPError(400)
        self.write({endpoint: True})

    head = get
