"""Panel's server, set up for a page that makes no request beyond it."""

import gc
import logging
import secrets
import threading
import warnings
import webbrowser
from collections.abc import Callable
from importlib import import_module
from typing import Any

import panel as pn
from bokeh.server.urls import per_app_patterns
from bokeh.settings import settings as bokeh_settings
from panel.io.server import WSHandler, get_server

from kdeviz.errors import KdevizError, KdevizWarning
from kdeviz.hosting.assets import ROUTES
from kdeviz.hosting.entrance import Entrance
from kdeviz.hosting.login import login_options
from kdeviz.hosting.memory import keep_releasing_memory
from kdeviz.hosting.settings import Hosting
from kdeviz.hosting.sockets import PageSocket, is_no_departure
from kdeviz.reading.isolated import keep_a_child_ready

LARGEST_MESSAGE = 8 << 20  # bytes from a browser; uploads come in pieces well below it
UNUSED_MS = 15_000  # for which a page that has no browser is kept, with its data


def run(page: Callable[[], Any], hosting: Hosting, browser: bool = False) -> None:
    """Serve until interrupted."""
    login = login_options(hosting)
    warnings.filterwarnings(
        "ignore", "reference already known"
    )  # Bokeh's, when the browser reports a new figure's size
    per_app_patterns[:] = [(path, PageSocket if kind is WSHandler else kind) for path, kind in per_app_patterns]
    for logger in ("asyncio", "tornado.application"):
        logging.getLogger(logger).addFilter(is_no_departure)
    pn.config.browser_info = False
    bokeh_settings.perform_document_validation = False  # a tenth of the time that a page takes
    try:
        server = get_server(
            {"/": lambda: page()},
            title="kdeviz",
            address=hosting.address,
            port=hosting.port,
            websocket_origin=_socket_origins(hosting),
            use_xheaders=hosting.use_xheaders,
            root_path=f"{hosting.prefix}/",
            location=False,
            sign_sessions=True,  # so that nobody can make up a session's id or its contents
            secret_key=secrets.token_bytes(32),
            websocket_max_message_size=LARGEST_MESSAGE,
            websocket_compression_level=1,  # a page's description shrinks tenfold
            unused_session_lifetime_milliseconds=UNUSED_MS,
            check_unused_sessions_milliseconds=UNUSED_MS // 3,
            **login,
        )
    except (OSError, ValueError) as error:
        raise KdevizError(f"Cannot serve on {hosting.address}:{hosting.port}: {error}") from error
    app = server._http.request_callback
    app.add_handlers(".*", ROUTES)
    server._http.request_callback = Entrance(app, hosting)
    host = "127.0.0.1" if hosting.address in ("", "0.0.0.0", "::") else hosting.address
    url = f"http://{f'[{host}]' if ':' in host else host}:{hosting.port}{hosting.prefix}/"
    for caution in hosting.cautions():
        warnings.warn(caution, KdevizWarning, stacklevel=1)
    print(f"kdeviz is at {url} (Ctrl+C stops it)", flush=True)
    keep_a_child_ready()
    keep_releasing_memory()
    # Imported now, so that no visitor waits for them.
    for module in ("scipy.signal", "scipy.sparse"):
        import_module(module)
    # A collection stops every visitor. Keep the young ones short and the full ones rare, and spare them the modules.
    gc.set_threshold(30_000, 2, 50)
    gc.freeze()
    if browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.start()
    server.io_loop.start()


def _socket_origins(hosting: Hosting) -> list[str]:
    """The pages that may connect although their name is not the request's, as when a proxy rewrites that."""
    named = [origin for origin in hosting.origins if not origin.startswith("[")]  # Bokeh knows no IPv6
    secure = [f"{host}:443" for host in named if ":" not in host and host != "*"]
    return [*named, *secure, f"localhost:{hosting.port}", f"127.0.0.1:{hosting.port}"]
