"""An entry for the view of any tab."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kdeviz.analysis.associations.findings import explanation
from kdeviz.analysis.bandwidths import rule_bandwidths
from kdeviz.analysis.risk.answer import LEADING_METHOD
from kdeviz.analysis.simulation.study import curve_points, gather, perform
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import Affects, names_of
from kdeviz.pipeline import risk, simulation
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.pipeline.report.entry import Entry, origin_of, svg_of
from kdeviz.pipeline.settings import DRAWN, Risk, Snapshot, TwoColumns, affecting
from kdeviz.pipeline.sources import Source
from kdeviz.pipeline.two_columns import paired_picture, two_columns
from kdeviz.progress import Progress, current_watcher
from kdeviz.quantities import DATE
from kdeviz.scene.axis import Axis
from kdeviz.scene.plain import line, plain_scene
from kdeviz.scene.scene import GREY, Shape
from kdeviz.scene.two_columns.pairing import Pairing
from kdeviz.wording import Aside, rounded

MOST_DIFFERENCES = 3  # columns that set a selected range apart


def words_of(drawing: Drawing) -> Entry:
    """Of a finished drawing: all but its picture."""
    findings = drawing.findings
    assert findings is not None
    summary, others = findings.summary, [note for note in drawing.notes if note not in drawing.warnings]
    return Entry(
        drawing.scene.title or drawing.dataset.label,
        warnings=drawing.warnings,
        sentences=[findings.shape, *findings.answers, drawing.on_values_outside],
        tables=[Table(*summary.part(folded=False), summary.key)],
        origin=origin_of(drawing.source, drawing.values, DRAWN),
        notes=list(filter(None, [summary.caption, *others, drawing.why_chosen, drawing.source.credit])),
    )


def of_density(drawing: Drawing) -> Entry:
    entry, between = words_of(drawing), drawing.values["between"]
    if between and drawing.dataset.table is not None and not drawing.dataset.is_binned:
        apart = explanation(drawing.dataset, between, drawing.wraps).findings[:MOST_DIFFERENCES]
        entry = replace(entry, sentences=[*entry.sentences, *(one.sentence for one in apart)])
    return replace(entry, picture=svg_of(drawing.scene))


def words_of_two_columns(found: Pairing, source: Source, values: Snapshot) -> Entry:
    used = affecting(Affects.TWO_COLUMNS_TAB) | {*names_of(TwoColumns)}
    return Entry(
        (values["title"] or "").strip() or found.title,
        warnings=[note for note in found.notes if not isinstance(note, Aside)],
        sentences=[found.sentence, f"In the picture, {found.subtitle}."],
        origin=origin_of(source, values.but(against=found.sides[0].name), used),
        notes=[note for note in found.notes if isinstance(note, Aside)],
    )


def of_two_columns(source: Source, values: Snapshot) -> Entry:
    found = two_columns(source, values)
    return replace(words_of_two_columns(found, source, values), picture=svg_of(paired_picture(found, values)))


def of_risk(drawing: Drawing) -> Entry:
    if isinstance(found := risk.risks_of(drawing, dict(drawing.values)), str):
        raise KdevizError(found)
    origin = origin_of(drawing.source, drawing.values, affecting(Affects.RISK_TAB) | {*names_of(Risk)})
    several = [found.overview] if found.overview else []
    entry = Entry(f"Value at risk: {drawing.dataset.label}", tables=several, origin=origin, warnings=found.notes)
    if isinstance(found.opened, str):
        return replace(entry, warnings=[found.opened, *found.notes])
    report, unit = found.opened.report, 100 if found.percent else 1
    test, is_dated = report.tests[LEADING_METHOD], report.dates.dtype.kind == "M"
    x, returns = DATE.to_floats(report.dates) if is_dated else report.dates.astype(float), unit * test.returns
    layers = [
        line("returns", x, returns, Shape("line", GREY, size=0.6)),
        line("value at risk", x, unit * test.forecasts, Shape("line", 0, size=2)),
        line("worse than that", x[test.violated], returns[test.violated], Shape("points", 1, size=6)),
    ]
    axis = Axis(quantity=DATE) if is_dated else Axis()
    scene = plain_scene(
        layers, axis, x_label="" if is_dated else report.row_noun, y_label="return" + ", %" * found.percent
    )
    density = found.opened.study.density_test(test.p, report.answer.window)
    return replace(
        entry,
        picture=svg_of(scene),
        warnings=[*report.notes, *found.notes],
        sentences=[risk.lead_of(found, report), risk.meaning_of(test.p, report.row_noun)],
        tables=[*several, risk.verdicts(report, density, found.percent)],
    )


def of_bandwidth(drawing: Drawing) -> Entry:
    """The first curve, between a rougher and a smoother one."""
    placed, entry = drawing.placed[0], words_of(drawing)
    if (inner := placed.estimate.inner) is None or drawing.dataset.is_binned:
        return of_density(drawing)
    h, unit = placed.estimate.h, drawing.h_unit
    curves = {factor: placed.at_h(factor * h, drawing.curves.home).curve for factor in (0.5, 1, 2)}
    layers = [
        line(
            f"h = {rounded(factor * h / unit)}",
            own["x"],
            own["y"],
            Shape("line", place, size=2.2 if factor == 1 else 1.1),
        )
        for place, (factor, own) in zip((1, 0, 2), curves.items(), strict=True)
    ]
    scene = plain_scene(layers, placed.axis, drawing.curves.home, x_label=drawing.curves.x_label, y_label="density")
    rules = Table(["rule", "h"], [[rule, rounded(own / unit)] for rule, own in rule_bandwidths(inner).items()])
    return replace(
        entry, title=f"Smoothing of {entry.title}", picture=svg_of(scene), sentences=[placed.sentence], tables=[rules]
    )


def of_simulation(values: Snapshot) -> Entry:
    settings, tasks, notes = simulation.planned(values)
    outcomes = []
    for done, task in enumerate(tasks):
        current_watcher().hear(Progress("Running the simulation", done / len(tasks)))
        outcomes.append(perform(task))
    study, target = gather(tasks, outcomes), TARGETS[settings["density"]]
    x, largest = curve_points(settings["density"]), study.table[study.table.n == study.table.n.max()]
    layers = [line("true density", x, target.pdf(x), Shape("area", GREY, 0.25))]
    for place, (row, kernel, rule) in enumerate(zip(largest.index, largest.kernel, largest.bandwidth, strict=True)):
        layers.append(line(f"{kernel}, {rule}", x, np.asarray(study.curves[row]), Shape("line", place, size=1.5)))
    best = largest.loc[largest.mise.idxmin()]
    sentence = (
        f"The picture shows the mean estimate from {best.n:,} values. "
        f"There the {best.kernel} kernel with the rule {best.bandwidth} has the least error."
    )
    picture, tables = svg_of(plain_scene(layers, x_label="x", y_label="density")), [simulation.table_of(study)]
    return Entry(
        f"Simulation: {target.label}", "", picture, None, notes, [sentence], tables, simulation.in_words(settings)
    )


OF_A_DRAWING: dict[str, Callable[[Drawing], Entry]] = {
    "density": of_density,
    "bandwidth": of_bandwidth,
    "risk": of_risk,
}
