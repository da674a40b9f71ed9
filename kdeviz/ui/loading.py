"""What a served page loads, and when: nothing that it does not use, and the rest before the websocket asks for it."""

import json
import re
from html import escape

import panel as pn
from bokeh.models import ImportedStyleSheet
from panel.models import ReactComponent

_UNUSED = re.compile(r'<script[^>]* src="[^"]*/bokeh-(gl|tables)[-.][^>]*>\s*</script>')
# Panel's script asks for this module as it starts, though only its Tabulator would look inside.
_NO_TABLES = '<script>Bokeh.register_plugin({tables() {}}, "tables", {"models/widgets/tables": "tables"}, {})</script>'
# This sheet repeats the bundle's fonts without their ranges of letters, so that Bokeh would fetch every alphabet.
_FONTS = """<script>
document.querySelector('link[href*="/material-icons.css"]')?.remove()
for (const weight of [400, 700]) { document.fonts.load(`${weight} 1em Roboto`) }
</script>"""


def page_scripts(usual: str) -> str:
    """The HTML for the scripts of the page being written, from that which Panel would give it."""
    models = list(pn.state.curdoc.models) if pn.state.curdoc else []
    sheets = {model.url for model in models if isinstance(model, ImportedStyleSheet)}
    bundles = {model.esm for model in models if isinstance(model, ReactComponent) and model.bundle == "url"}
    scripts = _UNUSED.sub(lambda found: _NO_TABLES if found[1] == "tables" else "", usual)
    # After the scripts, so as to fill the wait for the websocket and not to compete with them.
    scripts += "".join(f"<script>importShim({json.dumps(address)})</script>" for address in sorted(bundles))
    return scripts + _FONTS + "".join(f'<link rel="preload" as="style" href="{escape(url)}">' for url in sorted(sheets))
