"""Panel's server, set up for a page that makes no request beyond it."""

import os
import secrets
import threading
import warnings
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import panel as pn
from panel.io.server import get_server

from kdeviz.data.limits import upload_limit_mb
from kdeviz.errors import KdevizError
from kdeviz.ui.browser import WEB

LARGEST_MESSAGE = 8 << 20  # bytes from a browser; uploads come in pieces well below it


@dataclass(frozen=True)
class Hosting:
    address: str
    port: int
    origins: tuple[str, ...] = ()
    use_xheaders: bool = False
    password: str | None = None
    oauth_provider: str | None = None


def run(page: Callable[[], Any], hosting: Hosting, browser: bool = False) -> None:
    """Serve until interrupted."""
    upload_limit_mb()
    warnings.filterwarnings("ignore", "reference already known")  # Bokeh's, when the browser restyles a new figure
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
