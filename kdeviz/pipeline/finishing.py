"""The last step, which waits until the hand rests: bands, peaks, shaded stretches, and the words under the chart."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.associations.series import likely_subject
from kdeviz.analysis.difference_words import Words, with_interval
from kdeviz.analysis.percentiles import LEVEL, Ranks
from kdeviz.analysis.shares import Share, central_interval, share_between, stretches_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.bands import Band
from kdeviz.estimation.boundaries import limits_of
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.pipeline.drawing import Drawing, Findings
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.summary import summary_table
from kdeviz.scene.layers import with_marks
from kdeviz.scene.marks import area_layer, band_layer
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import Layer
from kdeviz.wording import in_words, percent, some_of

RESAMPLED = ("bootstrap", "simultaneous")
SEED = 0
FINEST_RESAMPLED = 1 / 100  # of Silverman's h; below it the bootstrap would have to resample single values
MOST_RESAMPLED_SINGLY = 20_000
MOST_STRETCHES = 4  # of an interval, that are written out
INTERVAL_NAMES = {"central": "central", "hdi": "densest"}


def is_slow(adaptive: int, band: str) -> bool:
    return bool(adaptive) or band != "none"


MOST_TOLD = 5  # groups whose shares a sentence lists


class Marks(NamedTuple):
    drawing: Drawing  # with them on its scene
    bands: dict[int, Band]
    answers: list[str]
    columns: dict[str, list[str]]  # the same, for a table of several curves


def marked(drawing: Drawing) -> Marks:
    """All that a picture needs."""
    placed, values, notes, warnings = drawing.placed, drawing.values, drawing.notes, drawing.warnings
    alone, bands = len(placed) == 1, dict[int, Band]()
    if values["band"] != "none" and not drawing.look.cumulative:
        try:
            bands = {own.number: _band(own, values) for own in placed if own.estimate.inner}
            notes = [*notes, *dict.fromkeys(note for band in bands.values() for note in band.notes)]
        except KdevizError as error:
            notes, warnings = ([*own, f"No band is drawn. {error}"] for own in (notes, warnings))

    layers = [band_layer(placed[number], band, alone) for number, band in bands.items()]
    answers, columns = list[str](), dict[str, list[str]]()
    for ask in (_ask_range, _ask_interval):
        if asked := ask(drawing):
            marks, sentence, cells, doubts = asked
            layers, answers, columns = layers + marks, answers + [sentence] * bool(sentence) + doubts, columns | cells
    scene = drawing.scene if drawing.look.of_ranks else with_marks(drawing.scene, placed, layers)
    return Marks(
        replace(drawing, scene=scene, notes=notes, warnings=warnings), bands, answers, {} if alone else columns
    )


def finish(drawing: Drawing) -> Drawing:
    """The drawing with its marks and its findings."""
    drawing, bands, answers, columns = marked(drawing)
    dataset, found, placed = drawing.dataset, drawing.compared, drawing.placed
    words, peaks = Words(dataset, found, drawing.write, drawing.axis.write_length), [own.peaks.real for own in placed]
    shape = placed[0].sentence if len(placed) == 1 else words.sentence()
    answers = [*(words.of_the_far_end() if drawing.look.view == "tail" else ()), *answers]
    summary = summary_table(drawing, peaks, words, columns)
    suggestions = dataset.suspected_code, remembered(dataset, "subject", None, lambda: likely_subject(dataset), 1)
    return replace(drawing, findings=Findings(shape, answers, summary, peaks, bands, found.differences, *suggestions))


# The shading; any sentence; columns, for several curves; and any doubts.
Answer = tuple[list[Layer], str, dict[str, list[str]], list[str]]


def _ask_range(drawing: Drawing) -> Answer | None:
    if drawing.values["between"] is None:
        return None
    first, between = drawing.placed[0], limits_of(drawing.values["between"])
    ranges = [own.same_stretch(between, first.axis) for own in drawing.placed]
    shares = [share_between(own.estimate, *ends) for own, ends in zip(drawing.placed, ranges, strict=True)]
    marks = [
        area_layer(own, "selection", "", stretches_of(own.estimate, *ends))
        for own, ends in zip(drawing.placed, ranges, strict=True)
    ]
    lower, upper = (None if np.isinf(end) else first.write_exactly(end) for end in between)
    where = f"from {lower} to {upper}" if lower and upper else f"from {lower} up" if lower else f"up to {upper}"
    where = f"exactly {lower}" if between[0] == between[1] else where
    ranks = [drawing.compared.ranks[own.fit.series] for own in drawing.placed]
    parts = [_parts(own, share, between, drawing.wraps) for own, share in zip(ranks, shares, strict=True)]
    rows = "of the rows" if first.sample.is_counted else "of the weight"
    if len(shares) > 1:
        told = [f"{own['inside']} of {one.fit.series.label}" for own, one in zip(parts, drawing.placed, strict=True)]
        sentence = f"{where[0].upper()}{where[1:]}: {in_words(told, 'and')}." * (len(told) <= MOST_TOLD)
    else:
        is_counted = not first.sample.censoring or np.isclose(shares[0].observed * first.sample.n, shares[0].inside)
        count = f" ({shares[0].inside:,} of {first.sample.n:,})" if is_counted else ""
        told = [f"{written} {'lie ' * (not place)}{part}" for place, (part, written) in enumerate(parts[0].items())]
        sentence = (
            f"{where[0].upper()}{where[1:]}: {percent(shares[0].observed, 3)} {rows}{count}, and "
            f"{percent(shares[0].estimated, 3)} of the curve. With {LEVEL:.0%} intervals, {in_words(told, 'and')}."
        )
    doubts = [_doubt(own, end) for own in drawing.placed for end in between]
    columns = {where: [own["inside"] for own in parts]}
    columns |= {part: [own[part] for own in parts] for part in ("below", "above") if len(parts[0]) == 3}
    columns |= {f"{where}, of the curve": [percent(share.estimated, 3) for share in shares]}
    return marks, sentence, columns, list(dict.fromkeys(filter(None, doubts)))


def _doubt(placed: PlacedFit, end: float) -> str:
    """On an end of a range that lies where the values are not known. Nothing lies below 0, if nothing else does."""
    for block in placed.estimate.blocks:
        if 0 < block.side * (end - block.limit) < np.inf and not end <= 0 < block.limit:
            return (
                f"Of the values {placed.write(block.place)}, the data cannot tell how many lie {block.word} "
                f"{placed.write_exactly(end)}. They count as if none did."
            )
    bins = placed.sample.censoring and placed.sample.censoring.bins
    if bins and bins.edges[0] < end < bins.edges[-1] and end not in bins.edges:
        return f"{placed.write_exactly(end)} lies within a bin, so the shares on either side of it are estimates."
    return ""


def _parts(ranks: Ranks, share: Share, between: Interval, on_a_circle: bool) -> dict[str, str]:
    """The shares below, inside and above a range, each with its interval. An open side has none."""
    start, end = (0.0, share.observed) if on_a_circle else (share.below, share.below + share.observed)
    spans = {"below": (0, start), "inside": (start, end), "outside" if on_a_circle else "above": (end, 1)}
    is_open = {"below": on_a_circle or np.isinf(between[0]), "above": np.isinf(between[1])}
    figures = {
        part: ranks.shares([start], [end]).at(0) for part, (start, end) in spans.items() if not is_open.get(part)
    }
    return {part: with_interval(figure, lambda share: percent(share, 3)) for part, figure in figures.items()}


def _ask_interval(drawing: Drawing) -> Answer | None:
    kind, level = drawing.values["shade"], drawing.values["shade_level"]
    if kind == "none":
        return None
    name, alone = f"{INTERVAL_NAMES[kind]} {100 * level:g}%", len(drawing.placed) == 1
    marks, texts = [], []
    for own in drawing.placed:
        stretches = (
            own.estimate.distribution.densest(level) if kind == "hdi" else [central_interval(own.estimate, level)]
        )
        shaded = [part for stretch in stretches for part in stretches_of(own.estimate, *stretch)]
        marks.append(area_layer(own, "interval", name.capitalize() if alone else "", shaded))
        parts = [" to ".join(dict.fromkeys(map(own.write, stretch))) for stretch in stretches]
        texts.append(some_of(parts, MOST_STRETCHES))
    per_unit = ", for each unit of x and not of this axis" if kind == "hdi" and drawing.look.log_x else ""
    return marks, f"The {name}{per_unit}: {texts[0]}." * alone, {name: texts}, []


def _band(placed: PlacedFit, values: Snapshot) -> Band:
    estimate, (x, _) = placed.estimate, placed.density
    sample = estimate.inner.data if estimate.inner else estimate.data
    narrow = estimate.h < FINEST_RESAMPLED * silverman(sample) * estimate.kernel.equivalent
    if values["band"] in RESAMPLED and narrow and len(sample.masses) > MOST_RESAMPLED_SINGLY:
        raise KdevizError("h is too small to resample so many values in good time. Raise h or use the exact band.")
    return band_at(estimate, values, x)


def band_at(estimate: Estimate, values: Snapshot, x: Floats) -> Band:
    """Only the commands have a `seed`."""
    seed = values.get("seed", SEED)
    return estimate.band(
        values["level"], values["band"], values["undersmooth"], x, seed, replicates=values["replicates"]
    )
