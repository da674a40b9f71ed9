"""The only way that words reach the page as HTML. Everything is escaped here, so users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from kdeviz.ui.parts import Part
from kdeviz.wording import rounded


def pane(html: str = "", classes: str = "") -> Part:
    """For what the functions below give."""
    return Part("text", html=html, classes=classes)


def heading(words: str) -> Part:
    return pane(f"<h2>{escape(words)}</h2>")


def paragraphs(sentences: Iterable[str], kind: str = "") -> str:
    role = {"error": ' role="alert"', "notice": ' role="status"', "busy": ' role="status"'}.get(kind, "")
    return "".join(f'<p class="{kind}"{role}>{escape(sentence)}</p>' for sentence in sentences if sentence)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(_cell(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = row("th", header) + "".join(row("td", cells) for cells in rows)
    return f'{paragraphs([caption], "quiet")}<div class="table" tabindex="0"><table>{body}</table></div>'


def _cell(value: object) -> str:
    return "" if value is None or value != value else rounded(value, 4) if isinstance(value, float) else str(value)
