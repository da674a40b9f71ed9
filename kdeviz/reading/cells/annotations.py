"""What is written beside a number: a unit (51.2 ms), an error (± 0.1), a flag (125 b) or a limit (<0.01).

A cell is a number and a tail. One tail can mean several things, so the tails of the whole column decide.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.reading.cells.dates import month_number
from kdeviz.reading.cells.numerals import BARE, NUMBER, is_number
from kdeviz.reading.cells.strings import GAP, SPACES, Cells, as_cells, flags, matches, named_groups, without_missing
from kdeviz.reading.cells.units import unit_of, units_of
from kdeviz.wording import counted, listed, quoted

# These patterns serve both Python's re and Arrow's RE2.
PLUS_MINUS = r"(?:±|\+/?-|\+/−)"
_ERROR = rf"{GAP}(?:\(?{PLUS_MINUS}{GAP}{BARE}%?\)?|\({BARE}\))"
_TAIL = rf"(?:[^-+±/:\d.,({SPACES}][^±+{SPACES}]{{0,14}}|\([A-Za-z]{{1,3}}\))"
ANNOTATED = (
    rf"^[~≈]?{GAP}[$€£¥]?(?P<number>{BARE})(?P<error>{_ERROR})?(?P<gap>{GAP})(?P<tail>{_TAIL})?"
    rf"(?P<late_error>{GAP}{PLUS_MINUS}.*)?$"
)
_NAMED_LIMIT = "(?i:[lm]?lo[dq]|[mr]?dl|rl|l[dq]|bg|nw?g)"  # of detection or quantification, also in French and German
LIMIT = rf"^(?:(?:[<>]=?|[≤≥]){GAP}(?:{BARE}{GAP}{_TAIL}?|{_NAMED_LIMIT})|(?i:bdl|blq|blo[dq]))$"
SCALE_POINT = r"^(?:\((\d\d?)\)|(\d\d?) ?[-–=:]) +[^\d\s][^?]*$"  # (1) Very calm, or 10 - Would certainly
# The letters of Eurostat and other statistical offices, and the marks of footnotes.
_FLAG = re.compile(r"[bcdefnprsuz]{1,3}|[AEFPR]|[*†‡#§]+|\([A-Za-z]{1,3}\)|\[\w{1,3}\]|[¹²³⁴⁵⁶⁷⁸⁹]\)?")
CLEAR_MAJORITY = 0.8  # of the cells with a tail, for their unit to be the column's
FEW_ENDINGS = 50  # more are not the units of one column

is_limit = re.compile(LIMIT).match
_split = re.compile(ANNOTATED, re.ASCII).match


def is_annotated(text: str) -> bool:
    return bool(is_limit(text) or _split(text) or re.match(SCALE_POINT, text))


def has_unit(text: str) -> bool:
    return bool((parts := _split(text)) and parts["tail"] and unit_of(parts["tail"]))


def is_marked(text: str) -> bool:
    """A limit, or a number with an error, a flag or a scale's words. 1b is rather the name of a question."""
    if not (parts := _split(text)):
        return is_annotated(text)
    tail = parts["tail"]
    return not tail or bool(_FLAG.fullmatch(tail) and (parts["gap"] or not tail.isalpha()))


@dataclass
class Stripped:
    """A column with only the numbers left in the cells that were understood."""

    cells: Cells
    unit: str = ""
    factors: np.ndarray | None = None  # that turn each number into that unit
    excused: np.ndarray | None = None  # a mask of the cells that say why they have no number
    notes: list[str] = field(default_factory=list)

    def in_one_unit(self, numbers: np.ndarray) -> np.ndarray:
        if self.factors is None:
            return numbers
        converted = numbers * self.factors
        if not (abs(self.factors - 1) > 0).any():
            return converted
        # Round to 15 digits, so that 1.1 s is 1100 ms and not 1100.0000000000002. Powers of ten are exact up to 1e22.
        with np.errstate(all="ignore"):
            scale = 10.0 ** np.clip(14 - np.floor(np.log10(abs(converted))), 0, 22)
            return np.where((self.factors == 1) | (scale == 1e22), converted, np.round(converted * scale) / scale)


@dataclass(frozen=True)
class _Parts:
    """A column's cells taken apart. The masks are false where a cell is no number at all."""

    number: Cells
    tail: Cells
    tails: Counter[str]  # without those that any number may have, such as K and %
    plain: np.ndarray  # readable as it stands
    bare: np.ndarray  # with no tail
    with_error: np.ndarray
    spaced: bool  # whether a space comes before every tail

    @classmethod
    def of(cls, cells: Cells) -> "_Parts":
        parts, plain = _split_by_endings(cells) or _split_each(cells)
        has = {name: flags(pc.not_equal(part, "")) for name, part in parts.items()}
        counts = pc.value_counts(parts["tail"].filter(has["tail"] & ~plain)).to_pylist()
        return cls(
            parts["number"],
            parts["tail"],
            Counter({count["values"]: count["counts"] for count in counts}),
            plain,
            bare=has["number"] & ~has["tail"],
            with_error=has["error"] | has["late_error"],
            spaced=bool(has["gap"][has["tail"] & ~plain].all()),
        )


def _split_each(cells: Cells) -> tuple[dict[str, Cells], np.ndarray]:
    """The groups of ANNOTATED, and a mask of the cells that are numbers as they stand."""
    return named_groups(cells, ANNOTATED), matches(cells, NUMBER)


def _split_by_endings(cells: Cells) -> tuple[dict[str, Cells], np.ndarray] | None:
    """The same, several times as fast, if each cell is plain digits and one of a few endings: only those are split."""
    rests = pc.ascii_ltrim(cells, "-.,0123456789")
    endings = pc.unique(rests).drop_null()
    if len(endings) > FEW_ENDINGS:
        return None
    models, letters = [f"1{ending}" for ending in endings.to_pylist()], "".join(endings.to_pylist())
    if re.search(r"[-.,\d]", letters) or not all(map(_split, models)):
        return None
    numbers = pc.utf8_rtrim(cells, letters)
    if matches(numbers, r"^-?\d+(?:[.,]\d+)?$").sum() != len(cells) - cells.null_count:
        return None
    (parts, plain), which = _split_each(as_cells(models)), pc.index_in(rests, endings)
    parts = {name: part.take(which) for name, part in parts.items()}
    return parts | {"number": numbers}, flags(pa.chunked_array([plain]).take(which))


def strip_annotations(name: str, written: Cells) -> Stripped:
    """A cell whose tail does not suit the column stays as it is, and so will not be read."""
    result = _bare_points(name, without_missing(written))
    cells, parts = result.cells, _Parts.of(result.cells)
    zero = matches(parts.number, "^[0.,]+$")  # which needs no unit
    mostly_tailed = parts.tails.total() >= (parts.bare & ~zero).sum()
    if mostly_tailed and (sizes := _sizes(parts.tails, parts.spaced)):
        result.unit, size = next(iter(sizes.items()))
        result.factors = np.array([*sizes.values(), np.nan])[_positions(parts.tail, list(sizes))] / size
        converted = sorted(tail for tail in parts.tails if sizes.get(tail, size) != size)
        result.factors[parts.bare & (zero | (not converted))] = 1
        understood = ~np.isnan(result.factors)
        if converted:
            result.notes.append(
                f"In {quoted(name)}, values in {listed(converted, 5)} were converted to {quoted(result.unit)}."
            )
    else:
        # With no space and no bare number in sight, 2nd and 12b are labels.
        letters_count = parts.spaced or parts.bare.any()
        marks = [tail for tail in parts.tails if _FLAG.fullmatch(tail) and (letters_count or not tail.isalpha())]
        flagged = ~parts.plain & (_positions(parts.tail, marks) < len(marks))
        understood = flagged | (parts.bare & ~parts.plain)
        if flagged.any():
            result.notes.append(
                f"Read {counted(int(flagged.sum()), 'cell')} in {quoted(name)} without the flag after the number "
                f"(first: {quoted(cells[int(flagged.argmax())])})."
            )
    if (with_error := understood & parts.with_error).any():
        example = quoted(cells[int(with_error.argmax())])
        result.notes.append(f"In {quoted(name)}, cells such as {example} were read as their first number.")
    if (limits := matches(cells, LIMIT)).any():
        result.excused = limits
        result.notes.append(_on_limits(name, cells, limits))
    result.cells = pc.if_else(understood, parts.number, cells)
    return result


def _bare_points(name: str, cells: Cells) -> Stripped:
    """The points of a scale, without the words at its ends. Brackets round every number make none negative."""
    pattern, found, how = SCALE_POINT, matches(cells, SCALE_POINT), "without the words after the number"
    if (bracketed := matches(cells, r"^\(")).sum() >= max(matches(cells, r"\d").sum(), 1):
        pattern, found, how = r"^\(([^)]*)\)(?: [^\d]*()$)?", bracketed, "as positive, since all are in brackets"
    elif not (found.any() and matches(cells, r"^\d+$").any()):
        return Stripped(cells)
    note = f"Read {counted(int(found.sum()), 'cell')} in {quoted(name)} {how} (first: {quoted(cells[found.argmax()])})."
    return Stripped(pc.replace_substring_regex(cells, pattern, r"\1\2"), notes=[note])


def _positions(cells: Cells, texts: list[str]) -> np.ndarray:
    """Where each cell stands among the texts, or after the last."""
    return pc.index_in(cells, pa.array(texts, pa.string())).fill_null(len(texts)).to_numpy()


def _sizes(tails: Counter[str], spaced: bool) -> dict[str, float]:
    """The size of each tail that is a unit of the column's dimension, the commonest first. Empty if it has none."""
    units = {tail: unit for tail, unit in units_of(list(tails)).items() if unit}
    if not units:
        # Any one word after every number, as in 12 items, if it is not a flag and does not make a date or a time.
        words = sorted(tails, key=len, reverse=True)
        alike = len({word.removesuffix("s") for word in words}) == 1
        is_word = alike and spaced and words[0].isalpha() and not _FLAG.fullmatch(words[0])
        is_unit = is_word and not month_number(words[0]) and words[0].lower() not in ("am", "pm")
        return dict.fromkeys(words, 1.0) if is_unit else {}
    uses = {unit: sum(tails[tail] for tail in units if units[tail] == unit) for unit in units.values()}
    ranked = sorted(units, key=lambda tail: (-uses[units[tail]], units[tail].size, -tails[tail]))
    dimension = units[ranked[0]].dimension
    sizes = {tail: units[tail].size for tail in ranked if units[tail].dimension == dimension}
    if sum(tails[tail] for tail in sizes) < CLEAR_MAJORITY * tails.total():
        return {}
    return sizes | ({"B": 1.0} if dimension == "B" else {})


def _on_limits(name: str, cells: Cells, limits: np.ndarray) -> str:
    count, above = int(limits.sum()), matches(cells, "^[>≥]")[limits]
    lost = "highest" if above.all() else "lowest and highest" if above.any() else "lowest"
    return (
        f"{counted(count, 'cell')} in {quoted(name)} {'is' if count == 1 else 'are'} censored "
        f"(first: {quoted(cells[int(limits.argmax())])}) and {'counts' if count == 1 else 'count'} as missing. "
        f"Leaving them out biases the density, which lacks the {lost} values."
    )


def are_labels(examples: list[str]) -> bool:
    """Tenors, seats and classes, such as 3M, 12B and <18: a few that repeat, or with letters that are no unit."""
    few = len(set(examples)) <= min(12, len(examples) / 2)
    if all(re.fullmatch(r"\d+[A-Za-z]", text) for text in examples):
        letters = {text[-1] for text in examples}
        networks = "G" in letters and letters.isdisjoint("kKM")  # 4G is a size only beside smaller ones
        return few or networks or not (all(map(is_number, examples)) or all(map(has_unit, examples)))
    tails = {parts["tail"] if (parts := _split(text)) else text for text in set(examples)}
    return few and len(tails) > 1 and not any(map(is_number, examples))
