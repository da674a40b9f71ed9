"""Who belongs to the team. Files are read at every question, so that an edit counts at once."""

import hmac
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from kdeviz.errors import KdevizError
from kdeviz.wording import quoted


class Passwords:
    """KDEVIZ_PASSWORD: one password for any name, or the path of a JSON file of names and passwords.

    White space around a name or a password is dropped, as Tornado drops it from what a visitor types.
    """

    def __init__(self, setting: str) -> None:
        if not (setting := setting.strip()):
            raise KdevizError("KDEVIZ_PASSWORD holds only white space. Give a password, or the path of a file of them.")
        self._shared, self._file = setting, _as_path(setting, ".json")
        if self._file and not _read_passwords(self._file):
            raise _bad_file("KDEVIZ_PASSWORD", self._file, 'names nobody. Write {"name": "password"}')

    def of(self, name: str) -> str | None:
        """The name's password, or None for a stranger."""
        return _read_passwords(self._file).get(name) if self._file else self._shared

    def accepts(self, name: str, password: str) -> bool:
        right = self.of(name) if name else None
        return right is not None and hmac.compare_digest(as_bytes(password), as_bytes(right))


class AllowedUsers:
    """KDEVIZ_ALLOW_USERS: names as an OAuth provider gives them, @domains, and the paths of files of both."""

    def __init__(self, entries: Sequence[str]) -> None:
        self._given = [_as_path(entry, ".txt") or entry for entry in entries]
        if not self._entries():
            raise KdevizError("KDEVIZ_ALLOW_USERS names nobody. List users and @domains, with commas between.")

    def admits(self, user: str) -> bool:
        name, entries = _in_lower_case(user), self._entries()
        _, at, domain = name.rpartition("@")
        return name in entries or at + domain in entries

    def _entries(self) -> set[str]:
        entries = [
            name for entry in self._given for name in (_read_users(entry) if isinstance(entry, Path) else [entry])
        ]
        for entry in entries:
            if "*" in entry.removeprefix("*@") or entry.endswith("@"):
                raise KdevizError(f"KDEVIZ_ALLOW_USERS takes a whole name or @domain, not {quoted(entry)}.")
        return {_in_lower_case(entry.removeprefix("*")) for entry in entries}


def as_bytes(text: str) -> bytes:
    """The environment and JSON can both hold half a character."""
    return text.encode(errors="surrogatepass")


def _in_lower_case(name: str) -> str:
    """Only A to Z, or the Kelvin sign would pass for a k."""
    return re.sub("[A-Z]+", lambda capitals: capitals[0].lower(), name)


def _as_path(setting: str, suffix: str) -> Path | None:
    """The file that a setting is meant to name, even a missing one. A random password may begin with a slash too."""
    path = Path(os.path.expanduser(setting))
    in_a_folder = path.is_absolute() and len(path.parts) > 2 and os.path.isdir(Path(*path.parts[:2]))
    written_as_one = setting.lower().endswith(suffix) or re.match(r"(?:\.\.?|~)[/\\]", setting)
    return path if written_as_one or in_a_folder or os.path.isfile(path) else None


def _read_passwords(file: Path) -> dict[str, str]:
    try:
        passwords = json.loads(_read_text("KDEVIZ_PASSWORD", file), parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise _bad_file("KDEVIZ_PASSWORD", file, f"is not JSON at {where}: {error.msg}") from None
    if not isinstance(passwords, dict):
        raise _bad_file("KDEVIZ_PASSWORD", file, 'must hold names and passwords, as {"name": "password"}')
    for name, password in passwords.items():
        if not isinstance(password, str) or not password.strip():
            raise _bad_file("KDEVIZ_PASSWORD", file, f"gives {quoted(name)} no password. Write one in quotes")
    return {name.strip(): password.strip() for name, password in passwords.items()}


def _read_users(file: Path) -> list[str]:
    lines = (line.partition("#")[0] for line in _read_text("KDEVIZ_ALLOW_USERS", file).splitlines())
    return [entry for line in lines for entry in line.replace(",", " ").split()]


def _read_text(variable: str, file: Path) -> str:
    """In any UTF, as shells on Windows save it too. Never in a guessed code page, which would change a password."""
    try:
        content = file.read_bytes()
        return content.decode(json.detect_encoding(content))
    except OSError as error:
        raise _bad_file(variable, file, f"cannot be read: {str(error.strerror).lower()}") from None
    except UnicodeDecodeError:
        raise _bad_file(variable, file, "is not text in UTF-8") from None


def _bad_file(variable: str, file: Path, fault: str) -> KdevizError:
    return KdevizError(f"{variable} names the file {quoted(file, 200)}, which {fault}.")
