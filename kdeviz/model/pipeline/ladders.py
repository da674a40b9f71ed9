"""The ladder of curves that belongs to a drawing, shared by all who look at the same thing."""

from kdeviz.model.drawing import Drawing, fit
from kdeviz.scene.ladder import DragLadder, drag_ladder, step_of

_SHAPES_A_CURVE = ("shared", "narrow_groups", "units", "view", "log_x", "log_y", "layout", "height", "zoom", "whole")


def ladder_key(drawing: Drawing) -> tuple[object, str]:
    """Drawings with equal keys differ in their curves by h alone."""
    values = drawing.values.but(bandwidth="auto", adjust=1.0)
    return drawing.dataset, repr([values.estimator, *(values[name] for name in _SHAPES_A_CURVE)])


def ladder_for(drawing: Drawing) -> DragLadder:
    """The latest is remembered with the dataset."""
    derived, (_, key) = drawing.dataset.series[0].derived, ladder_key(drawing)
    cached_key, ladder = derived.get(DragLadder, (None, None))
    if cached_key != key or not ladder.covers(step_of(drawing.comparison)):
        ladder = drag_ladder(
            drawing.comparison,
            drawing.look,
            lambda h: fit(drawing.dataset, drawing.values.but(bandwidth=h, adjust=1.0)),
        )
        derived[DragLadder] = key, ladder
    return ladder
