"""A table's cells as its file has them, for rows that are shown or handed on. The typed table has lost `<0.50`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
import pyarrow.compute as pc

from kdeviz.reading.cells.strings import TEXT, Cells, trim
from kdeviz.reading.overrides import Overrides

WRITTEN = "written"  # in the attrs of a table that was read with `keep_text`
ENCODING_GUESS = "encoding_guess"  # in those of one whose code page was guessed: the pages "used", and "previews"


class Uncopied:
    """pandas copies a table's attrs in depth whenever a column is taken, which makes time quadratic in the columns."""

    def __deepcopy__(self, _: object) -> Self:
        return self


class _UncopiedDict(Uncopied, dict[str, Any]): ...


class _UncopiedList(Uncopied, list[Any]): ...


@dataclass(frozen=True, eq=False)
class Written(Uncopied):
    cells: pd.DataFrame  # a row for each of the typed table's


def with_attrs(frame: pd.DataFrame, attrs: dict[str, Any]) -> pd.DataFrame:
    kinds: dict[type, Any] = {dict: _UncopiedDict, list: _UncopiedList}
    frame = frame.copy(deep=False)  # pandas 2 keeps the columns that were taken, with the attrs that they had then
    frame.attrs = {name: kinds[type(value)](value) if type(value) in kinds else value for name, value in attrs.items()}
    return frame


def with_text_kept(
    frame: pd.DataFrame, table: Mapping[str, Cells], overrides: Overrides, spelled: bool = False
) -> pd.DataFrame:
    """The frame, with the text that it was typed from if that is asked for. `spelled` text is from `spell_column`."""
    if overrides.keep_text:
        as_text = _as_stored if spelled else lambda cells: TEXT.__from_arrow__(trim(cells))
        frame.attrs[WRITTEN] = Written(pd.DataFrame({name: as_text(cells) for name, cells in table.items()}))
    return frame


def _as_stored(cells: Cells) -> pd.Series:
    """Without the exponent that a fraction was given, and with a duration as a spreadsheet shows it."""
    texts = pd.Series(TEXT.__from_arrow__(pc.replace_substring_regex(cells, r"^(-?\d+\.\d+)e0$", r"\1")))
    return texts.str.replace(r"^(-?)PT(\d+)(\.\d{6})S$", lambda parts: _on_a_clock(*parts.groups()), regex=True)


def _on_a_clock(sign: str, whole: str, fraction: str) -> str:
    minutes, seconds = divmod(int(whole), 60)
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction.rstrip('0').rstrip('.')}"


def written_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Those that were kept. A table that never was text is its own."""
    return frame.attrs[WRITTEN].cells if WRITTEN in frame.attrs else frame
