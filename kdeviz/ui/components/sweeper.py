"""Lets the browser free the figures that a tab has replaced."""

from panel.custom import JSComponent

from kdeviz.ui.components import script
from kdeviz.ui.layout import styled


class Sweeper(JSComponent):
    """Unseen. Put one in any layout whose figures are replaced; sweeper.js says what would hold on to them."""

    _esm = script("sweeper")

    def __init__(self) -> None:
        super().__init__(styles={"display": "none"}, **styled(stretch=False))
