"""Tables that hold only counts: from and to, labels of ranges, cumulative buckets, or HdrHistogram's percentiles."""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.intervals.labels import ends_of_label, ends_of_labels, without_gaps
from kdeviz.data.values import comparable, floats, folded
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.intervals.rows import opened, require_in_order
from kdeviz.quantities import NUMBER
from kdeviz.reading.tables.joining import FILE
from kdeviz.wording import in_full, quoted

FEWEST_BINS, MOST_LABELS = 3, 2000
COUNT_NAME = re.compile(
    r"(?:.*[ _.])?(?:n|counts?|freq\w*|number|total|population|persons|people|cases|households|hits)(?:[ _.].*)?"
)
END_NAMES = (
    *(("from", "to"), ("lower", "upper"), ("low", "high"), ("lo", "hi"), ("min", "max")),
    *(("left", "right"), ("start", "end"), ("begin", "end"), ("von", "bis")),
)
HDR_NAMES = ("Value", "Percentile", "TotalCount")
_HDR_FOOTER = re.compile(r"Max\s*=\s*([\d.]+), Total count\s*=\s*(\d+)")


class BinTable(NamedTuple):
    kind: Literal["ends", "labels", "buckets", "percentiles"]
    column: str  # that stands for the values
    counts: str
    up_to: str | None = None
    group: str | None = None  # whose labels tell its histograms apart
    title: str = ""  # of the values, if the column's name is none

    @property
    def how(self) -> str:
        if self.kind == "ends":
            return f"from {quoted(self.column)} to {quoted(self.up_to)}, with their counts in {quoted(self.counts)}"
        if self.kind == "labels":
            return f"named in {quoted(self.column)}, with their counts in {quoted(self.counts)}"
        return f"up to each {quoted(self.column)}, with the running count in {quoted(self.counts)}"


class BinRows(NamedTuple):
    positions: Indices  # of the table's row that each bin came from
    lower: Floats
    upper: Floats
    counts: Floats


def find_bins(frame: pd.DataFrame) -> BinTable | None:
    """By the names of the columns, or else by the labels in one."""
    numbers = {folded(name): name for name, dtype in frame.dtypes.items() if dtype.kind in "iuf"}
    if len(frame) < FEWEST_BINS or not numbers:
        return None
    if all(folded(name) in numbers for name in HDR_NAMES):
        return BinTable("percentiles", numbers["value"], numbers["totalcount"], group=_group(frame, []))
    if "le" in numbers and (count := _count(frame, numbers, [numbers["le"]], must_be_named=False)):
        metrics = frame["metric"].unique() if "metric" in frame else []
        title = str(metrics[0]) if len(metrics) == 1 else "value"
        is_bucket = COUNT_NAME.fullmatch(folded(count)) or np.isinf(frame[numbers["le"]]).any()
        return BinTable("buckets", numbers["le"], count, None, _group(frame, []), title) if is_bucket else None
    for first, last in END_NAMES:
        for name in (name for name in numbers if first in name and re.search(rf"(?<![a-z]){first}(?![a-z])", name)):
            ends = [numbers[name], numbers.get(name.replace(first, last))]
            if ends[1] and (count := _count(frame, numbers, ends, must_be_named=True)) and _tile(frame, *ends):  # type: ignore[arg-type]
                title = re.sub(rf"(?i){first}|\bbin|bound|edge", "", numbers[name]).strip(" _.") or "value"
                return BinTable("ends", numbers[name], count, ends[1], _group(frame, []), title)
    return _by_labels(frame, numbers)


def bin_rows(frame: pd.DataFrame, bins: BinTable) -> BinRows:
    positions, counts = np.arange(len(frame)), floats(frame, bins.counts)
    if (negative := counts < 0).any():
        raise KdevizError(f"Row {negative.argmax() + 1:,} has a negative count in {quoted(bins.counts)}.")
    if ends := labelled_ends(frame, bins.column):
        return BinRows(positions, *ends, counts)
    if bins.up_to is not None:
        require_in_order(lower := floats(frame, bins.column), upper := floats(frame, bins.up_to), NUMBER)
        lower, upper = opened(lower, upper)
        return BinRows(positions, lower, without_gaps(lower, upper), counts)
    parts = [_of_one_histogram(frame, bins, rows, counts[rows]) for rows in _histograms(frame, bins)]
    return BinRows(*map(np.concatenate, zip(*parts, strict=True)))


def labelled_ends(frame: pd.DataFrame, name: str) -> tuple[Floats, Floats] | None:
    """Of each row, if every label of the column is a range."""
    if frame[name].dtype.kind != "O" or not len(filled := frame[name].iloc[:100].dropna()):
        return None
    if not ends_of_label(str(filled.iloc[0])):
        return None
    codes, labels = pd.factorize(frame[name])
    if len(labels) > MOST_LABELS or (ends := ends_of_labels([*map(str, labels)])) is None:
        return None
    lower, upper = np.vstack([ends, [np.nan, np.nan]])[codes].T
    require_in_order(lower, upper, NUMBER)
    return lower, without_gaps(lower, upper)


def _by_labels(frame: pd.DataFrame, numbers: dict[str, str]) -> BinTable | None:
    """A table of people, each with an age group, has the same label again and again. One of bins has not."""
    texts = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]
    if not texts or not (count := _count(frame, numbers, [], must_be_named=len(numbers) > 2)):
        return None
    for name in texts:
        try:
            ends = labelled_ends(frame, name)
        except KdevizError:  # such as scores, 3-1
            continue
        others = [one for one in frame if one in texts or (one != count and COUNT_NAME.fullmatch(folded(count)))]
        if ends and _do_not_overlap(*ends) and not frame.duplicated(others).any():
            return BinTable("labels", name, count, group=_group(frame, [name]))
    return None


def _count(frame: pd.DataFrame, numbers: dict[str, str], ends: list[str | None], must_be_named: bool) -> str | None:
    """The column that is named as one, or else the first of whole numbers."""
    others = {key: name for key, name in numbers.items() if name not in ends}
    if named := [name for key, name in others.items() if COUNT_NAME.fullmatch(key)]:
        return named[0]
    whole = (
        name
        for name in others.values()
        if ((own := frame[name].iloc[:MOST_LABELS].dropna()) % 1 == 0).all() and (own >= 0).all()
    )
    return None if must_be_named else next(whole, None)


def _tile(frame: pd.DataFrame, lower: str, upper: str) -> bool:
    """Whether they are the ends of bins, and not, say, of each day's prices. One pair may be the wrong way round."""
    starts, ends = opened(floats(frame, lower), floats(frame, upper))
    return (
        _do_not_overlap(np.minimum(starts, ends), without_gaps(starts, np.maximum(starts, ends)))
        and (starts < ends).mean() > 0.5
    )


def _do_not_overlap(lower: Floats, upper: Floats) -> bool:
    """And mostly touch. A bin may be left out where it is empty."""
    starts, ends = np.unique(np.column_stack([lower, upper])[~np.isnan(lower)], axis=0).T
    return len(starts) >= FEWEST_BINS and bool(
        (starts[1:] >= ends[:-1]).all() and (starts[1:] == ends[:-1]).mean() >= 0.5
    )


def _group(frame: pd.DataFrame, taken: list[str]) -> str | None:
    """The first column of labels that differ."""
    texts = (name for name, dtype in frame.dtypes.items() if dtype.kind == "O" and name not in taken)
    return next((name for name in texts if frame[name].nunique(dropna=False) > 1), None)


def _histograms(frame: pd.DataFrame, bins: BinTable) -> list[Indices]:
    """The rows of each: those with the same labels and, if edges still repeat, with the same of all else."""
    keys = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]
    if bins.kind == "buckets" and frame.duplicated([*keys, bins.column]).any():
        keys = [name for name in frame if name not in (bins.column, bins.counts)]
    if not keys:
        return [np.arange(len(frame))]
    labels = pd.DataFrame({name: pd.factorize(comparable(frame[name]))[0] for name in keys})
    return list(labels.groupby(keys).indices.values())


def _of_one_histogram(frame: pd.DataFrame, bins: BinTable, rows: Indices, running: Floats) -> BinRows:
    """As Prometheus has it, the first bucket starts at 0. HdrHistogram's first row is its smallest value."""
    edges = floats(frame.iloc[rows], bins.column)
    order = np.flatnonzero(~np.isnan(edges + running))
    order = order[np.argsort(edges[order], kind="stable")]
    rows, edges, running = rows[order], edges[order], running[order]
    if (falls := np.diff(running) < 0).any():
        at = int(falls.argmax()) + 1
        raise KdevizError(
            f"In row {rows[at] + 1:,}, {quoted(bins.counts)} falls from {in_full(running[at - 1])} to "
            f"{in_full(running[at])}. Cumulative counts cannot fall. If each is its own bin's, give the ends as up_to."
        )
    if (
        bins.kind == "percentiles"
        and (last := _footer(frame, rows[-1]))
        and last[0] > edges[-1]
        and last[1] > running[-1]
    ):
        rows, edges, running = np.append(rows, rows[-1]), np.append(edges, last[0]), np.append(running, last[1])
    cuts = np.unique(edges)
    if bins.kind == "buckets":
        cuts = np.append(0.0 if len(cuts) and cuts[0] > 0 else -np.inf, cuts)
    places = np.maximum(cuts.searchsorted(edges), min(1, len(cuts) - 1))
    return BinRows(rows, cuts[np.maximum(places - 1, 0)], cuts[places], np.diff(running, prepend=0))


def _footer(frame: pd.DataFrame, row: int) -> tuple[float, float] | None:
    """The largest value and the count of all, which a table that is cut short has only there."""
    file = str(frame[FILE].iloc[row]) if FILE in frame else ""
    found = (
        _HDR_FOOTER.search(line.text) for line in frame.attrs.get("skipped", ()) if getattr(line, "file", None) == file
    )
    return next(((float(one[1]), float(one[2])) for one in found if one), None)
