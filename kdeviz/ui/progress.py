"""How far long work has come, and the button that cancels it."""

from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.ui import text
from kdeviz.ui.layout import button, row
from kdeviz.ui.loops import soon


class ProgressLine:
    """Of several passes, it shows the one that began first. Most visitors never see it, so it is built when needed."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.layout = row(classes="progress", visible=False)
        model.param.watch(lambda *_: soon(self._show), "passes")

    def _show(self) -> None:
        if progress := next(iter(self._model.passes.values()), None):
            self.layout.objects = self.layout.objects or self._parts()
            words, bar, _ = self.layout.objects
            words.value = text.paragraphs([f"{progress.task}: {progress.share:.0%}"])
            bar.value = text.progress_bar(progress.share)
        self.layout.visible = bool(progress)

    def _parts(self) -> list[Viewable]:
        return [text.pane(stretch=False), text.pane(stretch=False), button("Cancel", self._model.cancel_passes, "act")]
