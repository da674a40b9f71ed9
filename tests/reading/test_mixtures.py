"""Tables written in seeded mixtures of layouts must come back whole, open on their measurement, and run forward."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.reading.reader import read

TIMES = [
    {"Date": "%Y-%m-%d"},
    {"TradeDate": "%Y%m%d"},
    {"stamp": "%Y%m%d %H%M%S"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M:%S"},
    {"Date": "%d/%m/%Y", "Time": "%H.%M.%S"},
    {"Timestamp": "%Y/%m/%d %I:%M:%S %p GMT+1"},
    {"Year": "%Y", "Month": "%m", "Day": "%d"},
    {"open_time": "%s000000"},
]
# Each writes a number, given as text, in its row.
DRESSES = [
    lambda text, row: text,
    lambda text, row: f"{text} ms",
    lambda text, row: f"{text}kg",
    lambda text, row: f"{text} ± 0{text[-3]}1",
    lambda text, row: f"{text} b" if row % 3 == 0 else text,
    lambda text, row: text.translate(str.maketrans("0123456789", "０１２３４５６７８９")) if row % 2 else text,
]
PREAMBLES = ["", "", "Monthly report\n\n", "# Please cite these data\n#\n", "Logger 7, room 2\nVersion: 2\n\n"]
NAMES = {"utf-8": "Größe", "utf-8-sig": "mass", "utf-16": "Масса", "cp932": "体重", "euc_jp": "身長"}


def written(seed):
    """A file, the name of its measurement, and that column oldest first, with NaN where it is censored."""
    pick = random.Random(seed)
    size, separator, encoding = pick.choice([12, 30, 150]), pick.choice(",;\t|"), pick.choice(list(NAMES))
    name, dress, decimal = NAMES[encoding], pick.choice(DRESSES), pick.choice(".," if separator in ";\t" else ".")
    values = np.array([round(pick.uniform(10, 99), 2) for _ in range(size)])
    days = pd.date_range("2023-12-20 17:00", periods=size)

    columns = {}
    if pick.random() < 0.4:
        columns[""] = pick.sample(range(1000), size)
    columns |= {label: days.strftime(form) for label, form in pick.choice(TIMES).items()}
    if pick.random() < 0.4:
        columns["Transaction"] = [5_100_000 + number for number in pick.sample(range(1000), size)]
    if pick.random() < 0.3:
        columns["last"] = ["0"] * size
    if pick.random() < 0.3:
        columns["rate"] = [f"1{decimal}0{row}" if row in (4, 7) else "" for row in range(size)]
    if pick.random() < 0.3 and size > 12:
        columns["ramp"] = [f"{row + pick.uniform(0, 0.3):.2f}".replace(".", decimal) for row in range(size)]
    columns["site"] = [pick.choice(["north", "Total south", "far east"][:: pick.choice([1, 2])]) for _ in range(size)]
    columns[name] = [dress(f"{value:.2f}".replace(".", decimal), row) for row, value in enumerate(values)]
    for row in pick.sample(range(size), pick.choice([0, 0, 3])):
        columns[name][row], values[row] = pick.choice(["<10", "NA"]), np.nan

    order = list(range(size))[:: pick.choice([1, -1])]
    header, rows = list(columns), [[cells[row] for cells in columns.values()] for row in order]
    middle, interruption = pick.randrange(3, size - 3), pick.choice(["", "header", "titled header", "totals"])
    titles = [["Readings"]] if interruption == "titled header" else []
    if interruption.endswith("header"):
        rows[middle:middle] = [[], *titles, header]
    if interruption == "totals":
        for end, label, part in ((size, "Total", order), (middle, "Subtotal", order[:middle])):
            total = dress(f"{np.nansum(values[part]):.2f}".replace(".", decimal), 1)
            rows.insert(end, [*[""] * (len(header) - 2), label, total])
    if separator == "|" and pick.random() < 0.5:
        header, *rows = [row and ["", *row, ""] for row in [header, ["---"] * len(header), *rows]]
        titles = [["", *title, ""] for title in titles]
    other_table = [["setting", "level"], *([f"gain {letter}", pick.randrange(99)] for letter in "abcd")]
    above, below = pick.choice([([], []), ([*other_table, []], []), ([], [[], *other_table])])
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows([*above, *titles, header, *rows, *below])
    text = pick.choice(PREAMBLES) + file.getvalue() + pick.choice(["", "\nSource: a survey\n"])
    return text.replace("\n", pick.choice(["\n", "\r\n"])).encode(encoding), name, values


def logged(seed):
    """The same for lines of key=value."""
    pick = random.Random(seed)
    values = np.array([round(pick.uniform(10, 99), 2) for _ in range(pick.choice([12, 30, 150]))])
    lead = pick.choice(["", "64 bytes from host: ", "2024-03-01T10:00:00Z INFO ", 'msg="a b=1" '])
    between, unit = pick.choice([" ", ", ", "\t", ";"]), pick.choice(["", "ms", " ms"])
    lines = [lead + between.join([f"seq={row}", "ttl=57", f"took={value}{unit}"]) for row, value in enumerate(values)]
    for _ in range(pick.choice([0, 3])):
        lines.insert(pick.randrange(len(lines)), "no answer in 5 s")
    return pick.choice(["\n", "\r\n"]).join(lines).encode(pick.choice(["utf-8", "utf-16"])), "took", values


@pytest.mark.parametrize("seed", range(100))
def test_a_table_comes_back(seed):
    data, name, values = (written if seed % 5 else logged)(seed)
    frame = read(data)
    if name == NAMES["euc_jp"]:  # which is never the guess
        assert "set the encoding" in frame.attrs["notes"][0]
        frame = read(data, encoding="euc_jp")
    series = prepare(frame, Request(last=len(values))).series[0]
    assert (len(frame), series.column) == (len(values), name)
    np.testing.assert_array_equal(series.values[series.values > 10], values[values > 10])  # "<10" is just below
