"""kdeviz open, for one person, and kdeviz serve, for a team."""

import ipaddress
import os
import socket
import sys
from functools import partial
from typing import Any

import click

from kdeviz.commands import common
from kdeviz.errors import KdevizError

PORT, LOOPBACK = 5006, "127.0.0.1"
EXAMPLES = """\b
Examples:
  kdeviz serve --data-dir ./data
  KDEVIZ_PASSWORD=... kdeviz serve --address 0.0.0.0 --allow-origin kde.example.com --use-xheaders

A login is set by KDEVIZ_PASSWORD, or by PANEL_OAUTH_PROVIDER and Panel's other OAuth variables.
"""


def _from_environment(*declarations: str, **options: Any) -> common.Decorator:
    variable = "KDEVIZ_" + declarations[0].removeprefix("--").replace("-", "_").upper()
    return click.option(*declarations, **{"envvar": variable, "show_envvar": True, **options})


data_dir_option = _from_environment(
    "--data-dir", type=click.Path(exists=True, file_okay=False), help="List this folder's files in the data menu."
)


@click.command("open")
@click.argument("file", required=False)
@common.column_options
@common.reading_options
@data_dir_option
@click.option("--port", type=click.IntRange(0, 65535), help=f"By default {PORT}, or any free one if that is taken.")
@click.option("--browser/--no-browser", default=True, help="Open the page.")
def open_app(file: str | None, data_dir: str | None, port: int | None, browser: bool, **options: Any) -> None:
    """Open the app on 127.0.0.1. This is what kdeviz does with no command."""
    from kdeviz.hosting.server import Hosting, run
    from kdeviz.model.opening import require_usable
    from kdeviz.model.sources import given_source
    from kdeviz.ui.page import make_page

    settings, given = {name: value for name, value in options.items() if value is not None}, None
    if file is not None:
        given = given_source(
            sys.stdin.buffer.read() if file == "-" else file, {name: options[name] for name in common.READING}
        )
        require_usable(given, settings)
    run(partial(make_page, data_dir, given, settings), Hosting(LOOPBACK, port or _free_port(port)), browser)


@click.command(epilog=EXAMPLES)
@_from_environment("--address", default=LOOPBACK, show_default=True, help="To listen on.")
@_from_environment("--port", envvar="PORT", type=click.IntRange(1, 65535), default=PORT, show_default=True)
@data_dir_option
@_from_environment("--allow-origin", multiple=True, metavar="HOST[:PORT]", help="The names under which visitors come.")
@_from_environment("--use-xheaders", is_flag=True, help="Trust a proxy's X-Forwarded headers.")
@_from_environment("--public", is_flag=True, help="Let anyone in without a login.")
def serve(
    address: str, port: int, data_dir: str | None, allow_origin: list[str], use_xheaders: bool, public: bool
) -> None:
    """Host the app for a team."""
    # Read here, because Panel would lower-case its own variable.
    password = os.environ.get("KDEVIZ_PASSWORD") or os.environ.get("PANEL_BASIC_AUTH") or None
    provider = os.environ.get("PANEL_OAUTH_PROVIDER") or None
    if not (password or provider or public or _is_loopback(address)):
        raise KdevizError(
            f"Refusing to listen on {address or 'every address'} without a login. Set KDEVIZ_PASSWORD or "
            "PANEL_OAUTH_PROVIDER, or say that anyone may enter with --public (KDEVIZ_PUBLIC=1)."
        )
    origins = common.split([*allow_origin, *os.environ.pop("BOKEH_ALLOW_WS_ORIGIN", "").split()])
    if not origins and not _is_loopback(address):
        common.note("Only pages opened as localhost will connect. Set KDEVIZ_ALLOW_ORIGIN to this host's name.")

    from kdeviz.hosting.server import Hosting, run
    from kdeviz.ui.page import make_page

    run(partial(make_page, data_dir), Hosting(address, port, tuple(origins), use_xheaders, password, provider))


def _is_loopback(address: str) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def _free_port(asked: int | None) -> int:
    with socket.socket() as probe:
        try:
            probe.bind((LOOPBACK, PORT if asked is None else 0))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])
