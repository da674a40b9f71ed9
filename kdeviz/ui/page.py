"""The explorer as a whole page, opened from its address."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from jinja2 import Environment
from panel.io.resources import LOCAL_DIST

from kdeviz.data.folder import DataFolder
from kdeviz.model.links import Link, read_link
from kdeviz.model.model import Model
from kdeviz.pipeline.sources import Source
from kdeviz.reading.limits import cache_limit_mb
from kdeviz.ui.loading import page_scripts
from kdeviz.ui.screen import Screen

WEB = Path(__file__).with_name("web")
_TEMPLATE = Environment().from_string(
    (WEB / "page.html").read_text(encoding="utf-8"),
    globals={
        "panel_version": pn.__version__,
        "page_scripts": page_scripts,
        "own_scripts": [(WEB / name).read_text(encoding="utf-8") for name in ("connection.js", "uploads.js")],
    },
)


@cache
def team_folder(path: str | None) -> DataFolder | None:
    """One for the whole process, so that its cache serves all visitors."""
    return DataFolder(path, cache_mb=cache_limit_mb()) if path else None


def make_page(data_dir: str | None = None, given: Source | None = None, settings: dict[str, Any] | None = None) -> Any:
    """A new page for one visitor. `given` and `settings` are what the command line asked to open with."""
    query = {
        name: [value.decode(errors="replace") for value in values] for name, values in pn.state.session_args.items()
    }
    link = read_link(query)
    if link.data is None and settings:
        link = Link(None, settings | link.settings, link.problems)
    model = Model(team_folder(data_dir or os.environ.get("KDEVIZ_DATA_DIR")))
    model.start_from(link, given)
    if (document := pn.state.curdoc) and document.session_context:
        _serve_on_our_own(document)
        pn.state.on_session_destroyed(lambda _: model.close())
    return Screen(model, whole_page=True).frame


def _serve_on_our_own(document: Document) -> None:
    document.template = _TEMPLATE
    # Bokeh's reconnection leaves a page that only looks alive. connection.js loads it anew.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    # Panel names the local stylesheets only as it writes the HTML. If the browser then takes over 15 s to connect,
    # the page is built again without that step, and they would come from a CDN.
    document.template_variables["dist_url"] = LOCAL_DIST
