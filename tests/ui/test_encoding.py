"""A guessed code page is seen on every tab, and changed in a click."""

from tests import direct

PRICES = "\n".join(["Цена", *map(str, direct.make_sample("normal", 50).round(4))]).encode("cp1251")


def test_the_note_shows_on_another_tab_and_a_button_reads_the_file_again(operate):
    desk = operate()
    assert not any("which is a guess" in words for words in desk.text())
    desk.upload("prices.csv", PRICES)
    desk.open_tab("Columns")
    desk.sees("read as cp1252, which is a guess")
    desk.click("Цена (cp1251)")
    assert "encoding=cp1251" in desk.address() and desk.choice("Column") == "Цена"
    assert not any("which is a guess" in words for words in desk.text())
