"""Files that are known and not read. Each is refused by name, with what to do instead."""

import bz2
import lzma
import re
from contextlib import suppress

from kdeviz.errors import KdevizError

NOT_TABLES = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}|....ftyp(?:hei|avi)",
    "a PDF document": rb"%PDF-",
    "a Python pickle (which is never loaded)": rb"\x80[\x02-\x05]",
    "an archive other than gzip or zip": rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "an archive inside an archive": rb"\x1f\x8b",
    "a web page or XML": rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype |html[ >]|\?xml )",
}
OTHER_PROGRAMS = {
    rb"\$FL[23]@\(#\)|.{40}ASCII SPSS PORT FILE": (
        "an SPSS data file, which is not read. In SPSS, use File > Save As and choose CSV, Excel or Stata."
    ),
    rb"RD[XAB][23]\r?\n[XAB]": (
        "an R workspace (.RData), which is not read. In R, load() it and run write.csv(table, 'table.csv')."
    ),
    rb"X\n\x00\x00\x00[\x02\x03]\x00|A\n[23]\n\d{6}\n\d{6}\n": (
        "an R object (.rds), which is not read. In R, run write.csv(readRDS('table.rds'), 'table.csv')."
    ),
}


def refuse_foreign(data: bytes) -> None:
    for signature, what in OTHER_PROGRAMS.items():
        if re.match(signature, _beginning(data), re.DOTALL):
            raise KdevizError(f"The file is {what}")
    for what, signature in NOT_TABLES.items():
        if re.match(signature, data, re.DOTALL):
            raise KdevizError(f"The file is {what}, not a table. Save the data as CSV, xlsx or Parquet.")


def _beginning(data: bytes) -> bytes:
    """R packs its files with bzip2 and xz as well as gzip."""
    with suppress(OSError, lzma.LZMAError):
        if data.startswith(b"BZh"):
            return bz2.BZ2Decompressor().decompress(data, max_length=100)
        if data.startswith(b"\xfd7zXZ"):
            return lzma.LZMADecompressor(memlimit=2**27).decompress(data, max_length=100)
    return data[:100]
