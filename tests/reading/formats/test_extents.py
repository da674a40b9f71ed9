"""Small files that describe enormous tables are refused before any memory is spent, and their honest kin are read."""

import numpy as np
import pytest

from kdeviz import KdevizError, read
from tests.reading import oversized
from tests.reading.oversized import NUMBERS, ODS_NUMBERS, ods, ods_row, xlsx


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (oversized.stray_xlsx, "Sheet 'R&D 1'.* only 5 cells.* stray cells.* CA1048576"),
        (oversized.stray_ods, "1,048,576 rows by 79 columns.* only 4 cells.* CA1048576"),
        (oversized.repeated_ods, "1,000,000 rows by 90 columns"),
        (oversized.constant_parquet, "would take at least 4.. MB"),
        (oversized.long_string_parquet, "would take at least 1,908 MB"),
        (oversized.keys_json, "25,000 rows by 25,000 columns.* the same keys"),
        (oversized.sparse_records_json, "60,000 rows by 2,000 columns.* the same keys"),
    ],
)
def test_an_oversized_table_is_refused_with_its_cause(make, cause):
    with pytest.raises(KdevizError, match=cause):
        read(make())


def test_a_stray_cell_spoils_only_its_own_sheet():
    book = xlsx(NUMBERS, NUMBERS | {"CA1048576": 1})
    assert read(book).x.tolist() == [1.5, 2.5, 4.5]
    with pytest.raises(KdevizError, match="Sheet 'R&D 2'"):
        read(book, sheet=2)


def test_a_long_gap_loses_no_row_and_keeps_the_line_numbers():
    frame = read(xlsx(NUMBERS | {f"A{row}": row for row in range(50_000, 50_030)} | {"A50030": "oops", "A50031": 1}))
    assert frame.x.dropna().tolist() == [1.5, 2.5, 4.5, *range(50_000, 50_030), 1]
    assert "50,030" in " ".join(frame.attrs["notes"])


def test_a_small_table_far_from_the_corner_is_read():
    assert read(xlsx({"ZZ900000": "x", "ZZ900001": 1.5, "ZZ900002": 2.5})).x.tolist() == [1.5, 2.5]


def test_the_empty_cells_that_end_an_ods_sheet_do_not_count():
    rows = [ods_row((value, 2), (None, 16_382)) for value in (1.5, 2.5, 4.5)]
    assert read(ods(*rows, ods_row((None, 16_384), repeated=1_048_573))).shape == (3, 2)
    assert read(ods(*ODS_NUMBERS)).shape == (3, 1)


def test_a_parquet_file_of_labels_and_lists_is_read():
    columns = {"x": np.arange(3000.0), "site": ["north", None, "south"] * 1000, "tags": [["a", "b"], [], None] * 1000}
    assert read(oversized.parquet(columns | {"a.b": [{"c": "d"}] * 3000}, row_group_size=700)).shape == (3000, 4)
