"""The only way that words reach the page as HTML. Everything is escaped here, so users' text stays text."""

import html
from collections.abc import Iterable, Sequence

import panel as pn

from kdeviz.ui import styles
from kdeviz.ui.labels import with_labels
from kdeviz.ui.layout import styled
from kdeviz.wording import rounded

LONGEST_CELL = 80  # letters
LOG_OUT = '<a class="log-out" href="./logout">Log out</a>'


def pane(markup: str = "", classes: str = "", stretch: bool = True) -> pn.widgets.StaticText:
    """For what the functions below give. An HTML pane in a notebook would fetch its style sheets at each change."""
    return pn.widgets.StaticText(value=markup, **styled(styles.TEXT, classes=classes, stretch=stretch))


def escape(words: str) -> str:
    """Against HTML, and against the marks with which Bokeh starts TeX."""
    return html.escape(words).replace("$", "&#36;").replace("\\", "&#92;")


def heading(words: str) -> pn.widgets.StaticText:
    return pane(f"<h2>{escape(words)}</h2>")


def page_title(subject: str) -> str:
    return f'<h1><a href="./">kdeviz</a> <span>{escape(subject)}</span></h1>'


def paragraphs(sentences: Iterable[str], kind: str = "") -> str:
    role = {"error": ' role="alert"', "notice": ' role="status"', "busy": ' role="status"'}.get(kind, "")
    return "".join(f'<p class="{kind}"{role}>{escape(sentence)}</p>' for sentence in sentences if sentence)


def progress_bar(share: float) -> str:
    """Panel's own fails in the browser if its value changes before it is drawn."""
    return f'<progress value="{share:.3f}" aria-label="Progress"></progress>'


def problems(error: str, notices: Iterable[str]) -> str:
    return paragraphs([with_labels(error)], "error") + paragraphs(notices, "notice")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell(value))}</{tag}>" for value in cells) + "</tr>"

    body = row("th", header) + "".join(row("td", cells) for cells in rows)
    return f'{paragraphs([caption], "quiet")}<div class="table" tabindex="0"><table>{body}</table></div>'


def rows_of(header: Sequence[str], rows: Iterable[Sequence[str]], caption: str) -> str:
    """With the cells as they were read, and not rounded."""
    return table(header, ([words[:LONGEST_CELL] for words in row] for row in rows), caption)


def cell(value: object) -> str:
    return "" if value is None or value != value else rounded(value, 4) if isinstance(value, float) else str(value)
