"""Rows that sum up other rows. A label such as Total may be a firm or a class, so it needs a second sign."""

import re
from collections.abc import Callable

import numpy as np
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


def summary_rows(table: dict[str, Cells], typed: Typed, data: np.ndarray) -> np.ndarray:
    """A mask of the totals among the rows of `data`, and of the statistics below them."""
    labels = {name: cells for name, cells in table.items() if name not in typed.values or name in typed.unreadable}
    totals = np.zeros(len(data), bool)
    for cells in labels.values():
        if is_text(cells) and _may_hold_totals(cells):
            totals |= matches(cells, TOTAL) & data
    footer = _footer(table, typed, data, totals)
    if totals.any():
        others = data & ~totals & ~footer
        totals &= _adds_up(typed, totals, others) | _has_gaps(table, typed, totals, others)
    return totals | footer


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
    # A block of one row, or a total of subtotals, is vouched for by the others.
    return suspects if 2 * found.sum() > len(rows) else found


def _has_gaps(table: dict[str, Cells], typed: Typed, suspects: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The suspects that have no label or date in a column where nearly all other rows have one."""
    found = np.zeros(len(suspects), bool)
    for name, cells in table.items():
        if name in typed.values and typed.values[name].dtype.kind != "M" and name not in typed.unreadable:
            continue
        lacking = blank_cells(cells) | typed.unreadable.get(name, False)
        if 20 * (lacking & others).sum() < others.sum():
            found |= lacking & suspects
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
    above = data & ~totals & (np.arange(len(data)) < index)
    if label.lower() in ALSO_NAMES and not among_values:
        whole_label = _gives_statistic(typed, label, index, above & ~matches(trim(table[name]), STATISTIC))
    if whole_label or (among_values and re.match(r"[^\W\d]", label)):
        return bool(flags(pc.equal(trim(table[name]), label)).sum() == 1)
    if all(row.values()):
        return False
    this = np.arange(len(data)) == index
    if not _has_gaps(table, typed, this, above).any():
        return False
    return any(re.match(STATISTIC, cell) for cell in row.values()) or bool(_adds_up(typed, this, above).any())


def _gives_statistic(typed: Typed, label: str, index: int, above: np.ndarray) -> bool:
    """Whether most numbers of the row are what its label says of the rows above."""
    statistic, tolerance = ALSO_NAMES[label.lower()]
    agree = []
    for values in typed.values.values():
        if values.dtype.kind in "iuf" and np.isfinite(values[index]) and (rows := above & np.isfinite(values)).any():
            agree.append(np.isclose(values[index], statistic(values[rows]), rtol=tolerance, atol=0))
    return 2 * sum(agree) > len(agree)
