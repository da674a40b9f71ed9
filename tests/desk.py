"""The app's page with no browser, for tests of what its widgets do. All work is done at once, on the test's thread."""

import hashlib
import html
import re

import numpy as np
import panel as pn
from bokeh import models
from bokeh.document import Document

from kdeviz.model.links import read_query
from kdeviz.model.model import Model
from kdeviz.pipeline.sources import upload_key
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.page import team_folder
from kdeviz.ui.screen import Screen
from tests.browser import ChartReader


def _words(markup):
    return " ".join(html.unescape(re.sub(r"</?(p|div|td|th|tr|li|h\d)\b[^>]*>", " ", markup)).split())


def _without_tags(markup):
    return _words(re.sub(r"</?(?!(p|div|td|th|tr|li|h\d)\b)\w[^>]*>", "", markup))


def _visible(part):
    if part.visible:
        yield part
        for child in getattr(part, "objects", ()):
            yield from _visible(child)


class Desk(ChartReader):
    """It acts and reads as a `Visitor` does, by the words on screen, and like one finds nothing that is hidden."""

    def __init__(self, query, team):
        self.model = Model(team_folder(str(team)))
        self.model.start_from(read_query(query))
        self.frame = Screen(self.model, whole_page=True).frame
        self.root = self.frame.get_root(Document())

    def close(self):
        self.model.close()
        self.frame._cleanup(self.root)
        pn.state._views.pop(self.root.ref["id"])

    def parts(self, kind=pn.viewable.Viewable, label=None):
        found = (part for part in _visible(self.frame) if isinstance(part, kind))
        return [part for part in found if label is None or getattr(part, "label", None) == label]

    def control(self, label, kind=(pn.widgets.Select, pn.widgets.MultiChoice, pn.widgets.TextInput)):
        found = self.parts(kind, label)
        assert len(found) == 1 and not found[0].disabled, f"{label} is on screen {len(found)} times, or is disabled"
        return found[0]

    def _options(self, label):
        menu = self.control(label)
        written = html.unescape if isinstance(menu, pn.widgets.MultiChoice) else str
        return {written(words): value for words, value in menu.options.items()}

    def offered(self, label):
        return list(self._options(label))

    def choose(self, label, option):
        """In a menu of several, this adds the option."""
        menu, value = self.control(label), self._options(label)[option]
        menu.value = [*menu.value, value] if isinstance(menu, pn.widgets.MultiChoice) else value

    def choice(self, label):
        return next(words for words, value in self._options(label).items() if value == self.control(label).value)

    def type(self, label, text):
        self.control(label).param.update(value_input=text, value=text)

    def tick(self, label):
        box = self.control(label, pn.widgets.Checkbox)
        box.value = not box.value

    def click(self, label):
        button = self.control(label, (pn.widgets.Button, pn.widgets.Toggle))
        if isinstance(button, pn.widgets.Toggle):
            button.value = not button.value
        else:
            button.clicks += 1

    remove_chip = click

    def open_tab(self, name):
        (tabs,) = (part for part in self.parts(pn.widgets.RadioButtonGroup) if "tabs" in part.css_classes)
        tabs.value = tabs.options[name]

    def upload(self, name, content):
        self.model.open(upload_key([name], hashlib.sha256(content).hexdigest()), (content,))

    def export(self, item):
        """The text that the browser is asked to save or copy. A file's name is then in `file_name`."""
        (bridge,), asked = self.parts(Bridge), {}
        bridge.ask = asked.update
        menu = self.control("Export", pn.widgets.MenuButton)
        assert item in menu.items
        menu.clicked = item
        self.file_name = asked.get("name")
        return asked["text"].encode()

    def text(self):
        buttons = [part.label for part in self.parts((pn.widgets.Button, pn.widgets.Toggle, pn.widgets.Checkbox))]
        return [*(_without_tags(part.value) for part in self.parts(pn.widgets.StaticText)), *buttons]

    def sees(self, words):
        """Gives the whole text that holds them."""
        found = [text for text in self.text() if words in text]
        assert found, f"{words!r} is not in {self.text()}"
        return found[0]

    def rows(self, name):
        """Of the table with this class, with its header."""
        (table,) = (part for part in self.parts(pn.widgets.StaticText) if name in part.css_classes)
        lines = re.findall("(?s)<tr>(.*?)</tr>", table.value)
        return [list(map(html.unescape, re.findall("(?s)<t[dh]>(.*?)</t[dh]>", line))) for line in lines]

    def address(self):
        (bridge,) = self.parts(Bridge)
        return bridge.view["query"]

    def model_named(self, name):
        return self.root.select_one({"name": name})

    def titles(self):
        return "|".join(str(title.text) for title in self.root.select({"type": models.Title}))

    def axes(self):
        """The label of each, and the words at its ticks where it has its own."""
        every = self.root.select({"type": models.Axis})
        return [(axis.axis_label, list(axis.major_label_overrides.values())) for axis in every]

    def data(self, name="estimate"):
        source = self.model_named(name)
        assert source is not None, f"no source named {name}"
        return {key: np.asarray(values) for key, values in source.data.items()}

    def subtitle(self):
        return self.model_named("subtitle").text

    def legend(self):
        legends = self.model_named("density-chart").select({"type": models.Legend})
        return [item.label.value for one in legends for item in one.items]

    def hover_axis(self):
        return self.model_named("density-chart").select_one({"type": models.HoverTool}).formatters["@x"].args
