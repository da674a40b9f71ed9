"""Dates, ids, totals, units and lists as other languages and programs write them."""

from dataclasses import fields
from datetime import time

import numpy as np
import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.data.roles import default_column
from kdeviz.pipeline.settings import Reading
from kdeviz.reading.overrides import Overrides
from tests.reading.test_misreads import DAYS, SHUFFLED, X, column_of, drawn, load, notes


def test_a_link_has_the_readers_overrides_and_no_others():
    assert set(Reading.param) - {"name"} == {field.name for field in fields(Overrides)} - {"keep_text"}


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2024년 3월 25일", "2024-03-25"),
        ("2024年03月25日 17時30分", "2024-03-25 17:30"),
        ("2024/03/25(月)", "2024-03-25"),
        ("2024年3月", "2024-03-01"),
        ("2024_03_25", "2024-03-25"),
        ("Mo, 25.03.2024 17:30 Uhr", "2024-03-25 17:30"),
        ("lundi 25/03/2024 17h30", "2024-03-25 17:30"),
        ("25 мая 2024 г.", "2024-05-25"),
        ("25 października 2024", "2024-10-25"),
        ("2024-03-25T17:30:00+01:00[Europe/Paris]", "2024-03-25 16:30"),
        ("2021-W01", "2021-01-04"),
        ("2020-W01", "2019-12-30"),
        ("2020-W53", "2020-12-28"),
    ],
)
def test_dates(cell, moment):
    assert column_of([cell] * 3)["x"].tolist() == [pd.Timestamp(moment)] * 3


def test_dates_that_cannot_be_read_are_named_where_order_matters():
    frame = load("Date;x\n" + "".join(f"{day:%d~%m~%Y};{x}\n" for day, x in zip(DAYS, X, strict=True)))
    assert "'Date' could not be read as dates" in " ".join(prepare(frame, Request(transform="differences")).notes)
    assert not prepare(frame, Request()).notes


def test_a_year_and_its_days_show_that_the_newest_row_is_first():
    frame = load("YEAR,DOY,x\n" + "".join(f"2024,{90 - 2 * row},{x}\n" for row, x in enumerate(X)))
    assert drawn(frame, last=2).tolist() == [X[1], X[0]]


@pytest.mark.parametrize("name", ["Kundennummer", "订单编号", "Código", "N° facture", "Номер заказа", "userid"])
def test_an_id_is_not_the_default(name):
    assert default_column(pd.DataFrame({name: SHUFFLED, "x": X})) == "x"


def test_no_level_of_an_unnamed_index_is_the_default():
    assert default_column(load(pd.DataFrame({"x": X}, index=[SHUFFLED, SHUFFLED[::-1]]).to_csv())) == "x"


@pytest.mark.parametrize(
    ("footer", "kept"),
    [
        ("Max,50.4", [50.4]),
        ("Min,50.4", [50.4]),
        ("SD,50.4", [50.4]),
        ("Max,50.4\nTotal,668.5", [50.4]),
        ("Max,60.1", []),
        ("Total,618.1\nMean,51.5\nSD,4.6\nMin,44.9\nMax,60.1", []),
        ("Moyenne,51.5", []),
        ("平均,51.5", []),
        ("Razem,618.1", []),
    ],
)
def test_a_last_row_that_may_be_a_name_must_hold_its_statistic(footer, kept):
    rows = "".join(f"r{row},{x}\n" for row, x in enumerate(X))
    assert load(f"name,x\n{rows}{footer}\n")["x"].tolist() == X + kept


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5 кг", "2 кг", "500 г"], [1.5, 2, 0.5]),
        (["1200円", "980円", "15円"], [1200, 980, 15]),
        (["31歳", "45歳", "8歳"], [31, 45, 8]),
        (["30秒", "45秒", "2分"], [30, 45, 120]),
        (["1,5 Sek.", "2 Sek.", "3 Sek."], [1.5, 2, 3]),
        (["4.0K", "1.5M", "2.5G"], [4e3, 1.5e6, 2.5e9]),
        (["1h10", "2h05", "45min"], [4200, 7500, 2700]),
        (["1時間10分", "2時間5分", "45分"], [4200, 7500, 2700]),
        (["1 hora 10 minutos", "2 horas 5 minutos", "45 minutos"], [4200, 7500, 2700]),
    ],
)
def test_units_and_durations(cells, values):
    assert column_of(cells)["x"].tolist() == values


def test_one_odd_cell_does_not_change_how_the_others_are_read():
    cells = ["850 ms", "1.2 s", "-3 ms", "0", "NA", "12.5ms"]
    quick, slow = (column_of(cells + more)["x"][:6] for more in ([], ["5 ± 1 ms"]))
    np.testing.assert_array_equal(quick, [850, 1200, -3, 0, np.nan, 12.5])
    np.testing.assert_array_equal(slow, quick)


def test_cells_that_are_not_understood_are_not_cut_at_their_spaces():
    with pytest.raises(KdevizError, match="only cells such as '5 ft 1 in'"):
        column_of([f"5 ft {inches} in" for inches in range(1, 9)])


def test_labels_with_a_mark_in_them_still_part_at_spaces():
    assert load("Smith,J 51.2\nJones,K 48.1\nLee,M 50.3\n")["Column 2"].tolist() == [51.2, 48.1, 50.3]


def test_generations_of_networks_are_labels():
    assert load("net,x\n3G,1.5\n4G,2.5\n5G,3.1\n")["net"].tolist() == ["3G", "4G", "5G"]


def test_french_times_of_day():
    assert column_of(["17h30", "09h15"], "Heure")["Heure"].tolist() == [time(17, 30), time(9, 15)]


def test_limits():
    assert "3 cells in 'x' are censored" in notes(column_of([*X, "<BG", "<LQ", "＜0.5"]))


@pytest.mark.parametrize("codes", [[-999.25] * 2, [-888.8] * 2, [-3.4028235e38]])
def test_codes_for_missing(codes):
    frame = column_of(X + codes)
    assert f"--missing {codes[0]}" in notes(frame)
    assert drawn(frame, missing=codes[0]).tolist() == X


@pytest.mark.parametrize("pasted", [np.array(X, "f4"), tuple(X), list(np.array(X))])
def test_lists_as_python_prints_them(pasted):
    assert load(repr(pasted)).squeeze().tolist() == X


@pytest.mark.parametrize("write", [repr, str])
def test_a_list_that_was_printed_without_its_middle_is_refused(write):
    with pytest.raises(KdevizError, match="in place of most of its values"):
        load(write(np.arange(5000) / 4))
