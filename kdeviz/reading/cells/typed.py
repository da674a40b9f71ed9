"""Give each column of text its type: numbers, dates, durations, times of day, or labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.quantities import DURATION
from kdeviz.reading.cells import clocks
from kdeviz.reading.cells.annotations import Stripped, are_labels, is_annotated, strip_annotations
from kdeviz.reading.cells.conventions import SHOWN, Habits, settle_dates, settle_marks
from kdeviz.reading.cells.date_codes import UNIX_TIME, coded_dates
from kdeviz.reading.cells.dates import Dates, is_date, parse_dates
from kdeviz.reading.cells.limits import LIMITS, Limits, limits_in
from kdeviz.reading.cells.missing_codes import missing_code
from kdeviz.reading.cells.numerals import Numerals, currency_in, is_number, parse_numerals
from kdeviz.reading.cells.strings import (
    SPACES,
    TEXT,
    TIME,
    Cells,
    flags,
    is_text,
    matches,
    sample,
    trim,
    without_missing,
)
from kdeviz.reading.overrides import Overrides
from kdeviz.timezones import UTC, timezone_with
from kdeviz.wording import counted, listed, quoted

FEWEST_AMONG_GAPS = 3  # distinct numbers that make a column numeric when a word for "missing" fills the rest
SAMPLE_ROWS = 200  # spread over the table, by which its columns are compared


@dataclass
class Typed:
    """The columns that hold numbers (durations among them), dates, or times of day as the time since midnight."""

    values: dict[str, np.ndarray] = field(default_factory=dict)
    unreadable: dict[str, np.ndarray] = field(default_factory=dict)  # masks of other cells, for the columns with any
    units: dict[str, str] = field(default_factory=dict)
    timezones: dict[str, str] = field(default_factory=dict)  # in which the dates that are held in UTC were written
    labels: dict[str, Cells] = field(default_factory=dict)  # the columns that were asked for as text
    limits: Limits = field(default_factory=Limits)
    decimal: str = "."  # a comma if any column has one
    notes: list[str] = field(default_factory=list)
    shown: dict[str, Any] = field(default_factory=dict)  # see SHOWN


@dataclass(frozen=True)
class _Numeric:
    numerals: Numerals
    stripped: Stripped


def type_columns(table: dict[str, Cells], overrides: Overrides, habits: Habits) -> Typed:
    """A column has the type that is asked for, or else the one that at least half of its filled cells have."""
    typed, examples = Typed(), {name: sample(cells) for name, cells in table.items()}
    asked, table = overrides.types_among(table), dict(table)
    numeric: dict[str, _Numeric] = {}
    dates: dict[str, Dates] = {}
    timed = []
    for name, cells in table.items():
        kind = asked.get(name)
        if kind == "text":  # without the exponent that `spell_column` gives a stored fraction
            typed.labels[name] = pc.replace_substring_regex(trim(cells), r"^(-?\d+\.\d+)e0$", r"\1")
        if kind == "text" or (kind and not examples[name]):
            continue
        if is_text(cells) and (usual := clocks.with_colons(cells, examples[name])) is not None:
            table[name], examples[name] = usual, sample(usual)
        parsed = cells.type in (pa.float64(), pa.int64()) and bool(examples[name])  # by Arrow, as the file was split
        plain = kind == "number" or parsed or _mostly(is_number, examples[name])
        if kind in ("time", "duration"):
            timed.append(name)
        elif not plain and (kind == "date" or _mostly(is_date, examples[name])):
            dates[name] = parse_dates(table[name], examples[name])
        elif not plain and clocks.are_timed(examples[name]):
            timed.append(name)
        elif column := _read_numbers(name, cells, examples[name], plain, overrides.decimal):
            numeric[name] = column

    guessed = {name: column.numerals.values for name, column in numeric.items() if name not in asked}
    codes = [name for name, values in guessed.items() if _are_codes(name, table[name], examples[name], values)]
    # A file's only numbers are never set aside.
    if codes and len(codes) < len(numeric) + len(timed):
        numeric = {name: column for name, column in numeric.items() if name not in codes}
        if codes := [name for name in codes if _mostly(is_number, examples[name])]:
            example = quoted(examples[codes[0]][0])
            typed.notes.append(f"Kept {listed(codes, 5)} as text: cells such as {example} look like codes.")
    _store_numbers(numeric, table, overrides.decimal, habits, typed)
    typed.shown["currencies"] = {name: found[0] for name in numeric if (found := currency_in("".join(examples[name])))}
    _decode_dates(table, asked, typed)
    typed.values |= settle_dates(dates, table, overrides.dayfirst, typed.notes, typed.shown)
    _find_timezones(dates, typed)
    for name in timed:
        _read_timed(name, table[name], examples[name], asked.get(name), typed)

    for name, values in typed.values.items():
        excused = numeric[name].stripped.excused if name in numeric else None
        if (mask := _unreadable(table[name], values, excused)).any():
            typed.unreadable[name] = mask
        if name in numeric and values.dtype.kind != "M" and (code := missing_code(values)) is not None:
            typed.notes.append(
                f"{quoted(name)} has {counted(int((values == code).sum()), 'value')} of {code:.12g}, kept as written. "
                f"If that is a code for missing, leave it out (--missing {code:.12g} in the command)."
            )
    return typed


def to_frame(table: dict[str, Cells], typed: Typed, notes: list[str], lines: np.ndarray | None = None) -> pd.DataFrame:
    """Typed and text columns together, with a note on each column that has unreadable cells."""
    notes += typed.notes
    for name, mask in typed.unreadable.items():
        row = int(mask.argmax())
        place = f"row {row + 1:,}" if lines is None else f"line {lines[row]:,}"
        kind = {"M": "a date", "m": "a time"}.get(typed.values[name].dtype.kind, "a number")
        notes.append(
            f"{counted(int(mask.sum()), 'cell')} in {quoted(name)} could not be read as {kind} and "
            f"{'counts' if mask.sum() == 1 else 'count'} as missing (first: {quoted(table[name][row])}, {place})."
        )
    table = table | typed.labels
    columns = {name: _stored(typed.values[name]) if name in typed.values else _text(table[name]) for name in table}
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs.update(units=typed.units, timezones=typed.timezones, decimal=typed.decimal, **{SHOWN: typed.shown})
    frame.attrs |= {LIMITS: typed.limits} if typed.limits else {}
    return frame


def _stored(values: np.ndarray) -> np.ndarray | pd.api.extensions.ExtensionArray:
    if values.dtype.kind != "m":
        return values
    return pd.array(pa.array(values.view(np.int64), mask=np.isnat(values)).view(TIME.pyarrow_dtype), dtype=TIME)


def _text(cells: Cells) -> pd.api.extensions.ExtensionArray:
    """Labels stay as written: NA may be Namibia, and None a dose."""
    trimmed = trim(cells)
    if not pc.all(pc.string_is_ascii(trimmed)).as_py():  # a no-break space would make a second group
        trimmed = pc.replace_substring_regex(trimmed, f"[{SPACES[2:]}]", " ")
    empty = pc.equal(trimmed, "")
    return TEXT.__from_arrow__(pc.if_else(empty, None, trimmed) if pc.any(empty).as_py() else trimmed)


def _mostly(is_kind: Callable[[str], object], examples: list[str]) -> bool:
    half = (len(examples) + 1) // 2
    return len(list(islice(filter(is_kind, examples), half))) == half > 0


def _read_numbers(name: str, cells: Cells, examples: list[str], plain: bool, decimal: str | None) -> _Numeric | None:
    """None for a column of text. Looking at what stands beside the numbers is slow, and done only where needed."""
    if plain and {text[0] for text in examples} != {"("}:
        numerals = parse_numerals(cells, examples, decimal)
        failed = _unreadable(cells, numerals.values)
        if not (failed.any() and any(map(is_annotated, sample(cells.filter(failed))))):
            return _Numeric(numerals, Stripped(cells))
    annotated = plain or _mostly(is_annotated, examples)
    gap = None if annotated else _word_for_missing(cells, examples)
    if not annotated and gap is None:
        return None
    stripped = strip_annotations(name, cells)
    if gap is not None:
        gaps = flags(pc.equal(stripped.cells, gap))
        stripped.excused = gaps if stripped.excused is None else gaps | stripped.excused
        stripped.notes.append(
            f"{counted(int(gaps.sum()), 'cell')} in {quoted(name)} hold {quoted(gap)} and count as missing."
        )
    numerals = parse_numerals(stripped.cells, sample(stripped.cells), decimal)
    values = stripped.in_one_unit(numerals.values)
    read, unread = (~pd.isna(values)).sum(), _unreadable(cells, values, stripped.excused).sum()
    return _Numeric(numerals, stripped) if plain or read >= max(unread, 1) else None


def _word_for_missing(cells: Cells, examples: list[str]) -> str | None:
    """The one word, such as MM, that fills most of a column whose other cells are measurements."""
    words = {text for text in examples if not is_annotated(text) and not is_number(text)}
    word = Counter(examples).most_common(1)[0][0] if examples else ""
    if word not in words or len(words) > 2 or (len(words) == 2 and not any(map(is_number, examples))):
        return None
    others = sample(cells.filter(pc.not_equal(cells, word)))
    numbers = [text for text in others if text != word and is_number(text)]
    # A few whole numbers that repeat are labels too, if they stand beside a label: doses beside "control".
    is_code = re.fullmatch(r"(\D)\1+|M|\W+|(?i:no[t ]\D+|unknown|miss\D*)", word)
    varied = 2 * len(set(numbers)) > len(numbers) or len(set(numbers)) > 12
    measured = is_code or varied or not all(map(str.isdigit, numbers))
    mostly = 2 * len(numbers) > sum(text != word for text in others)
    return word if mostly and measured and len(set(numbers)) >= FEWEST_AMONG_GAPS else None


def _find_timezones(dates: dict[str, Dates], typed: Typed) -> None:
    for name, column in dates.items():
        if column.offsets is not None:
            zone = timezone_with(typed.values[name], column.offsets)
            typed.timezones[name] = zone or UTC
            if zone is None:
                typed.notes.append(f"No one time zone has all the offsets in {quoted(name)}, so its clock is UTC.")


def _read_timed(name: str, cells: Cells, examples: list[str], asked: str | None, typed: Typed) -> None:
    """Times of day, or durations in seconds. A note tells the guess, unless AM and PM or the dates leave no doubt."""
    rows = slice(None, None, 1 + len(cells) // SAMPLE_ROWS)
    dates = [values[rows] for values in typed.values.values() if values.dtype.kind == "M"]
    days = [values for values in dates if not (values > values.astype("M8[D]")).any()]
    moments = [values for values in dates if (values > values.astype("M8[D]")).any()]
    tells_time = asked == "time" if asked else clocks.are_times_of_day(name, examples)
    if asked == "time":  # 1730 and 17.30 too
        cells = pc.replace_substring_regex(trim(cells), r"^(\d\d?)[.,]?(\d\d)$", r"\1:\2")
    times = clocks.parse_times(cells) if tells_time is not False or moments[1:] else np.zeros(len(cells))
    is_span = clocks.are_spans(times[rows], moments)
    if tells_time is None:
        durations = [typed.values[other][rows] for other, unit in typed.units.items() if unit == DURATION.kind]
        padded = not any(text[1:2] == ":" for text in examples)
        tells_time = not is_span and clocks.look_like_times(times[rows], padded, days, durations)
    if tells_time:
        typed.values[name] = np.round(times * 1e6).astype("m8[us]")
        logged = len(set(examples)) == 1 or any((values[1:] == values[:-1]).any() for values in days)
        if not (asked or logged or examples[0][-1].isalpha()):
            typed.notes.append(
                f"Read {quoted(name)} as times of day, such as {quoted(examples[0])}. "
                "If they say how long something took, set the column's type to duration."
            )
        return
    seconds = clocks.parse_durations(cells, is_span or bool(clocks.HOURS_NAME.search(name)), bare=bool(asked))
    typed.values[name], typed.units[name] = seconds, DURATION.kind
    if not np.isnan(seconds[row := int(np.isnan(seconds).argmin())]):
        reading = f"{quoted(cells[row])} is {DURATION.write(seconds[row], 1e-6)}"
        typed.notes.append(f"Read {quoted(name)} as durations in seconds: {reading}.")


def _are_codes(name: str, cells: Cells, examples: list[str], values: np.ndarray) -> bool:
    """Labels such as 12B, ids too long for floats, or digits of one width with leading zeros, unless they are two."""
    if not all(map(str.isdigit, examples)):
        return is_text(cells) and are_labels(examples)
    if values.dtype.kind == "f" and (values >= 2**53).any():
        return not coded_dates(values, name)
    is_padded = is_text(cells) and all(len(text) == len(examples[0]) > 2 for text in examples)
    return is_padded and bool(matches(cells, r"^\s*0\d+\s*$").any())


def _unreadable(cells: Cells, values: np.ndarray, excused: np.ndarray | None = None) -> np.ndarray:
    if not is_text(cells):  # Arrow has read every cell
        return np.zeros(len(values), bool)
    failed = pd.isna(values) if excused is None else pd.isna(values) & ~excused
    if failed.any():
        failed[failed] = flags(without_missing(cells.filter(failed)).is_valid())
    return failed


def _store_numbers(
    numeric: dict[str, _Numeric], table: dict[str, Cells], decimal: str | None, habits: Habits, typed: Typed
) -> None:
    """Each column in one unit, with a note on whatever stood beside its numbers."""
    columns = {name: column.numerals for name, column in numeric.items()}
    typed.notes += [note for column in numeric.values() for note in column.stripped.notes]
    for name, mark in settle_marks(columns, table, decimal, habits, typed.notes, typed.shown).items():
        stripped, column = numeric[name].stripped, columns[name]
        typed.values[name] = stripped.in_one_unit(column.settled(mark))
        if mark == "," or column.votes[","]:
            typed.decimal = ","
        if unit := stripped.unit or ("%" if columns[name].percent else ""):
            typed.units[name] = unit
        if stripped.excused is not None and (limits := limits_in(table[name], stripped.excused, mark, stripped.unit)):
            typed.limits[name] = limits
    if names := [name for name, column in columns.items() if column.suffixed]:
        typed.notes.append(f"In {listed(names, 5)}, K, M and B (or G) were read as thousands, millions and billions.")
    if names := [name for name, column in columns.items() if column.percent]:
        typed.notes.append(f"Percentages in {listed(names, 5)} were read as written: 5% is 5.")


def _decode_dates(table: dict[str, Cells], asked: dict[str, str], typed: Typed) -> None:
    """Turn the columns of numbers that stand for dates into dates."""
    left = len(typed.values)
    for name, numbers in typed.values.items():
        if asked.get(name) == "date":  # a year alone is its first month
            coded = coded_dates(np.where(numbers < 10_000, 100 * numbers + 1, numbers), "date")
        else:
            coded = None if name in asked or name in typed.units else coded_dates(numbers, name, alone=left == 1)
        if coded:
            typed.values[name], left = coded.moments, left - 1
            if coded.code == UNIX_TIME:
                typed.timezones[name] = UTC
            typed.notes.append(
                f"Read {quoted(name)} as dates ({coded.code}), such as {quoted(sample(table[name])[0])}."
            )
