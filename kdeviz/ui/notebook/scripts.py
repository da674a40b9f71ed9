"""The scripts in a notebook, so that it needs neither a set-up cell nor a network.

Left alone, Panel would save its own scripts twice, and the widgets' bundle of 1.4 MB once for every widget. Here a cell
carries one compressed copy of each. Every cell with an explorer does, because any other may be cleared or run again.
"""

import base64
import json
from functools import cache
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet, UIElement
from panel.io.notebook import EXEC_MIME, PYVIZ_PROXY, replace_inline_css
from panel.io.resources import CDN_DIST, LOCAL_DIST
from panel.models import ReactComponent
from panel_material_ui.base import BUNDLE_PATH, DIST_PATH

from kdeviz.charts.packing import packed
from kdeviz.ui.browser import WEB

FONT_WEIGHTS = (400, 700)
_WIDGETS = f"window['kdeviz {pn.__version__} {pmui.__version__}']"  # in the browser, a promise of the bundle's address
_BORROWED_BUNDLE = f"export default (await window.importShim(await {_WIDGETS})).default"
_last_cell: int | None = None


def publish() -> None:
    """Put the scripts in the running cell's output, unless the user has chosen to link them."""
    from IPython import get_ipython
    from IPython.display import publish_display_data

    global _last_cell
    outputs = _load_panel()
    if pn.config.inline and _last_cell != (cell := get_ipython().execution_count):
        _last_cell = cell
        styles = "".join(output.get("text/html", "") for output in outputs)
        publish_display_data({"text/html": f"{styles}<script>{_loader()}</script>"})


def lighten(root: Any, document: Document) -> None:
    """Have an output's widgets use the published bundle, and its linked style sheets hold their own text."""
    if not pn.config.inline or pn.config.comms != "default":  # elsewhere an output may be a page of its own
        return
    # Panel takes the sheets from here whenever a text changes, so they are changed in place and not replaced.
    sheets = pn.state._stylesheets.setdefault(document, {})
    for model in root.select({"type": UIElement}):
        if isinstance(model, ReactComponent) and model.esm[:200] == _bundle()[:200]:
            model.esm = _BORROWED_BUNDLE
        model.stylesheets = [sheets.setdefault(one.url, one) if _is_linked(one) else one for one in model.stylesheets]
    for address, sheet in list(sheets.items()):
        if (inline := replace_inline_css(sheet)) is not sheet:
            sheets.setdefault(address.replace(CDN_DIST, LOCAL_DIST), sheet)  # its name once the output is shown
            sheet.url = f"data:text/css;base64,{base64.b64encode(inline.css.encode()).decode()}"


def _is_linked(sheet: Any) -> bool:
    return isinstance(sheet, ImportedStyleSheet) and sheet.url.startswith(CDN_DIST)


@cache
def _load_panel() -> list[dict[str, str]]:
    """Load Panel's extension if nobody has, and return the styles and scripts that it would have shown."""
    from IPython.utils.capture import capture_output

    if pn.extension._loaded:
        return []
    with capture_output(stdout=False, stderr=False) as captured:
        pn.extension(inline=True)
    return [output.data for output in captured.outputs if EXEC_MIME not in output.data]


@cache
def _loader() -> str:
    fonts = {weight: next(DIST_PATH.glob(f"roboto-latin-{weight}-normal-*.woff2")) for weight in FONT_WEIGHTS}
    contents = {
        "fonts": {weight: base64.b64encode(path.read_bytes()).decode() for weight, path in fonts.items()},
        "scripts": [script for output in _load_panel() if (script := output.get("application/javascript"))],
        "widgets": _bundle(),
    }
    unpack = (WEB / "scripts.js").read_text(encoding="utf-8")
    return f"{PYVIZ_PROXY}{_WIDGETS} ??= (\n{unpack})({packed(json.dumps(contents))})"


@cache
def _bundle() -> str:
    return BUNDLE_PATH.read_text(encoding="utf-8")
