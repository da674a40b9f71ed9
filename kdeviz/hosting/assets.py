"""The page's scripts and style sheets, compressed once for all visitors.

`panel serve --plugins kdeviz.hosting.assets` takes `ROUTES` from here too.
"""

import gzip
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from bokeh.embed.bundle import extension_dirs
from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from tornado.web import StaticFileHandler

MOST_KEPT = 64  # files; a page uses about 5


@lru_cache(MOST_KEPT)
def _compressed(path: str, modified: datetime | None) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6)


class _Compressing(StaticFileHandler):
    """Tornado's own compression would be done anew for each visitor, and hold up the others."""

    def set_extra_headers(self, path: str) -> None:
        """Tornado calls this once it has found and checked the file, and before it asks for the size and content."""
        self.set_header("Vary", "Accept-Encoding")
        if path.endswith((".js", ".css")) and "gzip" in self.request.headers.get("Accept-Encoding", ""):
            body = _compressed(self.absolute_path, self.modified)
            self.set_header("Content-Encoding", "gzip")
            vars(self).update(get_content_size=body.__len__, get_content=lambda _, start, end: body[start:end])

    def get_cache_time(self, path: str, modified: datetime | None, mime_type: str) -> int:
        """Any query names a version. Tornado knows only `?v=`."""
        return self.CACHE_MAX_AGE if self.request.query else 0


class _BokehFiles(_Compressing, StaticHandler):
    pass


class _ExtensionFiles(_Compressing, MultiRootStaticHandler):
    pass


ROUTES = [
    (r"/static/extensions/(.*)", _ExtensionFiles, {"root": extension_dirs}),
    (r"/static/(js/.*)", _BokehFiles, {}),
]
