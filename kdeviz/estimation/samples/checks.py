"""Why observations cannot be estimated from, and what is worth saying about those that can."""

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.observations import EXACT_INTEGERS, Numbers, Observations, is_dask
from kdeviz.wording import counted

FEWEST_RELIABLE = 8  # the MQL5 article's minimum
WIDEST_RANGE = 1e290  # which leaves room for sums and for a kernel's reach before floating point overflows
FEWEST_FLOAT_STEPS = 1000  # across the data; with fewer, the rounding of huge whole numbers can show in a curve


def require_told_apart(rows: Observations, x: Numbers) -> None:
    """Huge whole numbers that differ can all round to one float."""
    if len(rows.values) and rows.values[0] == rows.values[-1] and abs(rows.values[0]) >= EXACT_INTEGERS:
        differ = x.dtype.kind in "iu" if is_dask(x) else len(set(np.ravel(x).tolist())) > rows.skipped + 1
        if differ:
            raise KdevizError(f"Floating point cannot tell these values apart. {_too_large(rows)}")


def _too_large(rows: Observations) -> str:
    size = abs(rows.values[0])
    return f"Near {size:.3g} it rounds to steps of {np.spacing(size):g}: subtract the smallest value from all first."


def require_a_value(rows: Observations) -> None:
    """As `require_spread`, but that values may all be equal."""
    if not len(rows.values) or rows.have_spread:
        require_spread(rows)


def require_spread(rows: Observations) -> None:
    advice = "A density needs at least two distinct values."
    if not len(rows.values):
        if rows.weightless:
            raise KdevizError(f"All weights are zero. {advice}")
        cause = f"all {rows.skipped:,} are missing or not finite" if rows.skipped else "the data are empty"
        raise KdevizError(f"There are no values to estimate from: {cause}. {advice}")
    smallest, largest = float(rows.values[0]), float(rows.values[-1])
    if smallest == largest:
        if rows.weightless:
            raise KdevizError(f"Only one value has weight ({smallest:.10g}). {advice}")
        if len(rows.values) == 1 and (rows.counts is None or rows.counts[0] == 1):
            raise KdevizError(f"There is only one value ({smallest:.10g}). {advice}")
        raise KdevizError(f"All values are equal ({smallest:.10g}). {advice}")
    if not 1 / WIDEST_RANGE < largest - smallest < WIDEST_RANGE:
        raise KdevizError(
            f"The values run from {smallest:g} to {largest:g}, a range that floating point cannot work with. "
            "Rescale them, or remove values that only mark missing data."
        )


def notes_on(rows: Observations, n: int) -> tuple[str, ...]:
    notes = []
    if rows.skipped:
        notes.append(f"{counted(rows.skipped, 'missing or infinite value')} skipped.")
    if rows.weightless:
        notes.append(f"{counted(rows.weightless, 'value')} of weight 0 skipped.")
    size, span = abs(rows.values[0]), rows.values[-1] - rows.values[0]
    if size >= EXACT_INTEGERS and span < FEWEST_FLOAT_STEPS * np.spacing(size):
        notes.append(f"Floating point can hardly tell these values apart. {_too_large(rows)}")
    if n < FEWEST_RELIABLE and span:
        notes.append(f"Only {n} observations: with fewer than {FEWEST_RELIABLE} the curve says little about the shape.")
    return tuple(notes)
