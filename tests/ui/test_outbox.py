"""What a notebook's output is sent, without a notebook."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import ColumnDataSource
from panel.io.notebook import push
from pyviz_comms import JupyterComm

import kdeviz
from kdeviz.ui.notebook.outbox import Outbox


def fragments_of_an_update(values):
    """The calls of `send` that Panel makes for it."""
    document, source, calls = Document(), ColumnDataSource({"x": []}), []
    document.add_root(source)
    document.hold()
    source.data = {"x": values}
    push(document, SimpleNamespace(_comm=True, send=lambda *parts, **named: calls.append((parts, named))))
    return calls


def test_updates_stay_whole_when_another_thread_opens_the_output_and_sends_in_the_middle_of_one():
    first, second, sent = fragments_of_an_update(np.arange(5.0)), fragments_of_an_update(["a"]), []
    comm, outbox = JupyterComm(), Outbox()
    comm.send = lambda *parts, **named: sent.append((parts, named))
    root = pn.Column(outbox).get_root(Document(), comm)

    def send(fragments):
        for parts, named in fragments:
            comm.send(*parts, **named)

    send(second + first[:1])
    assert sent == []
    with ThreadPoolExecutor(1) as other:
        other.submit(outbox._handle_msg, root.id).result()
        other.submit(send, second).result()
    send(first[1:])
    assert len(first) > len(second) and sent == second + second + first


@pytest.mark.parametrize("part", ["kernel", "plugin", "bandwidth", "where", "chart", "summary", "whole"])
def test_an_output_of_any_part_holds_its_updates_until_it_is_drawn(part):
    explorer, comm, sent = kdeviz.Explorer("example:faithful"), JupyterComm(), []
    parts = {**explorer.widgets, "chart": explorer.chart, "summary": explorer.summary, "whole": pn.panel(explorer)}
    comm.send = lambda *parts, **named: sent.append(parts)
    root = parts[part].get_root(Document(), comm)
    for given, named in fragments_of_an_update(["a"]):
        comm.send(*given, **named)
    assert sent == [] and sum(getattr(model, "class_name", "") == "Outbox" for model in root.references()) == 1
