"""The scripts of a served page: Panel's usual ones, less those that no part of it uses."""

import re

_UNUSED = re.compile(r'<script[^>]* src="[^"]*/bokeh-(gl|tables)[-.][^>]*>\s*</script>')
# Panel's script asks for this module as it starts, though only its Tabulator would look inside.
_NO_TABLES = '<script>Bokeh.register_plugin({tables() {}}, "tables", {"models/widgets/tables": "tables"}, {})</script>'


def page_scripts(usual: str) -> str:
    return _UNUSED.sub(lambda found: _NO_TABLES if found[1] == "tables" else "", usual)
