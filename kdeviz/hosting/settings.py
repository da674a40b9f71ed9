"""What a host has set, checked before anything is served. Panel is not imported: it trips on a bad variable."""

import ast
import base64
import ipaddress
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kdeviz.errors import KdevizError
from kdeviz.hosting.members import AllowedUsers, Passwords
from kdeviz.reading import limits
from kdeviz.wording import quoted

_ORIGIN = re.compile(r"(?:https?://)?(?P<host>(?:[\w*-]+(?:\.[\w*-]+)*|\[[\da-f:.]+\])(?::\d{1,5})?)(?:/.*)?")
_FERNET_KEY_BYTES = 32
# Panel's variables that it reads as something other than text: a check, and what passes it.
_OAUTH_FORMS: dict[str, tuple[Callable[[str], bool], str]] = {
    "ENCRYPTION": (
        lambda text: not text or len(base64.urlsafe_b64decode(text)) == _FERNET_KEY_BYTES,
        "a key made by `panel oauth-secret`",
    ),
    "EXPIRY": (lambda text: 0 < float(text) < 36_500, "a number of days"),
    "EXTRA_PARAMS": (lambda text: isinstance(ast.literal_eval(text), dict), "a dictionary, as {'name': 'value'}"),
    "GUEST_ENDPOINTS": (lambda text: isinstance(ast.literal_eval(text), list), "a list, as ['/']"),
}


@dataclass(frozen=True)
class Hosting:
    address: str
    port: int
    origins: tuple[str, ...] = ()  # host or host:port, in lower case
    use_xheaders: bool = False
    prefix: str = ""  # such as /tools/kde
    passwords: Passwords | None = None
    oauth_provider: str | None = None  # never beside passwords
    allowed_users: AllowedUsers | None = None

    @property
    def has_login(self) -> bool:
        return bool(self.passwords or self.oauth_provider)

    @property
    def is_on_loopback(self) -> bool:
        try:
            return self.address == "localhost" or ipaddress.ip_address(self.address).is_loopback
        except ValueError:
            return False

    def cautions(self) -> list[str]:
        """What is allowed, but seldom meant."""
        if self.oauth_provider and not self.allowed_users:
            return [
                f"Everyone with an account at the OAuth provider ({self.oauth_provider}) can enter. "
                "Set KDEVIZ_ALLOW_USERS to your team's names or @domain."
            ]
        if not (self.has_login or self.origins or self.is_on_loopback):
            return ["Only pages opened by IP address will load. Set KDEVIZ_ALLOW_ORIGIN to this host's name."]
        return []


def check_environment() -> None:
    """Refuse now what would otherwise fail in front of a visitor."""
    limits.upload_limit_mb()
    limits.cache_limit_mb()
    for name, (is_right, form) in _OAUTH_FORMS.items():
        try:
            right = (text := os.environ.get(f"PANEL_OAUTH_{name}")) is None or is_right(text)
        except (ValueError, SyntaxError, TypeError):
            right = False
        if not right:  # and it may be a secret, so it is not shown
            raise KdevizError(f"PANEL_OAUTH_{name} must be {form}.")


def entries_of(texts: Sequence[str]) -> list[str]:
    """The items of a list with commas or spaces between."""
    return [entry for text in texts for entry in text.replace(",", " ").split()]


def as_origin(entry: str) -> str:
    """A host's name and port, also from a whole address."""
    if not (match := _ORIGIN.fullmatch(entry.lower())):
        raise KdevizError(f"KDEVIZ_ALLOW_ORIGIN (--allow-origin) takes host or host:port, not {quoted(entry)}.")
    return match["host"]


def as_prefix(text: str) -> str:
    """A path with a slash before it and none after."""
    prefix = f"/{text.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(?:/[\w~@-][\w~@.-]*)*", prefix, re.ASCII):
        raise KdevizError(f"KDEVIZ_PREFIX (--prefix) must be a plain path such as /tools/kde, not {quoted(text)}.")
    return prefix
