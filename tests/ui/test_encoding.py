"""A guessed code page is seen on every tab, and changed in a click."""

from kdeviz.model.model import Model
from kdeviz.ui.screen import Screen
from tests import direct
from tests.browser import until

PRICES = "\n".join(["Цена", *map(str, direct.make_sample("normal", 50).round(4))]).encode("cp1251")


def test_a_button_reads_the_file_again_and_the_note_goes():
    model = Model(None)
    line = Screen(model, whole_page=False)._encodings.layout
    assert not line.visible
    model.open("upload:prices.csv", (PRICES,))
    until(lambda: line.visible)
    (button,) = [part for part in line if getattr(part, "label", "") == "Цена (cp1251)"]
    button.clicks += 1
    until(lambda: not line.visible)
    assert model.state["encoding"] == "cp1251" and model.state["column"] == "Цена"


def test_the_note_shows_on_another_tab(visit, server):
    visitor = visit(server)
    visitor.upload("prices.csv", PRICES)
    visitor.sees("read as cp1252, which is a guess")
    visitor.open_tab("Columns")
    visitor.click("Цена (cp1251)")
    until(lambda: "cp1251" in str(visitor.address()) and "which is a guess" not in visitor.text())
