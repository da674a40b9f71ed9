"""The settings with which data open."""

from typing import Any

from kdeviz.data.columns import find_column
from kdeviz.errors import KdevizError
from kdeviz.model.drawing import fit, request_of
from kdeviz.model.links import ignored
from kdeviz.model.options import Selection
from kdeviz.model.sources import Source
from kdeviz.model.state import DEFAULTS, names_of

# Settings that can be valid in themselves and still not suit the data or each other, in the order they are tried.
SUSPECTS = (
    *("column", "transform", "last", "weights", "weight_kind", "compare", "group"),
    *("kernel", "gamma", "bounds", "boundary", "bandwidth", "adjust", "adaptive"),
)


def opening_values(source: Source, settings: dict[str, Any]) -> dict[str, Any]:
    """The data's own presets under the given settings, with each column's name spelled as in the table."""
    values = (
        {name: DEFAULTS[name] for name in ("bounds", "boundary", "units", "references")} | source.presets | settings
    )
    if source.table is None:
        if asked := [
            name
            for name in names_of(Selection)
            if name != "column" and values.get(name, DEFAULTS[name]) != DEFAULTS[name]
        ]:
            raise KdevizError(f"A Sample or Dask data has no rows for {asked[0]} to work on. Apply it beforehand.")
        return values
    for name in ("column", "weights", "group"):
        if values.get(name) is not None:
            values[name] = find_column(source.table, values[name])
    return values


def usable(source: Source, settings: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The settings that give a curve for these data, and a sentence on each of the others."""
    if not any(name in settings for name in SUSPECTS) or _failure(source, settings) is None:
        return settings, []
    kept, problems = {name: value for name, value in settings.items() if name not in SUSPECTS}, []
    for name in (name for name in SUSPECTS if name in settings):
        if error := _failure(source, kept | {name: settings[name]}):
            problems.append(ignored(name, error))
        else:
            kept[name] = settings[name]
    return kept, problems


def require_usable(source: Source, settings: dict[str, Any]) -> None:
    if settings and (error := _failure(source, settings)):
        raise error


def _failure(source: Source, settings: dict[str, Any]) -> KdevizError | None:
    try:
        values = DEFAULTS | opening_values(source, settings)
        fit(source.dataset(request_of(values)), values | {"adaptive": min(values["adaptive"], 1)})
    except KdevizError as error:
        return error
    return None
