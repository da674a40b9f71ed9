"""Under the chart: the columns that go with the shape, what sets a selected range apart, and its rows."""

from collections.abc import Callable
from functools import partial

from panel.viewable import Viewable

from kdeviz.analysis.associations.findings import MOST_NAMED, Explanation, Finding
from kdeviz.analysis.associations.rows import selected_rows
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import PERIODS
from kdeviz.data.spreadsheets import cells_of
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.behind import Behind, Question, answer, question_of
from kdeviz.pipeline.sources import Source
from kdeviz.ui import text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.layout import stack
from kdeviz.ui.loops import soon
from kdeviz.wording import counted

PAUSE = 0.05  # seconds after the curve, so that a busy server puts this off
ROWS_SHOWN, COLUMNS_SHOWN = 100, 30
SHOW, HIDE, EXPORT = "Show the rows", "Hide the rows", "Export them"
LOOK = "Look through the other columns"


class BehindView:
    """It asks only about a finished drawing, on a worker of its own, so the curve never waits for it."""

    def __init__(self, model: Model, export_rows: Callable[[], None]) -> None:
        self._model, self._export_rows = model, export_rows
        self._asking, self._listing = model.worker(SLOW, self._failed), model.worker(SLOW, self._failed)
        self._asked: Question | None = None
        self._listed: Question | None = None
        self._looked_into: Source | None = None  # a large table, all of whose columns the visitor has had read
        self._causes, self._acts = Chips(), Chips()
        self._differences = text.pane(classes="differences")
        self._rows = text.pane(classes="selected-rows")
        self._selection = stack(self._differences, self._acts.layout, self._rows, classes="close", visible=False)
        self.layout: Viewable = stack(self._causes.layout, self._selection, classes="close behind")
        model.param.watch(lambda *_: soon(self._ask), ["finished", "error"])
        model.state.listen(lambda names: soon(self._show) if "selected_rows" in names else None)
        self._ask()

    def _ask(self) -> None:
        model = self._model
        question = question_of(model.finished) if model.finished and not model.is_stale else None
        if question == self._asked:
            return
        self._asked = question
        self._asking.cancel()
        self._show()
        if question is None:
            model.behind = None
        elif model.source.partitions and model.source is not self._looked_into:
            self._offer_a_look("What lies behind it?")
        else:
            self._asking.submit(partial(answer, question), self._answered, PAUSE)

    def _offer_a_look(self, words: str) -> None:
        def look() -> None:
            self._looked_into, self._asked = self._model.source, None
            self._ask()

        self._causes.offer(words, [Item(LOOK, look, "One pass over all the columns, to draw rows at random")])

    def _answered(self, behind: Behind) -> None:
        self._model.behind = behind
        self._show()

    def _failed(self, message: str) -> None:
        self._looked_into = None
        if self._model.source.partitions:
            self._offer_a_look(message)
        else:
            self._causes.offer(message, [])

    def _show(self) -> None:
        behind, asked = self._model.behind, self._asked
        if behind and asked and behind.question.dataset is asked.dataset:
            self._show_causes(behind.shape, asked.dataset, behind.remark)
        else:
            self._causes.offer("", [])
        self._selection.visible = bool(behind and behind.selection and behind.question == asked)
        if self._selection.visible:
            self._show_selection(behind.selection, behind.question._replace(dataset=behind.rows))

    def _show_causes(self, found: Explanation, dataset: Dataset, remark: str) -> None:
        """The column that the chart is split by is in the picture already. Doubtful ones are offered if no other is."""
        others = [one for one in found.findings if not _is_drawn(one, dataset)]
        offered = [one for one in others if one.firm] or others
        items = [Item(one.name, partial(self._split, one), one.sentence) for one in offered[:MOST_NAMED]]
        if not items:
            # Beside a split, "no other column" would seem to deny what is said of the groups.
            is_said = found.restating or (found.unrelated and dataset.request.group is None)
            words = found.summary if is_said and not found.findings else ""
        elif offered[0].firm:
            words = f"What lies behind it? It {'also ' * (len(others) < len(found.findings))}goes with"
        else:
            words = "The rows' order could explain why it changes along with"
        self._causes.offer(words, items, f"{found.aside * (words != found.summary)} {remark}".strip())

    def _show_selection(self, found: Explanation, question: Question) -> None:
        model, is_open = self._model, self._model.state["selected_rows"]
        sentences = [_naming(one) for one in found.findings[:MOST_NAMED]]
        said = sentences or [found.summary]
        if model.finished and model.finished.look.standardized:  # the range stands above, in the units of the axis
            said = [one.replace(f" {found.where}", " in that range", 1) for one in said]
        self._differences.value = text.paragraphs(said)
        acts = [
            Item(HIDE if is_open else SHOW, lambda: model.change(selected_rows=not is_open)),
            *[Item(EXPORT, self._export_rows)] * (not model.source.partitions),
            Item("Compare them in every column", lambda: model.change(tab="columns")),
        ]
        self._acts.offer("", acts if found.rows else [])
        if self._listed != (wanted := question if is_open and found.rows else None):
            self._listed, self._rows.value = wanted, ""
            self._listing.cancel()
            if wanted:
                self._listing.submit(partial(_rows_html, wanted, found.rows), self._list)

    def _list(self, markup: str) -> None:
        self._rows.value = markup

    def _split(self, finding: Finding) -> None:
        self._model.choose_group(finding.column, finding.period, finding.named)


def _is_drawn(finding: Finding, dataset: Dataset) -> bool:
    """Another period of the same dates is another picture, and so is a split that lacks the labels that are named."""
    has_period = finding.period not in PERIODS or finding.period == dataset.period
    has_labels = {*(finding.named or ())} <= {series.label for series in dataset.series}
    return finding.column == dataset.request.group and has_period and has_labels


def _naming(finding: Finding) -> str:
    """A sentence about labels does not say whose they are."""
    is_named = f" {finding.column} " in finding.sentence
    return finding.sentence if is_named else finding.sentence.replace("the others.", f"the others ({finding.column}).")


def _rows_html(question: Question, count: int) -> str:
    assert question.between is not None
    rows = selected_rows(question.dataset, question.between, question.wraps, ROWS_SHOWN, question.source.cells)
    caption = f"The first {len(rows)} of {count:,} rows." if count > len(rows) else f"{counted(count, 'row')}."
    if rows.shape[1] > COLUMNS_SHOWN:
        caption += f" The export has all {rows.shape[1]} columns."
    shown = rows.iloc[:, :COLUMNS_SHOWN]
    return text.rows_of(list(shown.columns), cells_of(shown), caption)
