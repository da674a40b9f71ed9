"""The explorer as a whole page, opened from its address."""

import os
from functools import cache
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST
from panel_material_ui.base import BASE_TEMPLATE

from kdeviz.data.folder import DataFolder
from kdeviz.model.links import Link, read_link
from kdeviz.model.model import Model
from kdeviz.model.sources import Source
from kdeviz.reading.limits import cache_limit_mb
from kdeviz.ui import text
from kdeviz.ui.browser import WEB
from kdeviz.ui.explorer import THEME
from kdeviz.ui.loading import page_scripts
from kdeviz.ui.screen import Screen

_NARROW = "@media (max-width: 640px) { :host { display: none !important; } }"
_ONE_LINE = "p { color: white; font-size: 16px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }"
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    (WEB / "page.html").read_text(encoding="utf-8"),
    globals={
        "material_page": BASE_TEMPLATE,
        "page_scripts": page_scripts,
        "connection_script": (WEB / "connection.js").read_text(encoding="utf-8"),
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

    screen, subject = Screen(model, whole_page=True), text.pane(align="center")
    subject.stylesheets = [*subject.stylesheets, _NARROW, _ONE_LINE]
    page = pmui.Page(
        title="kdeviz",
        site_url="./",
        template=_TEMPLATE,
        header=[pn.Row(subject, *screen.actions, sizing_mode="stretch_width", align="center")],
        sidebar=[screen.sidebar],
        main=[screen.main],
        sidebar_width=290,
        theme_config=THEME,
        dark_theme=model.state["theme"] == "dark",
        busy_indicator=None,
        stylesheets=[(WEB / "page.css").read_text(encoding="utf-8")],
    )
    with pn.util.edit_readonly(page):
        page.busy = False  # Panel's busy flag is shared, so following it would send each visitor everyone's moves

    def name_subject(*_: Any) -> None:
        subject.object = text.paragraphs([model.source.title] if model.source else [])

    name_subject()
    model.param.watch(name_subject, "source")
    page.param.watch(lambda event: model.change(theme="dark" if event.new else "default"), "dark_theme")
    return page


def _serve_on_our_own(document: Document) -> None:
    # Bokeh's reconnection leaves a page that only looks alive. connection.js loads it anew.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    # Panel names the local stylesheets only as it writes the HTML. If the browser then takes over 15 s to connect,
    # the page is built again without that step, and they would come from a CDN.
    document.template_variables["dist_url"] = LOCAL_DIST
