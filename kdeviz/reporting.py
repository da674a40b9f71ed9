"""`kdeviz.report`."""

import html
import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from kdeviz.errors import KdevizError
from kdeviz.model.links import read_query
from kdeviz.model.state import State
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.report import page
from kdeviz.pipeline.report.entry import Entry
from kdeviz.pipeline.report.overview import OF_EVERY_COLUMN, OF_THE_OPEN_COLUMN
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.pipeline.settings import READING, SELECTION, Asked, Snapshot
from kdeviz.pipeline.sources import Source, given_source
from kdeviz.progress import Interrupted
from kdeviz.reading.examples import EXAMPLES
from kdeviz.wording import listed

OF_THE_WHOLE = (*OF_EVERY_COLUMN, *OF_THE_OPEN_COLUMN, "column", "missing", "baseline")


class Report:
    """One HTML page that needs no server, script or network. In a notebook it shows itself."""

    def __init__(self, markup: str) -> None:
        self.html = markup

    def save(self, path: str | os.PathLike[str]) -> Path:
        if (file := Path(path)).suffix.lower() not in (".html", ".htm"):
            raise KdevizError(f"Cannot write '{file}': a report's name must end in .html. For a PDF, print that page.")
        file.write_text(self.html, encoding="utf-8")
        return file

    def _repr_html_(self) -> str:
        style = "width:100%;height:640px;border:0"
        framed = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)  # or links lead to the notebook
        return f'<iframe title="Report" srcdoc="{html.escape(framed)}" style="{style}"></iframe>'


def report(table: Any, views: Sequence[Mapping[str, Any] | str] | None = None, **settings: Any) -> Report:
    """A page with every column of whatever `plot` takes, after what changed and what deserves a look; or with `views`.

    A view is a link from the app, or the settings of `plot`, which are automatic unless it has `auto=False`. Its
    `note` is a line of your own. The other `settings`, such as `group` or `where`, hold for all.

    >>> "<h2>What changed</h2>" in report("example:penguins", group="species").html
    True
    """

    @cache
    def read(*overrides: Any) -> Source:
        return given_source(table, dict(overrides))

    def source_for(asked: Asked) -> Source:
        return read(*((name, asked.get(name)) for name in sorted(READING)))

    source = source_for(settings)
    if views is None:
        if unknown := [name for name in settings if name not in OF_THE_WHOLE]:
            raise KdevizError(f"{listed(unknown)} is for one view. A whole report takes {listed(OF_THE_WHOLE)}.")
        opens_split = {"group": None} if source.key in EXAMPLES else {}
        return Report(page.whole_table(source, _checked(source, opens_split | settings)))
    sections = []
    for number, view in enumerate([views] if isinstance(views, str | Mapping) else views, 1):
        asked = settings | _settings_of(view, number)
        remark = str(asked.pop("note", ""))
        sections.append(_section(source_for(asked), asked, remark, f"View {number}"))
    return Report(page.page(source.title, sections))


def _settings_of(view: Any, number: int) -> dict[str, Any]:
    if isinstance(view, Mapping):
        return {"auto": True, **({"tab": "two-columns"} if view.get("against") is not None else {}), **view}
    if not isinstance(view, str):
        raise KdevizError(f"View {number} is a {type(view).__name__}. Give its settings as a dict, or its link.")
    link = read_query(view.partition("#")[0].partition("?")[2] or view)
    if link.problems or not (link.settings or link.data):
        raise KdevizError(f"View {number} is no link to a view. {' '.join(link.problems)}".strip())
    return link.settings


def _checked(source: Source, settings: Asked) -> Snapshot:
    state = State()
    state.update(**opening_values(source, settings))
    return state.snapshot()


def _section(source: Source, asked: Asked, remark: str, name: str) -> str:
    """A view that cannot be drawn says why. A setting that could suit no data is refused."""
    State().update(**{one: value for one, value in asked.items() if one not in SELECTION})
    try:
        values = _checked(source, asked)
        title, body = page.view_of(source, values, lambda: run(source, values, left_to_choose(values, asked)))
    except Interrupted:
        raise
    except KdevizError as error:
        title, body = name, page.body_of(Entry(name, warnings=[f"This view cannot be drawn. {error}"]))
    return page.section(title, remark, body)
