"""Panel's server, set up for a page that makes no request beyond it."""

import gc
import os
import secrets
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import panel as pn
from bokeh.server.urls import per_app_patterns
from panel.io.server import WSHandler, get_server

from kdeviz.errors import KdevizError
from kdeviz.reading.limits import upload_limit_mb
from kdeviz.ui.browser import WEB

_CORK = getattr(socket, "TCP_CORK", None)
LARGEST_MESSAGE = 8 << 20  # bytes from a browser; uploads come in pieces well below it


@dataclass(frozen=True)
class Hosting:
    address: str
    port: int
    origins: tuple[str, ...] = ()
    use_xheaders: bool = False
    password: str | None = None
    oauth_provider: str | None = None


class _PromptSocket(WSHandler):
    """A message is several small frames. Send them at once, and where the system allows it, in one packet."""

    async def send_message(self, message: Any) -> None:
        self._set_option(socket.TCP_NODELAY, True)  # or TCP holds the later frames for up to 40 ms
        self._set_option(_CORK, True)
        await super().send_message(message)
        self._set_option(_CORK, False)

    def _set_option(self, option: int | None, on: bool) -> None:
        if option and self.ws_connection and not self.ws_connection.stream.closed():
            self.ws_connection.stream.socket.setsockopt(socket.IPPROTO_TCP, option, on)


def run(page: Callable[[], Any], hosting: Hosting, browser: bool = False) -> None:
    """Serve until interrupted."""
    upload_limit_mb()
    warnings.filterwarnings("ignore", "reference already known")  # Bokeh's, when the browser restyles a new figure
    per_app_patterns[:] = [(path, _PromptSocket if kind is WSHandler else kind) for path, kind in per_app_patterns]
    origins = [*hosting.origins, f"localhost:{hosting.port}", f"127.0.0.1:{hosting.port}"]
    origins += [f"{host}:443" for host in hosting.origins if ":" not in host and host != "*"]
    try:
        server = get_server(
            {"/": lambda: page()},
            title="kdeviz",
            address=hosting.address,
            port=hosting.port,
            websocket_origin=origins,
            use_xheaders=hosting.use_xheaders,
            liveness=True,
            location=False,
            sign_sessions=True,  # so that nobody can make up a session's id or its contents
            secret_key=secrets.token_bytes(32),
            websocket_max_message_size=LARGEST_MESSAGE,
            check_unused_sessions_milliseconds=5000,
            **_login(hosting),
        )
    except (OSError, ValueError) as error:
        raise KdevizError(f"Cannot serve on {hosting.address}:{hosting.port}: {error}") from error
    host = "127.0.0.1" if hosting.address in ("", "0.0.0.0", "::") else hosting.address
    url = f"http://{f'[{host}]' if ':' in host else host}:{hosting.port}/"
    print(f"kdeviz is at {url} (Ctrl+C stops it)", flush=True)
    # Imported now, so that no visitor waits for them.
    for module in ("scipy.signal", "scipy.sparse"):
        import_module(module)
    # A collection stops every visitor. Make them rarer, and spare them the modules, which never die.
    gc.set_threshold(20_000)
    gc.freeze()
    if browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.start()
    server.io_loop.start()


def _login(hosting: Hosting) -> dict[str, Any]:
    if not (hosting.password or hosting.oauth_provider):
        return {}
    page = str(WEB / "login.html")
    options = {"login_template": page, "logout_template": page, "oauth_error_template": page}
    # Without a secret of the host's, logins last until the process restarts.
    options["cookie_secret"] = pn.config.cookie_secret or secrets.token_urlsafe(32)
    if hosting.password:
        return options | {"basic_auth": hosting.password}
    if missing := [name for name in ("KEY", "SECRET", "ENCRYPTION") if not os.environ.get(f"PANEL_OAUTH_{name}")]:
        raise KdevizError(f"An OAuth login also needs {' and '.join(f'PANEL_OAUTH_{name}' for name in missing)}.")
    from cryptography.fernet import Fernet

    pn.state.encryption = Fernet(pn.config.oauth_encryption_key)
    return options | {"oauth_provider": pn.config.oauth_provider}
