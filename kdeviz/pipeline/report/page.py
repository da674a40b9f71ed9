"""Entries as HTML. The templates escape all but our own pictures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

from kdeviz.charts.exports import slider_page
from kdeviz.charts.figure import page_of
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.report.entry import Entry
from kdeviz.pipeline.report.overview import Overview, overview
from kdeviz.pipeline.report.views import OF_A_DRAWING, of_simulation, of_two_columns, words_of, words_of_two_columns
from kdeviz.pipeline.settings import DRAWN, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.pipeline.two_columns import paired_picture
from kdeviz.scene.ladder import ladder
from kdeviz.scene.two_columns.pairing import Pairing
from kdeviz.wording import percent, with_conditions

HERE = Path(__file__).parent


@cache
def _templates() -> Any:
    environment = Environment(loader=FileSystemLoader(HERE), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["percent"] = percent
    return environment.get_template("parts.html").module


def body_of(entry: Entry) -> str:
    """All but its title and the user's line."""
    return str(_templates().body(entry))


def section(title: str, remark: str, body: str) -> str:
    return str(_templates().section(title, remark, body))


def style() -> str:
    return (HERE / "report.css").read_text(encoding="utf-8")


def page(title: str, sections: Sequence[str], subtitle: str = "") -> str:
    return str(_templates().page(title, subtitle, sections, style())).lstrip()


def page_with_a_slider(drawing: Drawing) -> str:
    """Of a finished drawing. The words are about its own h."""
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look), _below(words_of(drawing)))


def page_of_two_columns(found: Pairing, source: Source, values: Snapshot) -> str:
    return page_of(paired_picture(found, values), _below(words_of_two_columns(found, source, values)))


def _below(entry: Entry) -> str:
    return f'<style>{style()}</style><main class="report">{body_of(entry)}</main>'


def whole_table(source: Source, values: Snapshot) -> str:
    found = overview(source, values)
    return page(source.title, [_of_overview(found)], _described(found, values))


def view_of(source: Source, values: Snapshot, drawing: Callable[[], Drawing]) -> tuple[str, str]:
    """The title and the body of the tab that the settings have open. Not every tab needs the drawing."""
    match values["tab"]:
        case "columns":
            found = overview(source, values)
            return f"The columns of {source.title}", str(_templates().overview(found, _described(found, values), False))
        case "two-columns":
            entry = of_two_columns(source, values)
        case "simulation":
            entry = of_simulation(values)
        case tab:
            entry = OF_A_DRAWING[tab](
                replace(made := drawing(), values=values.but(**{name: made.values[name] for name in DRAWN}))
            )
    return entry.title, body_of(entry)


def _of_overview(found: Overview) -> str:
    return str(_templates().overview(found, "", True))


def _described(found: Overview, values: Snapshot) -> str:
    splits = " and ".join(filter(None, [values["group"], values["facet"]]))
    weights = f", weighted by {values['weights']}" * bool(values["weights"])
    return f"{found.size}{with_conditions(values['where'])}{f', split by {splits}' * bool(splits)}{weights}." * bool(
        found.size
    )
