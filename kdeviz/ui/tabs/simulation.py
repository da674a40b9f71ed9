"""The Simulation tab. A study advances one small task at a time, so it can be cancelled and visitors take turns."""

import itertools
from typing import Any

from kdeviz.analysis.simulation.study import Outcome, Study, Task, gather, perform
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.errors import KdevizError
from kdeviz.estimation.kernels import KERNELS
from kdeviz.estimation.rules.table import RULES
from kdeviz.model.model import Model
from kdeviz.model.workers import LONG
from kdeviz.pipeline.settings import SIZES
from kdeviz.pipeline.simulation import fits_in, in_words, planned, table_of
from kdeviz.ui import text
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, plot, row, side_by_side, stack
from kdeviz.ui.tabs.tab import Result, Tab

INTRODUCTION = "Draw samples from a known density, and see which kernel and rule come closest to it."


class SimulationTab(Tab):
    """A result stays until the next is whole, under the words that name its own settings."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._state, form = model.state, Form(model)
        self._worker = model.worker(LONG, lambda message: self._stop(message, "error"))
        self._settings: dict[str, Any] = {}  # of the last run that was started
        self._tasks: list[Task] = []
        self._outcomes: list[Outcome] = []
        self._notes: list[str] = []
        self._run = button("Run", self._start, classes="filled")
        self._cancel = button("Cancel", lambda: self._stop("Cancelled."), disabled=True)
        self._progress = text.pane(stretch=False)
        self._status = text.pane(text.paragraphs([INTRODUCTION], "quiet"))
        self._results = stack()
        lists = side_by_side(
            form.several("Sample sizes", "sim_n", SIZES),
            form.several("Kernels", "sim_kernel", list(KERNELS)),
            form.several("Rules", "sim_bandwidth", ["auto", *RULES]),
            basis=280,
        )
        numbers = side_by_side(
            form.select("True density", "sim_density", {target.label: name for name, target in TARGETS.items()}),
            form.entry("Runs", "sim_runs"),
            form.entry("Gamma", "sim_gamma", "automatic"),
            form.entry("Seed", "sim_seed"),
            basis=170,
        )
        automatic = form.check("Compare with the automatic settings", "sim_auto")
        buttons = row(self._run, self._cancel, automatic, self._progress, classes="wrapping")
        self.layout = stack(numbers, lists, buttons, self._status, self._results, classes="form")

    def _start(self) -> None:
        try:
            self._settings, self._tasks, self._notes = planned(self._state.values())
        except KdevizError as error:
            self._stop(str(error), "error")
            return
        self._outcomes = []
        self._set_running(True)
        self._status.value = text.paragraphs([f"Fitting {fits_in(self._tasks):,} estimates…"], "busy")
        self._advance([])

    def _advance(self, outcomes: list[Outcome]) -> None:
        self._outcomes += outcomes
        tasks, done = self._tasks, self._outcomes
        self._progress.value = text.progress_bar(len(done) / len(tasks))
        if len(done) == len(tasks):
            self._worker.submit(lambda: _finished(gather(tasks, done)), self._show)
        else:  # at least a hundredth at a time, which bounds the depth where there is no event loop
            batch = list(itertools.islice(tasks, len(done), len(done) + 1 + len(tasks) // 100))
            self._worker.submit(lambda: [perform(task) for task in batch], self._advance)

    def _show(self, result: tuple[Study, list[Any]]) -> None:
        study, figures = result
        table, settings = table_of(study), in_words(self._settings)
        self._results.objects = [
            text.pane(text.paragraphs([settings], "reading")),
            side_by_side(*map(plot, figures)),
            text.pane(text.table(table.header, table.rows, table.caption), classes="study"),
        ]
        self.result = Result(
            settings,
            (self._settings["density"],),
            (table,),
            {f"sim_{name}": value for name, value in self._settings.items()},
        )
        self._stop(" ".join(self._notes))

    def _stop(self, message: str, kind: str = "quiet") -> None:
        self._worker.cancel()
        self._set_running(False)
        self._status.value = text.paragraphs([message], kind)

    def _set_running(self, running: bool) -> None:
        self._run.disabled, self._cancel.disabled, self._progress.visible = running, not running, running


def _finished(study: Study) -> tuple[Study, list[Any]]:
    from kdeviz.charts.simulation import mean_figure, mise_figure

    return study, [mise_figure(study), mean_figure(study)]
