"""What two columns show together, from a study, a pairing and a smoothing factor."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from kdeviz.errors import require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.joint.estimate import JointEstimate
from kdeviz.joint.regions import Regions
from kdeviz.joint.settings import PAIRINGS, USUAL_REGIONS
from kdeviz.scene.two_columns import given, parts, sentence
from kdeviz.scene.two_columns.parts import Sides
from kdeviz.scene.two_columns.study import Series, Study
from kdeviz.wording import percent, with_conditions

MOST_NESTED = 4  # groups that each get all the regions. More get the middle one.
MOST_POINTS = 2000  # of all groups together
LEAST_CLUSTER, FEWEST_IN_CLUSTER = 0.02, 6  # as a share, and in rows


@dataclass(frozen=True, eq=False)
class Pairing:
    study: Study
    pairing: str
    sides: Sides
    n: int
    series: tuple[str, ...]  # the groups' labels, or one empty label
    notes: tuple[str, ...]
    margins: list[parts.MarginCurve]
    sentence: str = ""
    clusters: int | None = None
    regions: list[parts.Region] = field(default_factory=list)
    points: list[parts.Points] = field(default_factory=list)
    ribbons: list[parts.Ribbon] = field(default_factory=list)
    dots: list[parts.Dot] = field(default_factory=list)
    labels: list[parts.Label] = field(default_factory=list)
    heat: given.HeatMap | None = None
    percentiles: list[given.Percentiles] = field(default_factory=list)
    hover: dict[str, Floats] = field(default_factory=dict)  # by its wording, a share for each equal cell of the view
    colours: tuple[Any, ...] = ()  # of each series, or its place in the palette. By default its number

    def colour_of(self, series: int) -> Any:
        return self.colours[series] if self.colours else series

    @property
    def title(self) -> str:
        return f"{self.sides[1].name} against {self.sides[0].name}{with_conditions(self.study.where)}"

    @property
    def subtitle(self) -> str:
        """How to read the picture."""
        *others, last = [f"{100 * share:g}" for share in sorted({region.share for region in self.regions})] or [""]
        regions = f"regions hold {', '.join(others)} and {last}%" if others else f"regions hold {last}%" * bool(last)
        key = regions if self.heat is None else "5th, 50th and 95th percentiles"
        return f"n = {self.n:,}" + f"; {key}" * bool(key)


def pairing_of(
    study: Study, pairing: str | None = None, smoothing: float = 1.0, regions: Sequence[float] = USUAL_REGIONS
) -> Pairing:
    """`smoothing` multiplies every kernel's width. It reads no rows, and leaves the axes as they are.

    `regions` are in percent.
    """
    pairing = study.default_pairing if pairing is None else pairing
    require_choice("pairing", pairing, PAIRINGS)
    whole, *groups = (_smoothed(series, smoothing) for series in (study.whole, *study.groups))
    drawn = groups or [whole]
    margins = [
        curve
        for axis, side in enumerate(study.sides)
        for curve in parts.margin_curves([series.curves[axis] for series in drawn], axis, side)
    ]
    labels = tuple(series.label for series in drawn)
    empty = Pairing(study, pairing, study.sides, whole.estimate.n, labels, study.notes, margins)
    found = _joint(empty, whole, drawn, regions or USUAL_REGIONS) if pairing == "joint" else _given(empty, whole, drawn)
    return replace(found, sentence=f"{sentence.how_they_go(study)} {found.sentence}".strip())


def _smoothed(series: Series, factor: float) -> Series:
    if factor == 1:
        return series
    estimate, (x, y) = series.estimate.smoothed(factor), series.curves
    return series._replace(estimate=estimate, curves=(x.refit(adjust=factor), y.refit(adjust=factor)))


def _joint(found: Pairing, whole: Series, drawn: list[Series], percentages: Sequence[float]) -> Pairing:
    """The largest region is drawn first. Clusters are counted in the usual ones, whichever are drawn."""
    sides, shares = found.sides, sorted({one / 100 for one in percentages}, reverse=True)
    shares = shares if len(drawn) <= MOST_NESTED or tuple(percentages) != USUAL_REGIONS else [shares[len(shares) // 2]]
    together = _regions(whole.estimate, sides)
    for number, series in enumerate(drawn):
        found.ribbons.extend(parts.ribbons(number, series.estimate, sides))
        found.dots.extend(parts.dots(number, series.estimate, sides))
        if regions := together if series is whole else _regions(series.estimate, sides):
            most = MOST_POINTS // len(drawn)
            found.regions.extend(parts.region(number, regions, share, sides) for share in shares)
            found.points.append(parts.points_outside(number, series.candidates, regions, shares[0], most, sides))
            wording = "region holds" if series is whole else f"{series.label}: region holds"
            found.hover[wording] = parts.shares_above(regions, sides)
    least = max(LEAST_CLUSTER, FEWEST_IN_CLUSTER / whole.estimate.fit.pairs.effective_n)
    clusters = max(1, *(together.clusters(one / 100, least) for one in USUAL_REGIONS)) if together else 0
    words = sentence.clusters_shown(clusters, is_split=drawn[0] is not whole)
    notes, labels = found.notes, parts.line_labels(whole.estimate, sides)
    if together and whole.estimate.lines:
        notes += (f"The regions' shares are of the {percent(whole.estimate.surface_share)} of the rows on no line.",)
    return replace(found, labels=labels, clusters=clusters, sentence=words, notes=notes)


def _given(found: Pairing, whole: Series, drawn: list[Series]) -> Pairing:
    """The heat map is of all the rows, and each group has its percentiles."""
    sides = found.sides
    laws, overall = given.slices(0, whole.estimate, sides)
    heat = given.heat_map(laws, overall.opacity, sides[1])
    percentiles = [
        overall if series is whole else given.slices(number, series.estimate, sides)[1]
        for number, series in enumerate(drawn)
    ]
    words = sentence.how_it_changes(overall, sides) if drawn[0] is whole else ""  # the lines are the groups' own
    return replace(found, heat=heat, percentiles=percentiles, hover={"share below": heat.below}, sentence=words)


def _regions(estimate: JointEstimate, sides: Sides) -> Regions | None:
    if estimate.surface is None:
        return None
    return Regions(estimate.surface, estimate.fit.margins, (sides[0].axis, sides[1].axis))
