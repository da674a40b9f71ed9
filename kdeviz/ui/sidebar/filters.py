"""The filter: a chip for each condition, and a small form that adds one."""

from functools import partial
from typing import Any

from panel.viewable import Viewable

from kdeviz.data.conditions import Condition, FilterMenu
from kdeviz.errors import KdevizError
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.sources import Source
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.form import Form, labelled
from kdeviz.ui.layout import row, stack


class FilterControl:
    def __init__(self, form: Form) -> None:
        self._form, self._model, self._state = form, form.model, form.state
        self._worker = self._model.worker(SLOW, self._model.fail)  # listing a column's labels reads all of it
        self._source: Source | None = None
        self._column: str | None = None
        self._search = ""  # among more labels than a menu can offer
        self._menu: FilterMenu | None = None
        self._chips, self._body = Chips(), stack(visible=False)
        self.layout = stack(self._chips.layout, self._body)
        form.each_refresh(self._show)

    def _show(self) -> None:
        if self._source is not self._model.source:
            self._source, self._column, self._menu = self._model.source, None, None
            self._body.visible = False
        where, drawing = self._state["where"], self._model.drawing
        items = [Item(condition, partial(self._remove, condition), chip=True) for condition in where]
        items.append(Item("Done" if self._body.visible else "+ Filter", self._toggle))
        current = drawing and where and drawing.dataset.request.where == where
        rows = "{:,} of {:,} rows".format(*drawing.dataset.rows) if drawing and current else ""
        self._chips.offer("", items, rows)

    def _toggle(self) -> None:
        self._body.objects = self._body.objects or self._fields()
        self._body.visible = not self._body.visible
        self._show()

    def _fields(self) -> list[Viewable]:
        form = self._form

        def columns() -> dict[str, Any]:
            table = self._model.source.table
            return labelled(() if table is None else table.columns, none=True)

        def labels() -> dict[str, str]:
            counts = self._menu.labels if self._menu else {}
            return {f"{label} ({count:,})": label for label, count in counts.items()}

        def end(label: str, sign: str, side: int) -> Viewable:
            return form.entry(
                label,
                "where",
                put=lambda typed: self._set(sign, [self._model.source.with_a_point(typed)] if typed.strip() else []),
                value=lambda: "".join(self._values(sign)[:1]),
                visible=lambda: self._menu and self._menu.ends,
                placeholder=lambda: self._menu.ends[side] if self._menu and self._menu.ends else "",
                key=f"where {sign}",
            )

        return [
            form.select("Filter by", "where", columns, put=self._pick, value=lambda: self._column, key="where column"),
            form.entry(
                "Find a label",
                "where",
                lambda: f"{self._menu.unlisted:,} are not listed" if self._menu else "",
                put=lambda typed: self._list(typed.strip()),
                value=lambda: self._search,
                visible=lambda: self._menu and (self._menu.unlisted or self._search),
                key="where search",
            ),
            form.several(
                "Keep",
                "where",
                labels,
                put=partial(self._set, "="),
                value=lambda: self._values("="),
                visible=lambda: self._menu and self._menu.labels,
                key="where =",
            ),
            row(end("At least", ">=", 0), end("At most", "<=", 1)),
        ]

    def _pick(self, column: str | None) -> None:
        self._column, self._menu = column, None
        self._list("")

    def _list(self, search: str) -> None:
        self._search = search
        self._worker.cancel()
        self._form.refresh()
        if self._column is not None:
            menu = partial(self._model.source.filter_menu, self._column, self._state["timezone"], search)
            self._worker.submit(menu, self._listed)

    def _listed(self, found: FilterMenu) -> None:
        self._menu = found
        self._form.refresh()

    def _own(self, written: str, sign: str) -> tuple[str, ...]:
        """The values of a condition, if it has this sign and is on the form's column."""
        try:
            condition = Condition.parse(written)
        except KdevizError:
            return ()
        return condition.values if (condition.column, condition.sign) == (self._column, sign) else ()

    def _values(self, sign: str) -> list[str]:
        return [value for written in self._state["where"] for value in self._own(written, sign)]

    def _set(self, sign: str, values: list[str]) -> None:
        if self._column is not None:
            others = [written for written in self._state["where"] if not self._own(written, sign)]
            self._model.change(where=others + [str(Condition(self._column, sign, tuple(values)))] * bool(values))

    def _remove(self, condition: str) -> None:
        self._model.change(where=[other for other in self._state["where"] if other != condition])
