"""The ladder of curves that belongs to a drawing, shared by all who look at the same thing."""

from kdeviz.analysis.comparison import Comparison
from kdeviz.estimation.parameters import Affects
from kdeviz.pipeline.drawing import Drawing, fit
from kdeviz.pipeline.settings import affecting
from kdeviz.progress import current_watcher
from kdeviz.scene.ladder import DragLadder, drag_ladder, step_of

_SHAPES_A_CURVE = sorted(affecting(Affects.CURVES))


def ladder_key(drawing: Drawing) -> tuple[object, str]:
    """Drawings with equal keys differ in their curves by h alone."""
    return drawing.dataset, repr([drawing.values[name] for name in _SHAPES_A_CURVE])


def ladder_for(drawing: Drawing) -> DragLadder:
    """The latest is remembered with the dataset. The work stops if the visitor has gone on to another view."""
    watcher = current_watcher()

    def fit_at(h: float) -> Comparison:
        watcher.stop_if_cancelled()
        return fit(drawing.dataset, drawing.values.but(bandwidth=h, adjust=1.0))

    derived, (_, key) = drawing.dataset.series[0].derived, ladder_key(drawing)
    cached_key, ladder = derived.get(DragLadder, (None, None))
    if cached_key != key or not ladder.covers(step_of(drawing.comparison)):
        ladder = drag_ladder(drawing.comparison, drawing.look, fit_at)
        watcher.stop_if_cancelled()  # one that was cut short is not remembered
        derived[DragLadder] = key, ladder
    return ladder
