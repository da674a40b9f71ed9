"""What a link to an upload shows until its file is given again."""

from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.model.sources import FIRST, UPLOAD
from kdeviz.ui import text
from kdeviz.ui.components.upload import Upload
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, stack, styled
from kdeviz.wording import quoted


def missing_file(model: Model) -> Viewable:
    """If this browser has kept the file, it sends it by itself."""

    def words() -> str:
        name = quoted(model.loader.missing.removeprefix(UPLOAD))
        why = f"This link shows an uploaded file, {name}, which is needed again: drop it here, and the view will open."
        return text.paragraphs([why], "reading")

    form, upload = Form(model), Upload(model.open, model.fail, styles={"--drop-height": "30vh"}, **styled())
    return stack(
        form.keep(text.pane(), value=words),
        form.keep(upload, wanted=lambda: model.loader.missing),
        button("Open an example instead", lambda: model.open(FIRST), "act"),
        classes="form",
    )
