"""The model's phases, with no browser: jobs wait in a queue until the test lets them run."""

import math

import pytest

from kdeviz.model import model as module
from kdeviz.model import scheduler
from kdeviz.model.links import Link
from kdeviz.model.model import Model
from kdeviz.model.phases import Event, Phase
from kdeviz.model.workers import Worker
from kdeviz.pipeline.sources import given_source

AT_REST = [Phase.PREPARING, Phase.DRAWING, Phase.FINISHING, Phase.DRAGGING, Phase.HELD, Phase.IDLE]


@pytest.mark.parametrize("phase", AT_REST)
@pytest.mark.parametrize(
    ("event", "then"),
    [
        (Event.OPEN, Phase.READING),
        (Event.SELECT, Phase.PREPARING),
        (Event.CHANGE, Phase.DRAWING),
        (Event.DRAG, Phase.DRAGGING),
        (Event.FAILED, Phase.IDLE),
    ],
)
def test_an_act_starts_its_work_from_any_phase(phase, event, then):
    assert phase.after(event) is then


@pytest.mark.parametrize("event", [Event.SELECT, Event.CHANGE, Event.DRAG, Event.DRAWN, Event.FINISHED, Event.FAILED])
def test_only_the_file_ends_the_reading(event):
    assert Phase.READING.after(event) is Phase.READING


class Queued(Worker):
    def submit(self, job, done, delay=0, now=False):
        self.order = None if now else (job, done)
        if now:
            super().submit(job, done, now=True)

    def cancel(self):
        self.order = None


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setattr(module, "Worker", Queued)
    monkeypatch.setattr(scheduler, "Worker", Queued)
    monkeypatch.setattr(scheduler, "INLINE_POINTS", 0)
    model = Model()
    model.start(given_source({"a": [1, 2, 4, 8], "b": [1, 3, 4, 9]}, {}), {})
    return model


def phases(model):
    """Run the waiting jobs one by one. Gives the phase before the first and after each."""
    seen = [model.phase]
    workers = [*model._workers, *vars(model._scheduler).values()]
    while waiting := [worker for worker in workers if getattr(worker, "order", None)]:
        waiting[0].submit(*waiting[0].order, now=True)
        seen.append(model.phase)
    return seen


def test_the_first_chart_is_drawn_at_once_and_finished_later(model):
    assert model.drawing.density.n == 4 and model.finished is None
    assert phases(model) == [Phase.FINISHING, Phase.IDLE]
    assert model.finished is model.drawing


@pytest.mark.parametrize("settings", [{"adaptive": 5}, {"points": 20_000}, {"layout": "ridgeline"}])
def test_a_link_with_settings_is_not_drawn_while_its_page_is_built(model, settings):
    plain, linked = Model(), Model()
    plain.start_from(Link("faithful", {"column": "waiting", "tab": "risk"}, []))
    linked.start_from(Link("faithful", settings | {"tab": "risk"}, []))
    assert plain.drawing is not None and linked.drawing is None and linked.state["tab"] == "risk"
    assert phases(linked) == [Phase.READING, Phase.PREPARING, Phase.DRAWING, Phase.FINISHING, Phase.IDLE]
    assert settings.items() <= linked.finished.values.items()


def test_an_upload_that_overtakes_its_link_gets_the_links_settings(model):
    linked = Model()
    linked.start_from(Link("upload:a.csv", {"kernel": "epan2"}, []))
    linked.open("upload:a.csv", (b"x\n1\n2\n4\n",))
    phases(linked)
    assert (linked.finished.density.n, linked.finished.values["kernel"]) == (3, "epan2")


def test_each_change_starts_at_the_first_step_that_it_outdates(model):
    model.change(kernel="epan2")
    assert phases(model) == [Phase.DRAWING, Phase.FINISHING, Phase.IDLE]
    model.change(column="b")
    assert model.busy and phases(model) == [Phase.PREPARING, Phase.DRAWING, Phase.FINISHING, Phase.IDLE]
    model.change(tab="risk")
    assert not model.busy and phases(model) == [Phase.IDLE]


def test_the_axes_hold_from_the_first_move_until_the_slider_is_let_go(model):
    model.slide(2.0, held=True)
    assert phases(model) == [Phase.DRAGGING, Phase.HELD, Phase.HELD]
    assert model.phase.holds_axes and model.finished.density.h == 2
    model.slide(3.0, held=False)
    assert phases(model) == [Phase.DRAWING, Phase.FINISHING, Phase.IDLE]


def test_a_quick_move_comes_finished_once_the_slider_is_let_go(model, monkeypatch):
    phases(model)
    monkeypatch.setattr(scheduler, "INLINE_POINTS", math.inf)
    model.slide(2.0, held=True)
    assert model.phase is Phase.HELD and model.drawing.density.h == 2 and model.drawing.findings is None
    model.slide(3.0, held=False)
    assert phases(model) == [Phase.IDLE] and model.finished is model.drawing and model.finished.density.h == 3


def test_a_drawing_that_is_cached_needs_no_job(model):
    phases(model)
    first = model.finished
    model.change(kernel="epan2")
    phases(model)
    model.change(kernel="gaussian")
    assert phases(model) == [Phase.IDLE] and model.finished.scene is first.scene


def test_any_other_change_ends_a_drag(model):
    model.slide(2.0, held=True)
    model.change(histogram=True)
    assert phases(model) == [Phase.DRAWING, Phase.FINISHING, Phase.IDLE]


def test_a_change_waits_for_the_file_and_then_applies_to_it(model):
    model.open("upload:a.csv", (b"x\n1\n2\n4\n",))
    model.change(kernel="epan2")
    assert phases(model)[:2] == [Phase.READING, Phase.PREPARING]
    assert (model.phase, model.finished.density.n, model.finished.values["kernel"]) == (Phase.IDLE, 3, "epan2")


def test_a_file_that_cannot_be_read_leaves_the_data_and_the_waiting_change(model):
    model.open("upload:a.csv", (b"",))
    model.change(kernel="epan2")
    assert phases(model)[-1] is Phase.IDLE
    assert "empty" in model.error and (model.finished.density.n, model.finished.values["kernel"]) == (4, "epan2")


def test_a_failure_keeps_the_last_drawing(model):
    last = model.drawing
    model.change(bounds=(3, None))
    assert phases(model) == [Phase.DRAWING, Phase.IDLE]
    assert model.drawing is last and "below the lower bound" in model.error


def test_what_a_visitor_sets_while_settings_are_being_chosen_stays(model):
    model.choose_automatically()
    model.change(bounds=(0, None))
    model.slide(9.0, held=False)  # of the chart that is on its way out
    phases(model)
    assert model.finished.values["bounds"] == (0, None) and model.finished.density.h != 9
