"""Rows that sum up other rows. A label such as Total may be a firm or a class, so a row goes only on proof."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.reading.cells.strings import Cells, blank_cells, flags, is_text, matches, trim
from kdeviz.reading.cells.typed import Typed
from kdeviz.reading.tables.kinds import is_garbled

# These patterns serve both Python's re and Arrow's RE2.
_SUMS = (
    "(?:sub|grand|sous)?[- ]?(?:totals?|totale|totaal)|sum|suma|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|итого|всего"
    "|summa|soma|razem|celkem|toplam|합계|소계"
)
TOTAL = rf"(?i)(?:^|[\s(*-])(?:{_SUMS})(?:$|[\s):*])|[合小総总][計计]"
_MEANS = "mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|média|gemiddelde|średnia|среднее|平均[値值]?|평균"
STATISTIC = rf"(?i)^\s*(?:{_MEANS}|median|count|min|max|minimum|maximum|std|sd|stdev)[\s.:)*]*$"
# Max and Min are also people, and SD a state, so their rows must hold that statistic, to within this share.
ALSO_NAMES: dict[str, tuple[Callable[[np.ndarray], float], float]] = {
    "max": (np.max, 1e-3),
    "min": (np.min, 1e-3),
    "sd": (np.std, 0.2),  # which may have been divided by n or by n - 1
}
# Every label of a total holds one of these.
STEMS = ("tota", "sum", "soma", "gesamt", "razem", "celkem", "toplam", "итого", "всего", "計", "计", "계")
FOOTER_ROWS = 20
ENDS = 2_000  # rows


def summary_rows(table: dict[str, Cells], typed: Typed, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the rows of `data` that are totals or statistics, and of those that only look like totals."""
    suspects, labels = np.zeros(len(data), bool), np.zeros(len(data), np.int32)  # a number for each distinct label
    for name, cells in table.items():
        if (name not in typed.values or name in typed.unreadable) and is_text(cells) and _may_hold_totals(cells):
            suspects |= (rows := matches(cells, TOTAL) & data)
            labels[rows] = labels.max() + 1 + pd.factorize(cells.filter(rows).to_numpy())[0]
    summaries = _footer(table, typed, data, suspects)
    if not suspects.any():
        return summaries, suspects
    gaps = suspects & _has_gaps(table, typed, data & ~suspects & ~summaries)
    uses, proven = np.bincount(labels)[labels], np.zeros(len(data), bool)
    for rows in (suspects, gaps):  # data such as Total nitrogen may stand among the totals, and count in their sums
        proven |= _adds_up(typed, rows, data & ~rows & ~summaries)
    # The rows of one label stand or fall together, so that a chance sum costs no row.
    proven = suspects & (2 * np.bincount(labels, proven)[labels] > uses)
    if 2 * proven.sum() > suspects.sum():  # then one with a label of its own is that of a single row, or of subtotals
        proven |= gaps & (uses == 1)
    return summaries | proven, _lack_dates(typed, suspects & ~summaries & ~proven, data & ~suspects & ~summaries)


def _may_hold_totals(cells: Cells) -> bool:
    """A long column is judged by its ends: the totals of a report's first or last block are there."""
    ends = pa.chunked_array([*cells[:ENDS].chunks, *cells[ENDS:][-ENDS:].chunks], cells.type)
    labels = "\n".join(pc.unique(ends).drop_null().to_pylist()).lower()
    return any(stem in labels for stem in STEMS)


def _adds_up(typed: Typed, suspects: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The suspects with a number that is the sum of the rows since an earlier suspect, or up to the next, or of all."""
    rows, found = np.flatnonzero(suspects), np.zeros(len(suspects), bool)
    counts = np.concatenate([[0], np.cumsum(others)[rows], [others.sum()]])
    for values in typed.values.values():
        if values.dtype.kind not in "iuf":
            continue
        running = np.cumsum(np.where(others & np.isfinite(values), values, 0))
        sums, claimed = np.concatenate([[0], running[rows], running[-1:]]), values[rows]
        here = np.arange(1, len(rows) + 1)
        for start, stop in ((here - 1, here), (here, here + 1), (0, here), (0, -1)):
            # Each of the numbers was rounded when it was written, and so was their sum.
            close = np.isclose(claimed, sums[stop] - sums[start], rtol=1e-3, atol=0)
            found[rows] |= close & (claimed != 0) & (counts[stop] - counts[start] > 1)
    return found


def _lack_dates(typed: Typed, suspects: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The suspects that have no date in a column where all other rows have one."""
    undated = [np.isnat(values) for values in typed.values.values() if values.dtype.kind in "Mm"]
    return suspects & np.any([lacking for lacking in undated if not (lacking & others).any()], axis=0)


def _has_gaps(table: dict[str, Cells], typed: Typed, others: np.ndarray) -> np.ndarray:
    """The rows that have no value in a column where nearly all of `others` have one."""
    found = np.zeros(len(others), bool)
    for name, cells in table.items():
        lacking = blank_cells(cells) | typed.unreadable.get(name, False)
        found |= lacking & (20 * (lacking & others).sum() < others.sum())
    return found


def _footer(table: dict[str, Cells], typed: Typed, data: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The last rows, as long as each sums up the table."""
    footer = np.zeros(len(data), bool)
    end = len(data) - (0 if data[-1] else int(data[::-1].argmax()))
    for index in reversed(range(max(end - FOOTER_ROWS, int(data.argmax()) + 1), end)):
        footer[index] = data[index] and _is_summary(table, typed, index, data, totals)
        if data[index] and not (footer[index] or totals[index]):
            break
    return footer


def _is_summary(table: dict[str, Cells], typed: Typed, index: int, data: np.ndarray, totals: np.ndarray) -> bool:
    row = {name: trim(cells[index : index + 1])[0].as_py() or "" for name, cells in table.items()}
    name, label = next(((name, cell) for name, cell in row.items() if cell), ("", ""))
    first = next(iter(table))
    # Words where the first column has its dates or numbers are a label whatever they say.
    among_values = first in typed.unreadable and typed.unreadable[first][index] and not is_garbled(label)
    whole_label = bool(re.match(STATISTIC, label) or re.fullmatch(rf"(?i)(?:{_SUMS})\W*|.*:", label))
    above = data & ~totals
    above[index:] = False
    if label.lower() in ALSO_NAMES and not among_values:
        whole_label = _gives_statistic(typed, label, index, above & ~matches(trim(table[name]), STATISTIC))
    labels = [(name, label)] if whole_label or (among_values and re.match(r"[^\W\d]", label)) else []
    if not labels:
        numbers = {name for name, values in typed.values.items() if values.dtype.kind != "M"} - typed.unreadable.keys()
        empty = {name: cells for name, cells in table.items() if not row[name] and name not in numbers}
        if not _has_gaps(empty, typed, above)[index]:
            return False
        labels = [(name, cell) for name, cell in row.items() if re.match(STATISTIC, cell) or re.search(TOTAL, cell)]
    if labels:  # one that recurs is data
        return all(flags(pc.equal(trim(table[name]), label)).sum() == 1 for name, label in labels)
    return bool(_adds_up(typed, np.arange(len(data)) == index, above).any())


def _gives_statistic(typed: Typed, label: str, index: int, above: np.ndarray) -> bool:
    """Whether most numbers of the row are what its label says of the rows above."""
    statistic, tolerance = ALSO_NAMES[label.lower()]
    agree = []
    for values in typed.values.values():
        if values.dtype.kind in "iuf" and np.isfinite(values[index]) and (rows := above & np.isfinite(values)).any():
            agree.append(np.isclose(values[index], statistic(values[rows]), rtol=tolerance, atol=0))
    return 2 * sum(agree) > len(agree)
