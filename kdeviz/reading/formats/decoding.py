"""Bytes in any encoding, with any line end, to UTF-8 with line feeds."""

import codecs
import re
import string
from itertools import islice

import charset_normalizer

from kdeviz.errors import KdevizError
from kdeviz.wording import quoted

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save, the commonest first. A few column names are too little text to choose among more.
CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp932", "euc_jp", "gb18030", "cp949", "big5", "cp1253", "cp1254", "cp850"]
LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp850")
# The East Asian code pages share their bytes, and a header is too short for statistics. But it has such characters.
_JAPANESE = (
    "日付時間刻年月値価格始終高安出来量数名前番号額金率売上買気温度湿身長体重齢性別男"
    "女点合計平均都道府県市区人口商品単位測定果東京大"
)
TELLING_CHARACTERS = {
    "cp932": f"[ぁ-んァ-ヶー{_JAPANESE}]",
    "euc_jp": f"[ぁ-んァ-ヶー{_JAPANESE}]",
    "gb18030": "[日期时间年月值价格开收盘最高低成交量数名称编号额金率销售气温度湿身长体重"
    "龄性别男女分合计平均省市区人口商品单位测结果代码涨跌幅姓绩]",
    "cp949": "[날짜일자시간년월값가격종고저거래량수이름번호금액율매출기온도습키몸무게나"
    "성별남여점합계평균지역인구상품단위측정결과]",
    "big5": "[日期時間年月值價格開收盤最高低成交量數名稱編號額金率銷售氣溫度濕身長體重"
    "齡性別男女分合計平均縣市區人口商品單位測結果代碼漲跌幅姓績]",
}
CONTROL_CHARACTERS = re.compile(rb"[\x00-\x08\x0e-\x19]")
HEAD_BYTES = 4096


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Decode a text file. A code page can only be guessed, so the guess is noted."""
    encoding = encoding or _unicode_encoding(data)
    if encoding:
        data = _recode(data, encoding)
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if len(CONTROL_CHARACTERS.findall(data[:HEAD_BYTES])) > 1 + min(len(data), HEAD_BYTES) / 100:
        raise KdevizError("The file is neither text nor a known kind of table. Save the data as CSV, xlsx or Parquet.")
    if not encoding and not _is_utf8(data):
        encoding = _code_page(data)
        reading = "has stray bytes" if encoding == "utf-8" else "is not UTF-8"
        notes.append(f"The text {reading} and was read as {encoding}. If letters look wrong, set the encoding.")
        data = data.decode(encoding, errors="replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _unicode_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or by the zero byte beside every digit."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:HEAD_BYTES:2], data[1:HEAD_BYTES:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except (LookupError, TypeError):
        raise KdevizError(f"Unknown encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise KdevizError(f"The file is not valid {encoding} text. Set another encoding, or save it again.") from None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _whole_word(data: bytes, start: int, end: int) -> bytes:
    before = data[max(start - 30, 0) : start]
    return before[len(before.rstrip(string.ascii_letters.encode())) :] + data[start : min(end, start + 200)]


def _code_page(data: bytes) -> str:
    """The likeliest code page, judged from the words that are not ASCII, wherever in the file they are."""
    found = islice(re.finditer(rb"[\x80-\xff][A-Za-z\x80-\xff]*", data), 500)
    sample = b" ".join(_whole_word(data, *rest.span()) for rest in found)
    lenient = sample.decode(errors="ignore")
    if len(lenient.encode()) - len(lenient.encode("ascii", "ignore")) > 3 * (len(sample) - len(lenient.encode())):
        return "utf-8"
    if east_asian := _east_asian(data):
        return east_asian
    # Western accents and signs come one or two at a time; other scripts fill whole words.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xa5\xb9\xbf\x9f]|\x83.\x83", sample):
        return "cp1252"
    latin = not re.search(rb"(?:^| )[\xc0-\xff]{3,}(?: |$)", sample)  # where no word is all accents
    pages = [name for name in CODE_PAGES if latin or name not in LATIN_PAGES]
    matches = charset_normalizer.from_bytes(sample, cp_isolation=pages)
    least_chaos = min((match.chaos for match in matches), default=0)
    plausible = {name for match in matches if match.chaos <= least_chaos for name in match.could_be_from_charset}
    return next((name for name in pages if name in plausible), "cp1252")


def _east_asian(data: bytes) -> str | None:
    """The code page in which the text is valid, and a third of it or more is characters that tables often hold."""
    words = b" ".join(word[0] for word in islice(re.finditer(rb"(?:[\x81-\xfe][\x40-\xfe]?){1,100}", data), 500))
    shares = {}
    for name, telling in TELLING_CHARACTERS.items():
        foreign = re.sub(r"[\x00-\x7f]", "", words.decode(name, errors="replace"))
        found = re.findall(f"{telling}|[０-９±℃]", foreign)
        if 20 * foreign.count("\ufffd") <= len(foreign) and len(set(found)) > 1:
            shares[name] = max(len(found) / len(foreign), len(set(found)) / len(set(foreign)))
    if shares and 3 * max(shares.values()) >= 1:
        return max(shares, key=shares.__getitem__)
    # Shift-JIS begins its common characters with bytes that Western text has only as rare signs, never two in a row.
    text = words.decode("cp932", errors="replace")
    pairs = sum(len(run) for run in re.findall(rb"(?:[\x82\x83\x88-\x97][\x40-\xfc]){2,}", words))
    return "cp932" if "\ufffd" not in text and 2 * pairs > len(words.replace(b" ", b"")) else None
