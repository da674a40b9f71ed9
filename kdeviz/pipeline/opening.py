"""The settings with which data open."""

from collections.abc import Iterable
from typing import Any

from kdeviz.data.columns import find_column
from kdeviz.data.values import label_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import is_finite, names_of
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.pipeline.drawing import fit
from kdeviz.pipeline.settings import DEFAULTS, Asked, Selection, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.progress import Interrupted

# Settings that can be valid in themselves and still not suit the data or each other, in the order they are tried.
SUSPECTS = (*names_of(Selection), *SETTING_NAMES)
PRESET = ("bounds", "boundary", "units", "references")  # an example may set these, so they must not outlast it


def opening_values(source: Source, settings: Asked) -> dict[str, Any]:
    """The data's own presets under the given settings, with each column's name spelled as in the table."""
    values = {name: DEFAULTS[name] for name in PRESET} | source.presets | dict(settings)
    if source.table is None:
        for name in names_of(Selection):
            if name != "column" and values.get(name, DEFAULTS[name]) != DEFAULTS[name]:
                raise KdevizError(f"A Sample or Dask data has no rows for {name} to work on. Apply it beforehand.")
        return values
    for name in ("column", "weights", "group", "facet", "subject", "minus", "per", "up_to"):
        if values.get(name) is not None:
            values[name] = find_column(source.table, values[name])
    if compare := values.get("compare"):
        values["compare"] = [*map(str, compare)] if isinstance(compare, list | tuple) else str(compare)
    if not isinstance(order := values.get("order"), str | None):
        values["order"] = [*map(label_of, order if isinstance(order, Iterable) else [order])]
    if is_finite(values.get("against")):  # a column that is named by a number
        values["against"] = str(values["against"])
    return values


def usable(source: Source, settings: Asked) -> tuple[Asked, list[str]]:
    """The settings that give a curve for these data, and a sentence on each of the others."""
    if not any(name in settings for name in SUSPECTS) or _failure(source, settings) is None:
        return settings, []
    kept = {name: value for name, value in settings.items() if name not in SUSPECTS}
    refused: dict[str, KdevizError] = {}
    for _ in range(2):  # one setting may be usable only beside a later one, as a log scale is beside the atom 0
        for name in (name for name in SUSPECTS if name in settings and name not in kept):
            if error := _failure(source, kept | {name: settings[name]}):
                refused[name] = error
            else:
                kept[name] = settings[name]
    return kept, [ignored(name, error) for name, error in refused.items() if name not in kept]


def require_usable(source: Source, settings: Asked) -> None:
    if settings and (error := _failure(source, settings)):
        raise error


def _failure(source: Source, settings: Asked) -> KdevizError | None:
    try:
        values = Snapshot(opening_values(source, settings))
        fit(source.dataset(values.request), values.but(adaptive=min(values["adaptive"], 1)))
    except Interrupted:  # no fault of the settings
        raise
    except KdevizError as error:
        return error
    return None


def ignored(name: str, error: Exception) -> str:
    return f"The setting {name} was ignored: {error}"
