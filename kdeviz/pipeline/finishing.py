"""The last step, which waits until the hand rests: bands, peaks, shaded stretches, and the words under the chart."""

from dataclasses import replace

import numpy as np

from kdeviz.analysis.shares import central_interval, share_between, stretches_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands import Band
from kdeviz.estimation.boundaries import limits_of
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.pipeline.drawing import Drawing, Findings
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.summary import against_the_baseline, difference_sentence, summary_table
from kdeviz.scene.layers import with_marks
from kdeviz.scene.marks import area_layer, band_layer
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import Layer
from kdeviz.wording import percent, some_of

RESAMPLED = ("bootstrap", "simultaneous")
SEED = 0
FINEST_RESAMPLED = 1 / 100  # of Silverman's h; below it the bootstrap would have to resample single values
MOST_RESAMPLED_SINGLY = 20_000
MOST_STRETCHES = 4  # of an interval, that are written out
INTERVAL_NAMES = {"central": "central", "hdi": "densest"}


def is_slow(adaptive: int, band: str) -> bool:
    return bool(adaptive) or band != "none"


def finish(drawing: Drawing) -> Drawing:
    """The drawing with its marks and its findings."""
    placed, values, notes = drawing.placed, drawing.values, drawing.notes
    alone, bands = len(placed) == 1, dict[int, Band]()
    if values["band"] != "none" and not drawing.look.cumulative:
        try:
            bands = {own.number: _band(own, values) for own in placed if own.estimate.inner}
            notes = [*notes, *dict.fromkeys(note for band in bands.values() for note in band.notes)]
        except KdevizError as error:
            notes = [*notes, f"No band is drawn. {error}"]

    peaks = [own.peaks.real for own in placed]
    layers = [band_layer(placed[number], band, alone) for number, band in bands.items()]
    answers, columns = list[str](), dict[str, list[str]]()
    for ask in (_ask_range, _ask_interval):
        if asked := ask(drawing):
            marks, sentence, cells = asked
            layers, answers, columns = layers + marks, answers + [sentence] * alone, columns | cells

    differences = against_the_baseline(drawing)
    shape = placed[0].sentence if alone else difference_sentence(drawing, differences)
    summary = summary_table(drawing, peaks, differences, {} if alone else columns)
    findings = Findings(shape, answers, summary, peaks, bands, differences, drawing.dataset.suspected_code)
    return replace(drawing, scene=with_marks(drawing.scene, placed, layers), notes=notes, findings=findings)


Answer = tuple[list[Layer], str, dict[str, list[str]]]  # the shading; for one curve a sentence, for several columns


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
    weighted = "by weight" if first.sample.weight_kind != "frequency" else "by count"
    sentence = (
        f"{where[0].upper()}{where[1:]}: {percent(shares[0].estimated, 3)} by the estimate, and "
        f"{percent(shares[0].observed, 3)} {weighted} ({shares[0].inside:,} of {first.sample.n:,})."
    )
    columns = {
        f"{where}, by the estimate": [percent(share.estimated, 3) for share in shares],
        weighted: [percent(share.observed, 3) for share in shares],
    }
    return marks, sentence, columns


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
    return marks, f"The {name}{per_unit}: {texts[0]}.", {name: texts}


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
