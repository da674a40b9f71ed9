"""The tests' own checks can fail."""

import numpy as np
import pytest

from tests import faults
from tests.browser import running, until


@pytest.mark.parametrize("value", [False, np.False_, None, 0, [], ""])
def test_until_takes_nothing_false_for_true(value):
    with pytest.raises(AssertionError, match="did not come true"):
        until(lambda: value, seconds=0)


def test_an_error_on_any_page_of_a_visitor_is_a_fault(visit):
    visitor = visit("about:blank", chart=False)
    visitor.page.evaluate("setTimeout(() => { throw new Error('thrown') })")
    visitor.context.new_page().evaluate("{ Promise.reject(new Error('rejected')); null }")
    until(lambda: visitor.page.evaluate("1") and len(visitor.problems) == 2)
    assert sorted(fault.split()[1] for fault in faults.take_faults()) == ["rejected", "thrown"]


def test_a_traceback_in_a_servers_log_is_a_fault():
    with running("""sh -c 'python -c 1/0; exec python -m http.server -b 127.0.0.1 $PORT'""", ready=""):
        (fault,) = faults.take_faults()
    assert "ZeroDivisionError" in fault and faults.take_faults() == []


@pytest.mark.parametrize(
    ("caller", "stopping", "count"), [("on_close", True, 0), ("on_message", True, 1), ("on_close", False, 1)]
)
def test_only_a_socket_that_closes_as_bokeh_stops_is_no_fault(tmp_path, caller, stopping, count):
    (log := tmp_path / "log").touch()
    faults.watch_log(log)
    if stopping:
        faults.expect_stop(log)
    log.write_text(f"""Traceback (most recent call last):
  File "bokeh/server/views/ws.py", line 322, in {caller}
    self.connection.session.notify_connection_lost()
    ^^^^^^^^^^^^^^^^^^^^^^^
  File "bokeh/server/connection.py", line 64, in session
    assert self._session is not None
AssertionError
""")
    if not stopping:
        faults.expect_stop(log)
    assert len(faults.take_faults()) == count
