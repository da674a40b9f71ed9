"""What a host sets is checked at start."""

import os
import socket

import pytest

from kdeviz.cli import main
from kdeviz.commands import serve
from kdeviz.hosting import server
from kdeviz.hosting.members import AllowedUsers, Passwords
from kdeviz.hosting.throttle import LONGEST_WAIT, REMEMBERED, Throttle
from tests.browser import ROOT

OAUTH = {"PANEL_OAUTH_PROVIDER": "github", "PANEL_OAUTH_KEY": "k", "PANEL_OAUTH_SECRET": "s"}
OAUTH["PANEL_OAUTH_ENCRYPTION"] = "a" * 43 + "="


@pytest.fixture
def failure(monkeypatch, capsys, tmp_path):
    """The one line with which a command refuses to start."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(server, "get_server", lambda *_, **__: pytest.fail("it started"))
    for name in [name for name in os.environ if name.startswith(("KDEVIZ_", "PANEL_", "PORT"))]:
        monkeypatch.delenv(name)

    def start(command="serve", **variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        with pytest.raises(SystemExit):
            main([command])
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return start


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("KDEVIZ_CACHE_MB", value) for value in ("2G", "-1", "nan")],
        *[("KDEVIZ_MAX_UPLOAD_MB", "inf"), ("PORT", "http"), ("KDEVIZ_PUBLIC", "maybe"), ("KDEVIZ_USE_XHEADERS", "2")],
        *[("KDEVIZ_DATA_DIR", "none"), ("KDEVIZ_ALLOW_ORIGIN", "a:b"), ("KDEVIZ_PREFIX", "/a/../b")],
        *[("KDEVIZ_ALLOW_USERS", value) for value in (",", "*.team.test", "missing.txt")],
        *[("PANEL_OAUTH_PROVIDER", "gitub"), ("PANEL_OAUTH_KEY", ""), ("PANEL_OAUTH_ENCRYPTION", "short")],
        *[("PANEL_OAUTH_EXPIRY", "1d"), ("PANEL_OAUTH_EXTRA_PARAMS", "{tenant: x")],
    ],
)
def test_a_bad_variable_is_named_in_one_line(failure, name, value):
    assert name in failure(**OAUTH | {name: value})


def test_the_app_for_one_person_checks_its_variables_too(failure):
    assert "KDEVIZ_CACHE_MB must be a number of megabytes, such as 1024, not '2G'" in failure(
        "open", KDEVIZ_CACHE_MB="2G"
    )


def test_settings_that_lack_their_partner_are_refused(failure):
    assert "needs an OAuth login" in failure(KDEVIZ_ALLOW_USERS="@team.test")
    assert "PANEL_OAUTH_AUTHORIZE_URL and PANEL_OAUTH_TOKEN_URL" in failure(
        **OAUTH | {"PANEL_OAUTH_PROVIDER": "generic"}
    )


@pytest.mark.parametrize("path", ["users.json", "./users", str(ROOT / "missing" / "users")])
def test_a_missing_password_file_is_no_password(failure, path):
    assert "cannot be read: no such file" in failure(KDEVIZ_PASSWORD=path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"ann": "secret",\n}', "is not JSON at line"),
        (b'["secret"]', "must hold names and passwords"),
        (b'{"ann": "secret", "bob": null}', "gives 'bob' no password"),
        (b'{"ann": ""}', "gives 'ann' no password"),
        (b'{"ann": " "}', "gives 'ann' no password"),
        (b"{}", "names nobody"),
        (b'{"ann": "secret\xe9"}', "is not text in UTF-8"),
    ],
)
def test_a_bad_password_file_is_refused_without_showing_it(failure, tmp_path, content, cause):
    (tmp_path / "users.json").write_bytes(content)
    line = failure(KDEVIZ_PASSWORD="users.json")
    assert cause in line and "secret" not in line


@pytest.mark.parametrize("password", ["/x9Qk/2+Lw==", "~tilde", "12345", "пароль", "x" * 5000])
def test_a_password_that_is_no_path_is_a_password(password):
    assert Passwords(password).accepts("anyone", password)
    assert not Passwords(password).accepts("anyone", password[:-1])


def test_white_space_around_the_variable_is_dropped_and_is_no_password(failure, tmp_path):
    assert Passwords("secret\n").accepts("anyone", "secret")
    assert "cannot be read: no such file" in failure(KDEVIZ_PASSWORD="users.json ")
    assert "only white space" in failure(KDEVIZ_PASSWORD=" \n")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_the_files_may_be_saved_by_powershell(tmp_path, encoding):
    (tmp_path / "team.txt").write_text("zoé\n", encoding=encoding)
    assert AllowedUsers([str(tmp_path / "team.txt")]).admits("zoé")
    (tmp_path / "users").write_text('{"ann": "é"}', encoding=encoding)
    assert Passwords(str(tmp_path / "users")).accepts("ann", "é")


def test_the_list_takes_whole_names_and_whole_domains():
    allowed = AllowedUsers(["@team.test", "*@Lab.test", "OctoCat", "kim@other.test"])
    assert all(map(allowed.admits, ["ann@TEAM.test", "bo@lab.test", "octocat", "Kim@other.test"]))
    strangers = ["team.test", "a@myteam.test", "a@sub.team.test", "a@team.test@other.test", "a@team.test.other.test"]
    assert not any(map(allowed.admits, [*strangers, "octocat@other.test", "\N{KELVIN SIGN}im@other.test"]))


def test_waits_double_up_to_a_minute_and_are_forgotten():
    throttle, now, waits = Throttle(), 0, []
    for _ in range(14):
        waits.append(throttle.attempt("192.0.2.1", now))
        now += waits[-1]
        assert not waits[-1] or throttle.attempt("192.0.2.1", now) == 0
    assert waits == [0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, *[LONGEST_WAIT] * 3]
    assert [throttle.attempt("192.0.2.1", now + REMEMBERED) for _ in range(6)] == [0, 0, 0, 0, 0, 1]


def test_neither_a_right_password_nor_a_neighbouring_ipv6_address_buys_more_guesses():
    throttle = Throttle()
    for number in range(5):
        assert throttle.attempt("2001:db8::1", 0) == 0
        throttle.forgive("2001:db8::1")
        assert throttle.attempt(f"2001:db8::{number}", 0) == 0
    assert throttle.attempt("2001:db8::ff", 0) == 1
    assert throttle.attempt("2001:db8:1::ff", 0) == 0


def test_a_quick_restart_keeps_its_port_and_a_second_app_takes_another():
    with socket.create_server(("127.0.0.1", 0)) as last_run:
        port = last_run.getsockname()[1]
        assert serve._free_port(port) != port
        with socket.create_connection(last_run.getsockname()):
            last_run.accept()[0].close()  # the side that closes first holds the port for a minute
    assert serve._free_port(port) == port


def test_hosts_are_told_a_python_that_the_package_supports():
    assert (
        f'requires-python = ">={(ROOT / ".python-version").read_text().strip()}"'
        in (ROOT / "pyproject.toml").read_text()
    )


@pytest.mark.parametrize("written", ["203.0.113.7:{}", "[2001:db8::7]:{}", "[::ffff:203.0.113.7]:{}"])
def test_a_proxy_that_adds_the_port_does_not_give_a_guesser_new_attempts(written):
    throttle = Throttle()
    assert [bool(throttle.attempt(written.format(port), 0)) for port in range(50_000, 50_007)] == [False] * 5 + [
        True
    ] * 2
    assert throttle.attempt("203.0.113.8:50000", 0) == throttle.attempt("[2001:db9::7]:50000", 0) == 0
