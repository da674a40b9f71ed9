"""The Data table: how the file was read, what was skipped, and the controls that change a wrong guess."""

from functools import partial

import panel as pn
from panel.viewable import Viewable

from kdeviz.data.spreadsheets import cells_of
from kdeviz.model.model import Model
from kdeviz.reading.cells.limits import written_limits
from kdeviz.reading.overrides import TYPES, parse_types, types_as_text
from kdeviz.reading.tables.rows import ABOVE
from kdeviz.ui import styles, text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.form import Form
from kdeviz.ui.layout import side_by_side, stack
from kdeviz.ui.sidebar.data import reading_controls
from kdeviz.wording import counted, quoted

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 30
MOST_HEADERS, LONGEST_LINE = 8, 40  # of those above the data that are offered, and letters of each
LINES_AT_ONCE = 200  # of the skipped ones


def data_table(model: Model) -> list[Viewable]:
    form = Form(model)
    preview = form.keep(text.pane(classes="preview"), value=partial(_first_rows, model))
    controls = side_by_side(*reading_controls(form), basis=150)
    return [preview, _other_headers(form), _type_menus(form), _skipped_lines(form), controls]


def _first_rows(model: Model) -> str:
    table = model.source.table
    if table is None:
        return text.paragraphs(["A prepared sample or a Dask summary has no rows to show."], "quiet")
    partitions = model.source.partitions
    size = f"{counted(partitions.rows if partitions else len(table), 'row')} and {counted(table.shape[1], 'column')}"
    size += f" in {counted(partitions.files, 'file')}" if partitions else ""
    head = table.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
    rows = [list(row) for row in cells_of(head)]
    for place, name in enumerate(head):
        for row, written in written_limits(table, name, len(head)).items():
            rows[row][place] = written
    return text.rows_of(list(head.columns), rows, f"{model.source.title}: {size}, beginning like this.")


def _other_headers(form: Form) -> Viewable:
    """Which of several lines above the data holds the names is a guess."""
    model, line = form.model, Chips()

    def update() -> None:
        skipped = model.source.attribute("skipped")
        above = [one for one in skipped if one.reason == ABOVE and one.file == skipped[0].file]
        items = [
            Item(f"line {one.line}: {quoted(one.text, LONGEST_LINE)}", partial(model.change, header=one.line))
            for one in above[-MOST_HEADERS:]
            if any(map(str.isalnum, one.text))
        ]
        line.offer("If the names are on another line, click it:" * bool(items), items)

    form.each_refresh(update)
    return line.layout


def _type_menus(form: Form) -> Viewable:
    """One for each column that is shown. The file is read again when one changes."""
    model, menus = form.model, dict[str, pn.widgets.Select]()
    layout = side_by_side(basis=130, classes="types")

    def put(column: str, kind: str) -> None:
        model.change(types=types_as_text(parse_types(model.state["types"]) | {column: kind}))

    def update() -> None:
        types = dict(list(dict(model.source.attribute("types")).items())[:PREVIEW_COLUMNS])
        if list(types) != list(menus):
            menus.clear()
            for column in types:
                menus[column] = pn.widgets.Select(label=f"{column} is", options=list(TYPES), **form.look(styles.FIELD))
                form.on(menus[column], partial(put, column))
        for column, kind in types.items():
            form.show(menus[column], value=kind)
        form.show(layout, objects=list(menus.values()))

    form.each_refresh(update)
    return layout


def _skipped_lines(form: Form) -> Viewable:
    model, pane = form.model, text.pane(classes="skipped")
    look = form.look(styles.FIELD, classes="check", stretch=False)
    wanted = pn.widgets.Checkbox(**look)
    start = pn.widgets.IntInput(
        label="From skipped line number", value=1, start=1, step=LINES_AT_ONCE, **form.look(styles.FIELD)
    )

    def lines() -> str:
        first = max(start.value or 1, 1) - 1
        shown = model.source.attribute("skipped")[first : first + LINES_AT_ONCE] if wanted.value else []
        rows = [(f"{one.file} {one.line}".strip(), one.reason, one.text) for one in shown]
        return text.table(["line", "reason", "text"], rows) if rows else ""

    def count() -> int:
        return len(model.source.attribute("skipped"))

    for widget in (wanted, start):
        widget.param.watch(lambda _: form.refresh(), "value")
    form.keep(wanted, label=lambda: f"Show {counted(count(), 'skipped line')}")
    form.keep(start, visible=lambda: wanted.value and count() > LINES_AT_ONCE)
    return form.keep(stack(wanted, start, form.keep(pane, value=lines)), visible=count)
