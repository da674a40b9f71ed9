"""How far the passes over a large table have come, and the button that cancels them."""

import panel as pn
from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.ui import styles, text
from kdeviz.ui.layout import button, row, styled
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
            words.value, bar.value = (
                text.paragraphs([f"{progress.task}: {progress.share:.0%}"]),
                int(100 * progress.share),
            )
        self.layout.visible = bool(progress)

    def _parts(self) -> list[Viewable]:
        bar = pn.indicators.Progress(value=0, width=140, **styled(styles.PROGRESS, stretch=False))
        return [text.pane(stretch=False), bar, button("Cancel", self._model.cancel_passes, "act")]
