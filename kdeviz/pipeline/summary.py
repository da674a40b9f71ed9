"""The table under the chart: a row for each curve, in the units of the axis."""

from kdeviz.analysis.bumps.sentence import is_too_small_for_peaks
from kdeviz.analysis.difference_words import Words, with_interval, written_changes, written_p
from kdeviz.analysis.laws import fitted_law
from kdeviz.analysis.percentiles import LEVEL, ordinal
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.scene.placed import PlacedFit
from kdeviz.wording import rounded, some_of

MOST_PEAKS = 6
PLAIN_PERCENTILES = (5, 50)  # that stand among the details, unless they are asked for
SHAPE_MOMENTS = ("skewness", "excess kurtosis")
DETAILS_OF_GROUPS = ("mean", "sd", *SHAPE_MOMENTS)
WHOLE_BINS = "They take in whole bins, since a percentile could lie anywhere in its own."


def summary_table(drawing: Drawing, peaks: list[list[float]], words: Words, asked: dict[str, list[str]]) -> Table:
    """`asked` holds further columns, which stand first since the visitor is looking for them."""
    placed = drawing.placed
    described = [_described(own, its_peaks) for own, its_peaks in zip(placed, peaks, strict=True)]
    columns = {"": [own.fit.series.label for own in placed]} if len(drawing.dataset.series) > 1 else {}
    columns |= {"n": [f"{own.sample.n:,}" for own in placed]} | asked | _percentile_columns(placed, words)
    columns |= _test_columns(placed, words) | {name: [row[name] for row in described] for name in described[0]}
    plain = {ordinal(one): one / 100 for one in PLAIN_PERCENTILES if ordinal(one) not in columns}
    columns |= {name: [own.write(own.percentile(level)) for own in placed] for name, level in plain.items()}
    laws = (
        fitted_law(placed[0].fit.series, one, drawing.look.fit, placed[0].estimate.atoms)
        for one in drawing.look.references
    )
    fitted = {f"KS from {law.law.label}": [f"{law.ks:.3f}", *[""] * (len(placed) - 1)] for law in laws if law}
    columns |= fitted
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    details = (*(SHAPE_MOMENTS if len(placed) == 1 else DETAILS_OF_GROUPS), *plain, *fitted)
    key = f"The 90th percentile, say, is the value that 90% lie below. In brackets are {LEVEL:.0%} intervals."
    key += f" {WHOLE_BINS}" * any(bool(own.sample.censoring and own.sample.censoring.bins) for own in placed)
    if matches := words.found.matches.values():
        key += f" A second line is the difference from {drawing.baseline.label}"
        key += ", and not the change within a pair." if any(one.pairs for one in matches) else "."
    key += " A p under 0.05 means a clear difference." * ("p" in columns)
    return Table(list(columns), rows, " ".join([*words.caption(), *_on_units(drawing)]), details, key)


def _percentile_columns(placed: list[PlacedFit], words: Words) -> dict[str, list[str]]:
    found = words.found

    def cell(own: PlacedFit, place: int) -> str:
        shifts = found.shifts.get(own.fit.series)
        value = with_interval(found.values[own.fit.series].at(place), own.write)
        return value if shifts is None else f"{value}\n{words.change(shifts.at(place))}"

    return {ordinal(one): [cell(own, place) for own in placed] for place, one in enumerate(found.percentiles)}


def _test_columns(placed: list[PlacedFit], words: Words) -> dict[str, list[str]]:
    """Of two series, the sentence says as much."""
    if len(words.found.differences) < 2:
        return {}
    rows = [words.found.differences.get(own.fit.series) for own in placed]
    return {
        "p": [written_p(one) if one else "baseline" for one in rows],
        "differs in": [written_changes(one) if one else "" for one in rows],
    }


def _described(placed: PlacedFit, peaks: list[float]) -> dict[str, str]:
    sample = placed.on_a_line
    moments = {
        "mean": placed.write(placed.within_period(sample.moments.mean)),
        "sd": placed.axis.write_length(sample.moments.sd if placed.look.standardized else sample.sd),
        "skewness": f"{sample.moments.skewness:.2f}",
        "excess kurtosis": f"{sample.moments.kurtosis:.2f}",
    }
    moments = dict.fromkeys(moments, "unknown") if placed.estimate.blocks else moments
    return moments | {"peaks": some_of([*map(placed.write_place, peaks)], MOST_PEAKS) or _without_peaks(placed)}


def _without_peaks(placed: PlacedFit) -> str:
    if not is_too_small_for_peaks(placed.estimate):
        return "none"
    humps = placed.peaks.unproven
    return f"{placed.write_place(humps[0])} (unproven)" if len(humps) == 1 else "too few values"


def _on_units(drawing: Drawing) -> list[str]:
    if not drawing.look.standardized:
        return []
    if len(drawing.placed) > 1:
        return ["Standardized, like the axis: each curve by its own mean and sd."]
    mean, sd = rounded(drawing.axis.origin, 4), rounded(drawing.axis.unit, 4)
    return [f"Standardized, like the axis. In the data's units the mean is {mean} and the sd is {sd}."]
