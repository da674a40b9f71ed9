"""The only way that words reach the page as HTML. Everything is escaped here, so users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import panel as pn

from kdeviz.ui.browser import WEB
from kdeviz.wording import rounded

_STYLE = (WEB / "text.css").read_text(encoding="utf-8")


def pane(content: str = "", **params: Any) -> Any:
    options = {"sizing_mode": "stretch_width", "margin": (0, 10), **params}
    return pn.pane.HTML(content, disable_math=True, stylesheets=[_STYLE], **options)


def heading(words: str) -> Any:
    return pane(f"<h2>{escape(words)}</h2>", margin=(10, 10, 2, 10))


def paragraphs(sentences: Iterable[str], kind: str = "") -> str:
    role = {"error": ' role="alert"', "notice": ' role="status"', "busy": ' role="status"'}.get(kind, "")
    return "".join(f'<p class="{kind}"{role}>{escape(sentence)}</p>' for sentence in sentences if sentence)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(_cell(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = row("th", header) + "".join(row("td", cells) for cells in rows)
    return f'{paragraphs([caption], "quiet")}<div class="table" tabindex="0"><table>{body}</table></div>'


def label(words: str) -> str:
    """For a widget, which shows no HTML but would turn :material/name: into an icon."""
    return words.replace(":material/", ":\N{ZERO WIDTH SPACE}material/")


def _cell(value: object) -> str:
    return "" if value is None or value != value else rounded(value, 4) if isinstance(value, float) else str(value)
