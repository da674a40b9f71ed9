"""The controls that choose the data: the first few, those under More, and the reader's overrides."""

from typing import Any

from kdeviz.data.transforms import TRANSFORMS
from kdeviz.model.model import Model
from kdeviz.model.sources import FILE, UPLOAD
from kdeviz.reading.examples import EXAMPLES
from kdeviz.ui import text
from kdeviz.ui.browser import Upload
from kdeviz.ui.form import Form, labelled


def data_controls(form: Form, whole_page: bool) -> list[Any]:
    model = form.model
    files = model.shelf.folder.names() if model.shelf.folder else []

    def sources() -> dict[str, str]:
        menu = {text.label(source.title): source.key for source in (model.shelf.given, model.shelf.upload) if source}
        listed = (
            files
            if model.source.title in files or not model.source.key.startswith(FILE)
            else [*files, model.source.title]
        )
        for title, key in (*((name, FILE + name) for name in listed), *((e.title, key) for key, e in EXAMPLES.items())):
            menu[text.label(title) + " " * (text.label(title) in menu)] = key
        return menu

    def sheets() -> list[str]:
        return model.source.attribute("sheets")

    upload = Upload(
        lambda name, content: model.open(UPLOAD + name, content),
        model.fail,
        whole_page=whole_page,
        sizing_mode="stretch_width",
        margin=(2, 10, 6, 10),
    )
    return [
        text.heading("Data"),
        form.select("Source", "data", sources, put=model.open, value=lambda: model.source.key),
        upload,
        form.select(
            "Sheet",
            "sheet",
            lambda: labelled(sheets(), none=not sheets()),
            value=lambda: model.source.sheet,
            visible=lambda: len(sheets()) > 1,
        ),
        form.select(
            "Column",
            "column",
            lambda: _with_current(model, "column", model.source.columns, none=not has_rows(model)),
            put=model.choose_column,
            visible=lambda: has_rows(model),
        ),
        form.select(
            "Transform",
            "transform",
            {transform.label: name for name, transform in TRANSFORMS.items()},
            put=model.choose_transform,
            visible=lambda: has_rows(model),
        ),
    ]


def more_data_controls(form: Form) -> list[Any]:
    model, state = form.model, form.state

    def others() -> list[str]:
        return [name for name in model.source.columns if name != state["column"]]

    def compare(**choice: Any) -> None:
        model.change(**({"compare": (), "group": None, "units": "data", "hidden": ()} | choice))

    return [
        form.keep(text.heading("Rows"), visible=lambda: has_rows(model)),
        form.entry("Last N values", "last", "all", visible=lambda: has_rows(model)),
        form.select("Weights", "weights", lambda: _with_current(model, "weights", others()), visible=others),
        form.select("Weight kind", "weight_kind", visible=lambda: state["weights"]),
        form.several(
            "Compare with",
            "compare",
            lambda: list(dict.fromkeys([*others(), *state["compare"]])),
            put=lambda names: compare(compare=names),
            visible=others,
        ),
        form.select(
            "Split by",
            "group",
            lambda: _with_current(model, "group", model.source.groups),
            put=lambda name: compare(group=name),
            visible=lambda: model.source.groups or state["group"],
        ),
        form.check("Shared bandwidth", "shared", visible=lambda: state["compare"] or state["group"]),
    ]


def reading_controls(form: Form) -> list[Any]:
    separators = {"detect": None, "comma": ",", "semicolon": ";", "tab": "tab", "space": "space", "bar": "|"}
    when_file = {"visible": lambda: form.model.source.is_file}
    return [
        form.select("Decimal", "decimal", {"detect": None, "point (1.5)": ".", "comma (1,5)": ","}, **when_file),
        form.select("Dayfirst", "dayfirst", {"detect": None, "on (25/03)": True, "off (03/25)": False}, **when_file),
        form.select("Separator", "separator", separators, **when_file),
        form.entry("Header", "header", "detect", **when_file),
        form.entry("Encoding", "encoding", "detect", **when_file),
    ]


def has_rows(model: Model) -> bool:
    return model.source.table is not None


def _with_current(model: Model, setting: str, names: list[str], none: bool = True) -> dict[str, Any]:
    current = model.state[setting]
    return labelled(names if current is None or current in names else [*names, current], none)
