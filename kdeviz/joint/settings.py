"""The settings of a joint estimate. Those of a column have the names and values that they have for one column."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import param

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.parameters import Several, is_positive, is_sequence
from kdeviz.estimation.settings import Settings

OF_EACH_COLUMN = ("scale", "scale_constants", "bounds", "boundary", "atoms")
JOINT_SETTING_NAMES = ("bandwidth", "adjust", "debias", "unround", *OF_EACH_COLUMN)
PAIRINGS = ("joint", "given")  # the ways to draw two columns
USUAL_REGIONS, MOST_REGIONS = (50, 80, 95), 9  # in percent; and how many there may be
BOUNDARIES = ("renormalize", "wrap")
AUTO = "auto"  # in a pair: this column's setting is left as if it had not been given


class Outlines(param.Parameterized):
    regions = Several(
        USUAL_REGIONS,
        lambda value: is_positive(value) and 1 <= value <= 99.9,
        f"up to {MOST_REGIONS} percentages from 1 to 99.9",
        MOST_REGIONS,
        doc="The shares of the rows that the outlines hold, in percent.",
    )


class Asked(NamedTuple):
    """What the caller gave, checked. None is for the data to decide."""

    columns: tuple[dict[str, Any], dict[str, Any]]
    matrix: Floats | None
    uses_scott: bool
    adjust: float
    debias: bool
    unround: bool
    auto: bool


def checked(settings: Mapping[str, Any], auto: bool) -> Asked:
    for name in settings:
        require_choice("setting", name, JOINT_SETTING_NAMES)
    bandwidth = settings.get("bandwidth", AUTO)
    is_rule = isinstance(bandwidth, str)
    if is_rule:
        require_choice("bandwidth rule", bandwidth, (AUTO, "scott"))
    searches = bool(auto) and is_rule and bandwidth == AUTO
    flags = {"auto": auto, "debias": settings.get("debias", searches), "unround": settings.get("unround", auto)}
    for name, value in flags.items():
        if not isinstance(value, bool | np.bool_):
            raise KdevizError(f"{name} must be True or False, not {value!r}.")
    adjust = Settings(adjust=settings.get("adjust", 1.0)).adjust
    columns = _of_column(settings, 0), _of_column(settings, 1)
    return Asked(columns, None if is_rule else _matrix(bandwidth), is_rule and not searches, adjust, **flags)


def _of_column(settings: Mapping[str, Any], axis: int) -> dict[str, Any]:
    """A word, or None, holds for both columns."""
    given = {}
    for name in OF_EACH_COLUMN:
        value = settings.get(name, AUTO)
        pair = (value, value) if value is None or isinstance(value, str) else value
        if not is_sequence(pair) or len(pair) != 2 or not all(map(_is_one_setting, pair)):
            example = {"bounds": "((0, None), None)", "atoms": "([0], None)"}.get(name, "('log', 'linear')")
            shown = f", such as {example}" if name in ("bounds", "atoms", "scale") else ""
            raise KdevizError(f"{name} must be a pair, with one setting for x and one for y{shown}, not {value!r}.")
        if not (isinstance(pair[axis], str) and pair[axis] == AUTO):
            given[name] = pair[axis]
    require_choice("boundary for two columns", given.get("boundary", BOUNDARIES[0]), BOUNDARIES)
    Settings(**given)
    return given


def _is_one_setting(value: Any) -> bool:
    return value is None or isinstance(value, str) or is_sequence(value)


def _matrix(bandwidth: Any) -> Floats:
    """The kernel's covariance, from one h, an h for each column, or the matrix itself."""
    widths = [bandwidth] * 2 if is_positive(bandwidth) else bandwidth
    if is_sequence(widths) and len(widths) == 2 and all(map(is_positive, widths)):
        return np.diag(np.square(np.array(widths, dtype=float)))
    try:
        matrix = np.array(bandwidth, dtype=float)
        is_symmetric = matrix.shape == (2, 2) and np.allclose(matrix, matrix.T, atol=0)
        if is_symmetric and np.isfinite(np.linalg.cholesky(matrix)).all():
            return matrix
    except (TypeError, ValueError):
        pass
    raise KdevizError(
        "bandwidth must be auto, scott, a positive number, a pair of them, or the kernel's covariance as a symmetric, "
        f"positive definite 2 × 2 matrix, not {repr(bandwidth)[:80]}."
    )
