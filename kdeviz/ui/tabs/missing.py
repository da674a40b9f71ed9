"""What a link shows while it is not open: its upload has to be given again, or its opening was cancelled."""

from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.pipeline.sources import FIRST, name_in
from kdeviz.ui import text
from kdeviz.ui.components.upload import Upload
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, row, stack, styled
from kdeviz.wording import quoted


def unopened_link(model: Model) -> Viewable:
    """If this browser has kept the file, it sends it by itself."""

    def words() -> str:
        link = model.loader.unopened
        name = quoted(name_in(link.data) if link and link.data else "")
        why = f"This link shows an uploaded file, {name}, which is needed again: drop it here, and the view will open."
        return text.paragraphs([why if model.loader.missing else f"This link's data, {name}, are not open."], "reading")

    def try_again() -> None:
        if link := model.loader.unopened:
            model.restore(link)

    form, upload = Form(model), Upload(model, styles={"--drop-height": "30vh"}, **styled())
    again = form.keep(button("Open them", try_again, "filled"), visible=lambda: not model.loader.missing)
    missing = {"wanted": lambda: model.loader.missing, "visible": lambda: model.loader.missing}
    return stack(
        form.keep(text.pane(), value=words),
        form.keep(upload, shown=lambda: model.source.key, **missing),
        row(again, button("Open an example instead", lambda: model.open(FIRST), "act")),
        classes="form",
    )
