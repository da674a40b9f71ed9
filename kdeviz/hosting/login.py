"""Panel's logins, made to keep a visitor's link, slow a guesser, and keep asking who still belongs."""

import hmac
import logging
import math
import os
import secrets
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import panel as pn
from cryptography.fernet import Fernet
from jinja2 import Environment
from panel import auth
from panel.util import decode_token
from tornado.web import Finish, HTTPError, RequestHandler

from kdeviz.errors import KdevizError, require_choice
from kdeviz.hosting.logouts import Logout, NumberedLogin, is_logged_in
from kdeviz.hosting.members import AllowedUsers, Passwords, as_bytes
from kdeviz.hosting.settings import Hosting
from kdeviz.hosting.throttle import Throttle
from kdeviz.wording import counted, quoted

_PAGE = str(Path(__file__).with_name("login.html"))
_TEMPLATES = {"login_template": _PAGE, "logout_template": _PAGE, "error_template": _PAGE}
_FORM = Environment(autoescape=True).from_string(Path(_PAGE).read_text(encoding="utf-8"))
_PROOF = "kdeviz-password"  # the cookie that ties a login to the password that it was made with
_log = logging.getLogger("kdeviz")


def login_options(hosting: Hosting) -> dict[str, Any]:
    """The keywords of Panel's server for the login that the host has set."""
    if not hosting.has_login:
        return {}
    return {
        "auth_provider": _PasswordLogin(hosting, hosting.passwords) if hosting.passwords else _OAuthLogin(hosting),
        # Without a secret of the host's, logins last until the process restarts.
        "cookie_secret": pn.config.cookie_secret or secrets.token_urlsafe(32),
        "cookie_path": f"{hosting.prefix}/",
    }


class Login(auth.BasicAuthProvider):
    """What both kinds of login have: an end."""

    def holds(self, handler: RequestHandler, user: str) -> bool:
        """Whether a user whom Panel has let in may stay. While the file of members is broken, nobody may."""
        with suppress(KdevizError):
            return self._is_member(handler, user) and _is_current(handler, user)
        return False

    def _is_member(self, handler: RequestHandler, user: str) -> bool:
        raise NotImplementedError

    @property
    def logout_handler(self) -> type:
        return type("Logout", (Logout, super().logout_handler), {})


def _is_current(handler: RequestHandler, user: str) -> bool:
    """A guest, whom the host may admit through Panel's settings, has no login to end."""
    return is_logged_in(handler, user) or not handler.get_cookie("user")


class _PasswordLogin(Login):
    """A login holds only while its name has the password that it was made with."""

    def __init__(self, hosting: Hosting, passwords: Passwords) -> None:
        self._hosting, self._passwords = hosting, passwords
        super().__init__(**_TEMPLATES)

    @property
    def login_handler(self) -> type:
        handler = type("Password", (_PasswordCheck, NumberedLogin, super().login_handler), {"login": self})
        return _with_form(handler, self._hosting)

    @property
    def get_user(self) -> Callable[[RequestHandler], str | None]:
        logged_in = super().get_user

        def member(handler: RequestHandler) -> str | None:
            user = logged_in(handler)
            return user if user and self.holds(handler, user) else None

        return member

    def accepts(self, name: str, password: str) -> bool:
        return self._passwords.accepts(name, password)

    def proof(self, name: str) -> str | None:
        """Changes with the name's password, and tells nothing of it."""
        if (password := self._passwords.of(name)) is None:
            return None
        return hmac.new(as_bytes(pn.config.cookie_secret), as_bytes(repr((name, password))), "sha256").hexdigest()

    def _is_member(self, handler: RequestHandler, user: str) -> bool:
        proof = self.proof(user)
        return proof is not None and hmac.compare_digest(as_bytes(handler.get_cookie(_PROOF, "")), proof.encode())


class _PasswordCheck(RequestHandler):
    """Goes before Panel's handler, which would read the file in its own way."""

    login: _PasswordLogin

    def post(self) -> None:
        name, password = self.get_argument("username", ""), self.get_argument("password", "")
        if self.login.accepts(name, password) and (proof := self.login.proof(name)):
            self.set_cookie(_PROOF, proof, expires_days=pn.config.oauth_expiry, **auth.cookie_options(self))
            self.set_current_user(name)  # type: ignore[attr-defined]


class _OAuthLogin(Login, auth.OAuthProvider):
    """The provider says who a visitor is, and KDEVIZ_ALLOW_USERS whether they may enter."""

    def __init__(self, hosting: Hosting) -> None:
        _require_oauth_settings(hosting.oauth_provider)
        pn.state.encryption = Fernet(pn.config.oauth_encryption_key)
        self._hosting = hosting
        super().__init__(**_TEMPLATES)

    @property
    def login_handler(self) -> type:
        panels = super().login_handler
        handler: Any = type(panels.__name__, (NumberedLogin, panels), {})
        if handler.post is not RequestHandler.post:  # PAM and the password grant ask for the password here
            return _with_form(handler, self._hosting)
        return type(handler.__name__, (_ConfirmedAddress, handler), {}) if self._hosting.allowed_users else handler

    @property
    def get_user_async(self) -> Callable[[RequestHandler], Awaitable[str | None]]:
        logged_in, allowed = super().get_user_async, self._hosting.allowed_users

        async def member(handler: RequestHandler) -> str | None:
            user = await logged_in(handler)
            if not (user and _is_current(handler, user)):
                return None
            if allowed:
                self._require_listed(handler, user, allowed)
            return user

        return member

    def _is_member(self, handler: RequestHandler, user: str) -> bool:
        return not (allowed := self._hosting.allowed_users) or allowed.admits(user)

    def _require_listed(self, handler: RequestHandler, user: str, allowed: AllowedUsers) -> None:
        """Answers with a page: sent back to the provider, a stranger would go round in a circle."""
        try:
            if allowed.admits(user):
                return
        except KdevizError as error:
            handler.set_status(503)
            raise Finish(_FORM.render(error=_cannot_check(error))) from None
        _log.warning("Refused %r: KDEVIZ_ALLOW_USERS lists neither that name nor its @domain.", user)
        for cookie in auth.AUTH_COOKIES:  # so that another account can be tried
            handler.clear_cookie(cookie, path=pn.config.cookie_path)
        handler.set_status(403)
        sentence = f"{quoted(user, 100)} is not among those who may use this kdeviz. Ask its host to add you."
        raise Finish(_FORM.render(error=sentence))


class _ConfirmedAddress(RequestHandler):
    """Goes before a provider's handler. Some providers let anyone sign up under any address, marked as unconfirmed."""

    _claims: dict[str, Any] = {}

    def set_secure_cookie(self, name: str, value: str | bytes, *details: Any, **options: Any) -> None:
        if name == "id_token":
            self._claims = decode_token(pn.state.encryption.decrypt(value).decode())
        super().set_secure_cookie(name, value, *details, **options)

    async def get_authenticated_user(self, *details: Any, **options: Any) -> str | None:
        user = await super().get_authenticated_user(*details, **options)  # type: ignore[misc]
        if user and user == self._claims.get("email") and self._claims.get("email_verified") in (False, "false"):
            self.clear_cookie("user", path=pn.config.cookie_path)
            raise HTTPError(403, "unconfirmed address", reason="The provider has not confirmed your address.")
        return user


class _Form(RequestHandler):
    """Goes before one of Panel's handlers that take a name and a password, and leaves it only the check."""

    hosting: Hosting
    throttle: Throttle
    _entered = False

    def get(self) -> None:
        self._show("That name or password is not right." if self.get_argument("error", "") else "")

    async def post(self) -> None:
        if wait := math.ceil(self.throttle.attempt(self._address, time.monotonic())):
            self.set_header("Retry-After", wait)
            self._show(f"Too many wrong passwords. Try again in {counted(wait, 'second')}.", status=429)
            return
        try:
            with suppress(HTTPError):  # a provider's way to say no
                if checking := super().post():  # a provider's is a coroutine, and the password's is not
                    await checking
        except KdevizError as error:
            self._show(_cannot_check(error), status=503)
            return
        if self._entered:
            self.throttle.forgive(self._address)
            super().redirect(f"{self.hosting.prefix or '.'}/?{self._view}".removesuffix("?"))
        else:
            super().redirect(f"./login?{urlencode({'error': 1, 'next': f'/?{self._view}'})}")

    def set_secure_cookie(self, name: str, *details: Any, **options: Any) -> None:
        """Panel tells of a right password only by setting this cookie."""
        self._entered |= name == "user"
        super().set_secure_cookie(name, *details, **options)

    def redirect(self, *_: Any, **__: Any) -> None:
        """Panel's redirects lose the link at a wrong password, and leave the prefix at a right one."""

    def _show(self, problem: str, status: int = 200) -> None:
        self.set_status(status)
        self.write(_FORM.render(next=f"/?{self._view}", error=problem))

    @property
    def _view(self) -> str:
        """The query of the link that the visitor followed. Its path is not taken, so it cannot lead elsewhere."""
        return quote(self.get_argument("next", "").partition("?")[2], safe="%&=+,:/")

    @property
    def _address(self) -> str:
        """The last forwarded address is the proxy's own word. Tornado prefers X-Real-Ip, which a visitor can forge."""
        forwarded = self.request.headers.get("X-Forwarded-For", "") if self.hosting.use_xheaders else ""
        return forwarded.rpartition(",")[2].strip() or str(self.request.remote_ip)


def _with_form(handler: type, hosting: Hosting) -> type:
    return type(handler.__name__, (_Form, handler), {"hosting": hosting, "throttle": Throttle()})


def _cannot_check(error: KdevizError) -> str:
    """Log the cause, and return words for the visitor, who must not learn it."""
    _log.error("Nobody can enter. %s", error)
    return "Logins cannot be checked just now. The server's log says why."


def _require_oauth_settings(provider: str | None) -> None:
    require_choice("PANEL_OAUTH_PROVIDER", provider, auth.AUTH_PROVIDERS)
    urls = {
        "generic": ("AUTHORIZE_URL", "TOKEN_URL"),
        "auth_code": ("AUTHORIZE_URL", "TOKEN_URL"),
        "password": ("TOKEN_URL",),
    }
    needed = [
        "KEY",
        "SECRET",
        "ENCRYPTION",
        *(url for url in urls.get(str(provider), ()) if url not in pn.config.oauth_extra_params),
    ]
    if missing := [f"PANEL_OAUTH_{name}" for name in needed if not os.environ.get(f"PANEL_OAUTH_{name}")]:
        raise KdevizError(f"An OAuth login also needs {' and '.join(missing)}.")
