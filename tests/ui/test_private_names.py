"""The five names that we use and Panel or Bokeh does not publish. Each test fails when its name moves."""

import re
import subprocess
import sys

import panel as pn
from bokeh.document import Document
from panel.io.resources import DIST_DIR
from pyviz_comms import JupyterComm

from kdeviz.ui.notebook.outbox import Outbox
from tests.browser import ROOT

PRIVATE = {"_http", "_loaded", "_get_model", "_comm", "_document_changed"}
INHERITED = {"_layers"}  # from a class of our own
PUBLISHED = {
    "_replace",
    "_esm",
    "_stylesheets",
    "_handle_msg",
    "_send_msg",
}  # by namedtuple, and by Panel's JSComponent


def test_there_are_no_others():
    used = set()
    for path in (path for folder in ("ui", "hosting", "charts") for path in (ROOT / "kdeviz" / folder).rglob("*")):
        if path.suffix == ".js":
            used |= set(re.findall(r"\b_[a-z]\w*", path.read_text(encoding="utf-8")))
        elif path.suffix == ".py":
            code = path.read_text(encoding="utf-8")
            own = INHERITED | set(re.findall(r"(?:def |^\s+)(_[a-z]\w*)", code, re.MULTILINE))
            own |= {
                name
                for line in re.findall(r"^\s+(self\..*?) = ", code, re.MULTILINE)
                for name in re.findall(r"self\.(_\w+)", line)
            }
            used |= set(re.findall(r"\.(_[a-z]\w*)", code)) - own | set(re.findall(r"super\(\)\.(_[a-z]\w*)", code))
    assert used - PUBLISHED == PRIVATE


def test_a_servers_http_hands_requests_to_a_callback():
    script = """
from panel.io.server import get_server
from tornado.web import Application
assert isinstance(get_server({"/": lambda: "a"}, address="127.0.0.1")._http.request_callback, Application)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_extension_says_whether_it_is_loaded():
    script = (
        "import panel as pn; assert pn.extension._loaded is False; pn.extension(); assert pn.extension._loaded is True"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_get_model_is_given_the_comm_of_a_notebooks_output():
    outbox = Outbox()
    root = pn.Column(outbox).get_root(Document(), JupyterComm())
    assert list(outbox._waiting) == [root.id]


def test_panel_sends_at_once_through_a_jupyter_comm_that_has_its_inner_comm():
    comm, document, sent = JupyterComm(), Document(), []
    assert comm._comm is None
    comm._comm, comm.send = object(), sent.append
    document.hold()
    document.title = "changed"
    pn.io.notebook.push(document, comm)
    assert "changed" in sent[-1]


def test_the_browsers_comm_manager_reports_through_document_changed():
    bundle = (DIST_DIR / "panel.min.js").read_text(encoding="utf-8")
    assert re.search(r"=>this\._document_changed\(\w+\)", bundle) and re.search(r"[};]msg_handler\(\w+\)\{", bundle)
