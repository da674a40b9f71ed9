"""The histograms in Prometheus's text, or in OpenMetrics: a row for each bucket, with its labels."""

import re

import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.strings import TEXT
from kdeviz.reading.tables.names import unique_names
from kdeviz.wording import counted, quoted

_BUCKET = re.compile(rb'^[ \t]*[\w:]+_bucket[ \t]*\{[^\n]*\ble="', re.MULTILINE)
_FIRST_LINE = re.compile(rb"\s*(?:#|[A-Za-z_:][\w:]*(?:\{|[ \t]+[-+\dN]))")


def looks_like_metrics(text: bytes) -> bool:
    return bool(_FIRST_LINE.match(text)) and b'le="' in text and bool(_BUCKET.search(text))


def read_metrics(text: bytes, notes: list[str]) -> pd.DataFrame:
    """The counts stay cumulative, as they are written."""
    from prometheus_client import parser
    from prometheus_client.openmetrics import parser as strict

    lines = text.decode().replace("\r\n", "\n").strip() + "\n"
    try:
        families = list((strict if lines.endswith("# EOF\n") else parser).text_string_to_metric_families(lines))
        samples = [sample for family in families for sample in family.samples]
        buckets = [one for one in samples if one.name.endswith("_bucket") and "le" in one.labels]
        edges = [float(one.labels["le"]) for one in buckets]
    except ValueError as error:
        raise KdevizError(
            f"This looks like Prometheus's text, but cannot be read as that: {quoted(error, 120)}."
        ) from None
    labels = pd.DataFrame([one.labels for one in buckets]).drop(columns="le").astype(TEXT)
    labels.columns = unique_names(["metric", "le", "count", *labels])[3:]
    names = pd.Series([one.name.removesuffix("_bucket") for one in buckets], dtype=TEXT)
    histograms = {*names}
    if others := {one.name for one in samples if one.name.rpartition("_")[0] not in histograms}:
        notes.append(f"Only histograms were read, and not the {counted(len(others), 'other metric')}.")
    return pd.DataFrame({"metric": names, **labels, "le": edges, "count": [float(one.value) for one in buckets]})
