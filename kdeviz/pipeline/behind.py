"""What lies behind a drawing's shape and behind its selected range, and the range that a click on it selects."""

from typing import NamedTuple

from kdeviz.analysis.associations.findings import Explanation, explanation
from kdeviz.analysis.associations.peak_ranges import peak_range
from kdeviz.analysis.associations.rows import Between
from kdeviz.data.datasets import Dataset
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.sources import Source


class Question(NamedTuple):
    source: Source
    dataset: Dataset
    between: Between | None
    wraps: bool


class Behind(NamedTuple):
    question: Question
    shape: Explanation
    selection: Explanation | None
    rows: Dataset  # that the answers are about: the question's, or a draw from a large table
    remark: str  # which says so


def question_of(drawing: Drawing) -> Question | None:
    """None for data that have no other columns."""
    if drawing.source.table is None or drawing.source.table.shape[1] < 2 or drawing.dataset.is_binned:
        return None
    return Question(drawing.source, drawing.dataset, drawing.values["between"], drawing.wraps)


def answer(question: Question) -> Behind:
    rows, remark = question.dataset.with_rows()
    if rows.request.event or rows.request.up_to:
        remark = f"{remark} Here a row counts as its lower end, though it may lie higher.".strip()
    selection = explanation(rows, question.between, question.wraps) if question.between else None
    return Behind(question, explanation(rows), selection, rows, remark)


def clicked_range(drawing: Drawing, left: float, right: float) -> Between | None:
    """Of the stem or real peak nearest to the middle of two positions on the axis, if any lies between them."""
    middle, marks = (left + right) / 2, []
    peaks = drawing.findings.peaks if drawing.findings else []
    for number, placed in enumerate(drawing.placed):
        own_peaks = peaks[number] if number < len(peaks) else []
        for value in (*placed.fit.estimate.atoms, *own_peaks):
            if left <= (position := float(placed.axis.place(value))) <= right:
                marks.append((abs(position - middle), float(value), placed, own_peaks))
    if not marks:
        return None
    _, value, placed, own_peaks = min(marks, key=lambda mark: mark[0])
    if value in placed.fit.estimate.atoms:
        return value, value
    between = peak_range(placed.fit.estimate, own_peaks, value, placed.axis)
    return None if between == (None, None) else between
