"""What an explorer is doing, and what moves it on.

    STARTING ─drawn─┐
    READING ─read─► PREPARING ─change─► DRAWING ─drawn─► FINISHING ─finished─► IDLE
                                        DRAGGING ─drawn─► HELD

From any phase, a visitor's act starts the work that it needs, and a failure ends in IDLE. The exceptions are listed
in `_EXCEPT`.
"""

from enum import Enum, auto


class Phase(Enum):
    STARTING = auto()  # a quick first chart is drawn before the page exists, so nothing goes to a thread
    READING = auto()  # a file becomes a table
    PREPARING = auto()  # rows become samples, and any automatic settings are chosen
    DRAWING = auto()  # samples become curves
    FINISHING = auto()  # the curves are shown; bands, peaks and the summary are to come
    DRAGGING = auto()  # as DRAWING, with a hand on the slider
    HELD = auto()  # the hand is still on the slider, and its curves are shown
    IDLE = auto()

    @property
    def holds_axes(self) -> bool:
        return self in (Phase.DRAGGING, Phase.HELD)

    def after(self, event: "Event") -> "Phase":
        return _EXCEPT.get((self, event), _USUALLY[event])


class Event(Enum):
    START = auto()
    OPEN = auto()  # other data were asked for
    READ = auto()  # they came, or could not be read
    SELECT = auto()  # a change that needs new samples
    CHANGE = auto()  # any other change of the chart, or the slider let go
    DRAG = auto()
    DRAWN = auto()
    FINISHED = auto()
    FAILED = auto()


_USUALLY = {
    Event.START: Phase.STARTING,
    Event.OPEN: Phase.READING,
    Event.READ: Phase.PREPARING,
    Event.SELECT: Phase.PREPARING,
    Event.CHANGE: Phase.DRAWING,
    Event.DRAG: Phase.DRAGGING,
    Event.DRAWN: Phase.FINISHING,
    Event.FINISHED: Phase.IDLE,
    Event.FAILED: Phase.IDLE,
}
_EXCEPT: dict[tuple[Phase, Event], Phase] = {
    # Only its first drawing, or a failure, ends the start.
    **{(Phase.STARTING, event): Phase.STARTING for event in (Event.READ, Event.SELECT, Event.CHANGE)},
    # Changes wait for the data that are on their way.
    **{(Phase.READING, event): Phase.READING for event in Event if event not in (Event.READ, Event.START)},
    (Phase.DRAGGING, Event.DRAWN): Phase.HELD,
    (Phase.HELD, Event.FINISHED): Phase.HELD,
}
