"""The controls that choose the data: the first few, those under Rows, and the reader's overrides."""

from collections.abc import Callable
from functools import partial

from panel.viewable import Viewable

from kdeviz.data.groups import PERIODS, QUANTILES, periods_of
from kdeviz.data.intervals.events import event_conditions
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.model.model import Model
from kdeviz.pipeline.settings import PARAMETERS
from kdeviz.pipeline.sources import FILE, joined_names, names_in
from kdeviz.reading.examples import EXAMPLES
from kdeviz.timezones import find_timezone
from kdeviz.ui import text
from kdeviz.ui.components.upload import Upload
from kdeviz.ui.form import Form, labelled
from kdeviz.ui.layout import row
from kdeviz.ui.sidebar.filters import FilterControl

WHY_FEWER_TRANSFORMS = "No returns or differences: a folder keeps no order of rows."


def data_controls(form: Form, whole_page: bool = False) -> list[Viewable]:
    model = form.model
    files = model.loader.folder.names() if model.loader.folder else []

    def sources() -> dict[str, str]:
        menu = {source.title: source.key for source in (model.loader.given, model.loader.upload) if source}
        listed = (
            files
            if model.source.title in files or not model.source.key.startswith(FILE)
            else [*files, model.source.title]
        )
        for title, key in (*((name, FILE + name) for name in listed), *((e.title, key) for key, e in EXAMPLES.items())):
            menu[title + " " * (title in menu)] = key
        return menu

    def sheets() -> list[str]:
        return model.source.attribute("sheets")

    def transforms() -> dict[str, str]:
        return {one.label: name for name, one in TRANSFORMS.items() if not (one.ordered and model.source.partitions)}

    def open_files() -> list[str]:
        is_listed = model.source.key.startswith(FILE) and not model.source.partitions
        return names_in(model.source.key, None, model.loader.folder) if is_listed else []

    def put_others(names: list[str]) -> None:
        model.open(FILE + joined_names([open_files()[0], *names]))

    upload = Upload(model, anywhere=whole_page, **form.look())
    return [
        text.heading("Data"),
        form.select("Source", "data", sources, put=model.open, value=lambda: model.source.key),
        form.add(upload, "data", "upload", shown=lambda: model.source.key),
        form.several(
            "Compare with files",
            "data",
            lambda: [name for name in files if name not in open_files()[:1] and not name.endswith("/")],
            put=put_others,
            value=lambda: open_files()[1:],
            visible=lambda: open_files() and len(files) > 1,
            key="files",
        ),
        form.select("Sheet", "sheet", sheets, value=lambda: model.source.sheet, visible=lambda: len(sheets()) > 1),
        row(_column(form), _split(form), classes="pair"),
        form.several(
            "Compare with",
            "compare",
            partial(_others, model),
            put=model.choose_compared,
            visible=partial(_others, model),
        ),
        _period(form),
        _ranges(form),
        form.select(
            "Transform",
            "transform",
            transforms,
            put=model.choose_transform,
            visible=lambda: has_rows(model),
        ),
        form.keep(text.pane(text.paragraphs([WHY_FEWER_TRANSFORMS], "quiet")), visible=lambda: model.source.partitions),
        form.add(FilterControl(form).layout, "where", visible=lambda: has_rows(model)),
    ]


def _others(model: Model) -> list[str]:
    return [name for name in model.source.columns if name != model.state["column"]]


def _column(form: Form) -> Viewable:
    model = form.model
    return form.select(
        "Column", "column", lambda: model.source.columns, put=model.choose_column, visible=lambda: has_rows(model)
    )


def _split(form: Form) -> Viewable:
    model = form.model

    def columns() -> list[str]:
        """Those that go most with the open one first, once that is known."""
        source, behind = model.source, model.behind
        found = behind.shape if behind and behind.question.source.table is source.table else None
        named = [finding.column for finding in found.findings] if found else []
        numbers = set(source.columns) - {form.state["column"], *(found.identifiers if found else ())}
        offered = {*source.groups, *named, *numbers}
        every = dict.fromkeys([*model.ranked_columns, *source.groups, *source.columns])
        return [name for name in every if name in offered]

    return form.select(
        "Split by",
        "group",
        lambda: labelled(columns(), none=True),
        put=model.choose_group,
        visible=lambda: columns() or form.state["group"],
    )


def _period(form: Form) -> Viewable:
    """Of a column of dates or times."""
    model, state = form.model, form.state

    def periods() -> list[str]:
        table, group = model.source.table, state["group"]
        own = periods_of(table, group) if table is not None and group in table else ()
        return [*own, *QUANTILES] if own else []

    def period() -> str | None:
        """The one asked for, or else the one that suited the dates."""
        asked = state["period"] or (model.drawing.dataset.period if model.drawing else None)
        return asked if asked in periods() else None

    return form.select(
        "Period",
        "period",
        lambda: periods() or list(PERIODS),
        put=lambda chosen: model.choose_group(state["group"], chosen),
        value=lambda: period() or next(iter(PERIODS)),
        visible=period,
    )


def _ranges(form: Form) -> Viewable:
    """Of a column of numbers."""
    model, state = form.model, form.state

    def applies() -> bool:
        table, group = model.source.table, state["group"]
        return state["period"] in QUANTILES and table is not None and group in table and not periods_of(table, group)

    return form.select(
        "Ranges",
        "period",
        list(QUANTILES),
        put=lambda chosen: model.choose_group(state["group"], chosen),
        value=lambda: state["period"] if applies() else next(iter(QUANTILES)),
        visible=applies,
        key="ranges",
    )


def row_controls(form: Form) -> list[Viewable]:
    model, state = form.model, form.state

    others = partial(_others, model)

    def operand(label: str, name: str) -> Viewable:
        put = partial(model.choose_operand, name)
        return form.select(label, name, lambda: labelled(others(), none=True), put=put, visible=others)

    def interval(label: str, name: str, options: Callable[[], list[str]]) -> Viewable:
        """The two exclude each other."""

        def put(chosen: str | None) -> None:
            model.choose_intervals(**{"up_to": None, "event": None, name: chosen})

        return form.select(label, name, lambda: labelled(options(), none=True), put=put, visible=options)

    def events() -> list[str]:
        return [] if model.source.table is None else event_conditions(model.source.table, model.source.groups)

    def numbers() -> list[str]:
        return [
            name for name in others() if model.source.table is not None and model.source.table[name].dtype.kind in "iuf"
        ]

    def put_timezone(typed: str) -> None:
        model.change(timezone=find_timezone(typed.strip()) if typed.strip() else None)

    def put_missing(typed: str) -> None:
        model.change(missing=PARAMETERS["missing"].from_texts(typed.replace(",", " ").split()))

    def groups() -> list[str]:
        is_several = state["group"] or state["compare"] or state["facet"]
        return [fit.series.label for fit in model.drawing.comparison.fits] if model.drawing and is_several else []

    def subjects() -> list[str]:
        table = model.source.table
        return [] if table is None else [name for name in table.columns if name != state["column"]]

    def clock() -> str | None:
        return model.drawing.dataset.timezone if model.drawing else None

    def has_dates() -> bool:
        table = model.source.table
        return table is not None and any(dtype.kind == "M" for dtype in table.dtypes)

    return [
        row(operand("Minus", "minus"), operand("Per", "per"), classes="pair"),
        row(interval("Up to", "up_to", others), interval("Event", "event", events), classes="pair"),
        form.select(
            "Baseline",
            "baseline",
            groups,
            value=lambda: model.drawing.baseline.label if model.drawing and groups() else None,
            visible=groups,
        ),
        form.select("Subject", "subject", lambda: labelled(subjects(), none=True), visible=subjects),
        form.entry("Timezone", "timezone", lambda: clock() or "as written", put=put_timezone, visible=has_dates),
        form.entry(
            "Last N values",
            "last",
            lambda: "a folder keeps no order of rows" if model.source.partitions else "all",
            visible=lambda: has_rows(model),
            disabled=lambda: model.source.partitions,
        ),
        form.entry("Missing-value codes", "missing", "such as -999", put=put_missing, visible=lambda: has_rows(model)),
        form.select("Weights", "weights", lambda: labelled(numbers(), none=True), visible=numbers),
        form.select("Weight kind", "weight_kind", visible=lambda: state["weights"]),
    ]


def reading_controls(form: Form) -> list[Viewable]:
    separators = {"detect": None, "comma": ",", "semicolon": ";", "tab": "tab", "space": "space", "bar": "|"}
    when_file = {"visible": lambda: form.model.source.is_file and not form.model.source.partitions}
    return [
        form.select("Decimal", "decimal", {"detect": None, "point (1.5)": ".", "comma (1,5)": ","}, **when_file),
        form.select("Dayfirst", "dayfirst", {"detect": None, "on (25/03)": True, "off (03/25)": False}, **when_file),
        form.select("Separator", "separator", separators, **when_file),
        form.entry("Header", "header", "detect", **when_file),
        form.entry("Encoding", "encoding", "detect", **when_file),
        form.entry("Types", "types", "detect", **when_file),
    ]


def has_rows(model: Model) -> bool:
    return model.source.table is not None
