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


def test_the_chosen_column_and_split_outlast_their_mended_names(operate):
    rows = [f"{'ab'[number % 2]},{number % 7 + number / 70},{number % 11 + number / 50}" for number in range(50)]
    desk = operate()
    desk.upload("sites.csv", "\n".join(["Рост,x,Вес", *rows]).encode("cp1251"))
    height, _, weight = desk.model.source.table
    assert weight != "Вес"
    desk.choose("Column", weight)
    desk.choose("Split by", height)
    desk.click(next(words for words in desk.text() if words.endswith("(cp1251)")))
    assert (desk.choice("Column"), desk.choice("Split by"), sorted(desk.legend())) == ("Вес", "Рост", ["a", "b"])
    assert not desk.model.notices
