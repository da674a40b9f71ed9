import kdeviz
from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare


def test_the_note_gives_the_h_that_groups_are_drawn_with():
    table = kdeviz.read("example:penguins")
    whole, split = (
        choose_for(prepare(table, Request(column="flipper_length_mm", group=g)), {}) for g in (None, "species")
    )
    assert whole.settings["bandwidth"] != split.settings["bandwidth"]
    assert f"h = {split.settings['bandwidth']:.3g}," in split.note
