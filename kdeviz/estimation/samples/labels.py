"""What the index of a pandas or xarray column says about its rows: which belong together, and when each was."""

import re
import sys
import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from kdeviz.errors import KdevizWarning
from kdeviz.estimation.arrays import Indices

if TYPE_CHECKING:
    import pandas as pd

AS_IT_IS = slice(None)
ISO_DATE = re.compile(r"\d{4}-\d\d")


def labels_of(data: object) -> "pd.Index | None":
    """Whoever holds labels has imported pandas, so nobody else waits for it to load."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return None
    if isinstance(data, pandas.Series | pandas.DataFrame):
        return data.index if data.size == len(data) else None
    dimensions = list(getattr(data, "dims", ()))
    return getattr(data, "indexes", {}).get(dimensions[0]) if len(dimensions) == 1 else None


def pairing(data: object, partner: object, what: str) -> Indices | slice:
    """The rows of the data in the order of the partner's: by label if both have the same set, or else by position."""
    own, wanted = labels_of(data), labels_of(partner)
    if own is None or wanted is None or own.equals(wanted) or own.nlevels != wanted.nlevels:
        return AS_IT_IS
    if not (own.isin(wanted).all() and wanted.isin(own).all()):
        return AS_IT_IS
    if own.is_unique:
        return own.get_indexer_for(wanted)
    if len(own) == len(wanted):
        warnings.warn(
            f"The {what} have the data's labels in another order, but some labels repeat, so they were paired by "
            "position. Put both in the same order, or give each row a label of its own.",
            KdevizWarning,
            stacklevel=2,
        )
    return AS_IT_IS


def dates_of(data: object) -> NDArray[np.datetime64] | None:
    """The labels, if they are dates, periods, or dates written year first."""
    labels = labels_of(data)
    if labels is None or not len(labels) or labels.nlevels > 1:
        return None
    import pandas as pd

    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp().to_numpy()
    if labels.dtype.kind != "M" and not ISO_DATE.match(str(labels[labels.notna().argmax()])):
        return None
    try:
        return pd.DatetimeIndex(pd.to_datetime(labels, utc=True, format="ISO8601")).tz_convert(None).to_numpy()
    except (TypeError, ValueError):
        return None
