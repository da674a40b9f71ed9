"""kdeviz open, for one person, and kdeviz serve, for a team."""

import os
import socket
import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from kdeviz.commands import common
from kdeviz.errors import KdevizError
from kdeviz.hosting.members import AllowedUsers, Passwords
from kdeviz.hosting.settings import Hosting, as_origin, as_prefix, check_environment, entries_of

PORT, LOOPBACK = 5006, "127.0.0.1"
EXAMPLES = """\b
Examples:
  kdeviz serve --data-dir ./data
  KDEVIZ_PASSWORD=... kdeviz serve --address 0.0.0.0 --allow-origin kde.example.com --use-xheaders

A login is set by KDEVIZ_PASSWORD, or by PANEL_OAUTH_PROVIDER and Panel's other OAuth variables.
"""


def _from_environment(*declarations: str, **options: Any) -> common.Decorator:
    """An option that a variable can set too, as KDEVIZ_DATA_DIR sets --data-dir."""
    variable = "KDEVIZ_" + declarations[0].removeprefix("--").replace("-", "_").upper()
    return click.option(*declarations, **{"envvar": variable, "show_envvar": True, **options})


data_dir_option = _from_environment(
    "--data-dir", type=click.Path(exists=True, file_okay=False), help="List this folder's files in the data menu."
)
origin_option = _from_environment(
    "--allow-origin", multiple=True, metavar="HOST[:PORT]", help="The names under which visitors come."
)


@click.command("open")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@common.column_options
@common.row_options
@common.reading_options
@common.types_option
@data_dir_option
@click.option("--port", type=click.IntRange(0, 65535), help=f"By default {PORT}, or any free one if that is taken.")
@click.option("--browser/--no-browser", default=True, help="Open the page.")
@origin_option
def open_app(
    files: tuple[str, ...],
    data_dir: str | None,
    port: int | None,
    browser: bool,
    allow_origin: list[str],
    **options: Any,
) -> None:
    """Open the app on 127.0.0.1. This is what kdeviz does with no command. Several files are compared."""
    check_environment()
    origins = _origins(allow_origin)

    from kdeviz.hosting.server import run
    from kdeviz.pipeline.opening import require_usable
    from kdeviz.pipeline.sources import given_source
    from kdeviz.ui.page import make_page

    settings = {name: value for name, value in options.items() if value not in (None, ())}
    given = None
    if files:
        data = sys.stdin.buffer.read() if files == ("-",) else files[0] if len(files) == 1 else [*map(Path, files)]
        given = given_source(data, {name: options[name] for name in common.READING})
        require_usable(given, settings)
    port = port or _free_port(PORT if port is None else 0)
    run(partial(make_page, data_dir, given, settings), Hosting(LOOPBACK, port, origins), browser)


@click.command(epilog=EXAMPLES)
@_from_environment("--address", default=LOOPBACK, show_default=True, help="To listen on.")
@_from_environment("--port", envvar="PORT", type=click.IntRange(1, 65535), default=PORT, show_default=True)
@_from_environment("--prefix", default="", metavar="PATH", help="The path under which visitors come, such as /kde.")
@data_dir_option
@origin_option
@_from_environment("--allow-users", multiple=True, metavar="LIST", help="Who may enter by OAuth: names and @domains.")
@_from_environment("--use-xheaders", is_flag=True, help="Trust a proxy's X-Forwarded headers.")
@_from_environment("--public", is_flag=True, help="Let anyone in without a login.")
def serve(
    address: str,
    port: int,
    prefix: str,
    data_dir: str | None,
    allow_origin: list[str],
    allow_users: list[str],
    use_xheaders: bool,
    public: bool,
) -> None:
    """Host the app for a team."""
    check_environment()
    # Read here, because Panel would lower-case its own variable.
    password = os.environ.get("KDEVIZ_PASSWORD") or os.environ.get("PANEL_BASIC_AUTH")
    hosting = Hosting(
        address,
        port,
        _origins(allow_origin),
        use_xheaders,
        as_prefix(prefix),
        passwords=Passwords(password) if password else None,
        oauth_provider=None if password else os.environ.get("PANEL_OAUTH_PROVIDER", "").lower() or None,
        allowed_users=AllowedUsers(entries_of(allow_users)) if allow_users else None,
    )
    _require_a_guard(hosting, public)

    from kdeviz.hosting.server import run
    from kdeviz.ui.page import make_page

    run(partial(make_page, data_dir), hosting)


def _require_a_guard(hosting: Hosting, public: bool) -> None:
    if hosting.allowed_users and not hosting.oauth_provider:
        raise KdevizError("KDEVIZ_ALLOW_USERS needs an OAuth login. Set PANEL_OAUTH_PROVIDER, and no KDEVIZ_PASSWORD.")
    if not (hosting.has_login or public or hosting.is_on_loopback):
        raise KdevizError(
            f"Refusing to listen on {hosting.address or 'every address'} without a login. Set KDEVIZ_PASSWORD or "
            "PANEL_OAUTH_PROVIDER, or say that anyone may enter with --public (KDEVIZ_PUBLIC=1)."
        )


def _origins(given: list[str]) -> tuple[str, ...]:
    """Bokeh's own variable is taken over, since it would replace our list."""
    return tuple(map(as_origin, entries_of([*given, os.environ.pop("BOKEH_ALLOW_WS_ORIGIN", "")])))


def _free_port(preferred: int) -> int:
    """That port if it is free, and otherwise, or for 0, any that is."""
    with socket.socket() as probe:
        if os.name != "nt":  # as the server does: the last run's closed connections must not count as taking the port
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])
