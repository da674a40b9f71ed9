"""The scripts in a notebook, so that it needs neither a set-up cell nor a network.

Left alone, Panel would save its scripts twice, at their full size. Here a cell carries one compressed copy. Every cell
with an explorer does, because any other may be cleared or run again.
"""

import json
from functools import cache
from pathlib import Path

import panel as pn
from panel.io.notebook import EXEC_MIME, PYVIZ_PROXY

from kdeviz.charts.style import packed

_LOADED = f"window['kdeviz with Panel {pn.__version__}']"  # in the browser, so that a page unpacks them only once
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
    scripts = [script for output in _load_panel() if (script := output.get("application/javascript"))]
    run = Path(__file__).with_name("scripts.js").read_text(encoding="utf-8")
    return f"{PYVIZ_PROXY}{_LOADED} ??= (\n{run})({packed(json.dumps(scripts))})"
