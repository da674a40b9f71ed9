"""Each login has a number, so that it can be ended. Panel's logout only asks the browser to drop its cookies."""

import secrets
import time
from typing import Any

import panel as pn
from panel import auth
from tornado.escape import to_unicode
from tornado.web import RequestHandler

COOKIE = "kdeviz-login"  # signed; it holds the number and the name
DAY = 86_400  # seconds

_ended: dict[str, float] = {}  # the logins that were ended here, and when their cookies will have run out


def is_logged_in(handler: RequestHandler, user: str) -> bool:
    """Whether a request bears a login of this user's that has neither been ended nor run out."""
    login = _login_of(handler)
    return login.partition(" ")[2] == user and login not in _ended


def _login_of(handler: RequestHandler) -> str:
    return (handler.get_signed_cookie(COOKIE, max_age_days=pn.config.oauth_expiry) or b"").decode()


class NumberedLogin(RequestHandler):
    """Goes before any of Panel's login handlers, which all end by setting the cookie `user`."""

    def set_secure_cookie(self, name: str, value: str | bytes, *details: Any, **options: Any) -> None:
        if name == "user":
            login = f"{secrets.token_urlsafe()} {to_unicode(value)}"
            self.set_signed_cookie(COOKIE, login, pn.config.oauth_expiry, **auth.cookie_options(self))
        super().set_secure_cookie(name, value, *details, **options)


class Logout(RequestHandler):
    """Goes before Panel's logout handler."""

    def prepare(self) -> None:
        now = time.time()
        for login in [login for login, until in _ended.items() if until < now]:
            del _ended[login]
        if login := _login_of(self):
            _ended[login] = now + DAY * pn.config.oauth_expiry
        self.clear_cookie(COOKIE, path=pn.config.cookie_path)
