"""Bytes to text: Unicode is never in doubt, and a guessed code page is noted and can be set."""

import io

import pytest

from kdeviz import KdevizError
from kdeviz.reading.formats.decoding import to_utf8
from kdeviz.reading.reader import read

X = [51.2, 48.7, 55.3, 44.9, 60.1, 47.4, 52.8, 49.6, 57.5, 46.3, 53.9, 50.4]


def saved(names, encoding):
    return (names + "\n" + "".join(f"{row},{x}\n" for row, x in enumerate(X))).encode(encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("cp932", names) for names in ("日付,終値", "身長,体重", "サンプル,濃度", "試料,硬さ")),
        *(("cp1252", names) for names in ("Größe,Länge", "“a”,€", "año,£", "Durée,Coût", "n,µg/m³")),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, names):
    frame = read(saved(names, encoding))
    assert list(frame) == names.split(",")
    assert f"read as {encoding}" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("euc_jp", names) for names in ("日付,終値", "身長,体重", "サンプル,濃度")),
        *[("gb18030", "日期,收盘价"), ("big5", "日期,收盤價"), ("cp949", "날짜,종가"), ("cp932", "気温,x")],
        *[("cp1251", "Рост,Вес"), ("cp1251", "Дата,Цена закрытия"), ("cp1250", "Długość,x"), ("cp850", "Größe,x")],
    ],
)
def test_a_wrong_guess_is_noted_keeps_the_numbers_and_is_mended_by_the_encoding(encoding, names):
    guessed, mended = read(saved(names, encoding)), read(saved(names, encoding), encoding=encoding)
    assert "set the encoding" in guessed.attrs["notes"][0]
    assert guessed.attrs["encoding_guess"]["previews"][encoding] == names.split(",")[0]
    assert guessed.iloc[:, 1].tolist() == mended.iloc[:, 1].tolist() == X
    assert list(mended) == names.split(",")
    assert mended.attrs["notes"] == [] and "encoding_guess" not in mended.attrs


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("cell", ["£{}", "{} €", "¥{}", "{}°", "{}°C", "{} µs", "{} ± 0.1", "{} m²"])
def test_signs_in_cells_cost_no_number(cell, encoding):
    frame = read("\n".join(["id;x", *(f"{row};{cell.format(x)}" for row, x in enumerate(X))]).encode(encoding))
    assert frame["x"].tolist() == X
    assert ("encoding_guess" in frame.attrs) == (encoding == "cp1252")


@pytest.mark.parametrize("mark", [*"0123456789", *',;\t| \n.-"'])
@pytest.mark.parametrize("start", [b"", "日付".encode("cp932")])
def test_a_guess_swallows_no_digit_and_no_separator(start, mark):
    for byte in range(128, 256):
        data = start + bytes([byte]) + f"{mark}x\n1{mark}2\n".encode()
        try:
            assert to_utf8(data, None)[0].count(mark.encode()) == data.count(mark.encode())
        except KdevizError as error:
            assert "et the encoding" in str(error)


def test_a_declaration_in_the_text_decides_nothing():
    assert list(read("# coding: cp1252\nGröße\n1.5\n2.5\n".encode())) == ["Größe"]


def test_an_error_names_the_guess_that_may_have_caused_it():
    data = "x\n１２\n３４\n".encode("euc_jp")
    with pytest.raises(KdevizError, match="set the encoding"):
        read(data)
    assert read(data, encoding="euc_jp")["x"].tolist() == [12, 34]


@pytest.mark.parametrize(("encoding", "cause"), [("klingon", "Unknown encoding"), ("utf-8", "not valid utf-8")])
def test_an_encoding_that_does_not_fit_is_refused(encoding, cause):
    with pytest.raises(KdevizError, match=cause):
        read(saved("año,x", "cp1252"), encoding=encoding)


def test_joined_files_keep_their_guesses():
    files = [saved("a,x", "ascii"), saved("año,x", "cp1252"), saved("日付,x", "cp932")]
    guess = read(files).attrs["encoding_guess"]
    assert guess["used"] == ["cp1252", "cp932"] and guess["previews"]["cp1252"] == "año"


def test_a_guess_does_not_outlast_a_trip_through_parquet():
    read(saved("año,x", "cp1252")).to_parquet(file := io.BytesIO())
    assert "encoding_guess" not in read(file.getvalue()).attrs
