"""What goes wrong beside a test's own checks: errors on a page, and tracebacks in a server's log.

conftest.py asks for them after each test, so that one fails the test in which it happens.
"""

import re
from pathlib import Path

_TRACEBACK = re.compile(r"^.*\n?Traceback \(most recent call last\):\n(?:[ \t].*\n)*.*", re.MULTILINE)
# Bokeh 3.10 lets go of its sessions when it is told to stop, and fails if a page's socket closes just then.
_CLOSED_AS_BOKEH_STOPS = re.compile(r"in on_close\n(?: {4}.*\n)*.*in session\n +assert self\._session is not None")
_logs = {}  # how many bytes of each have been looked at
_stops = {}  # how many bytes each had when its server was told to stop
_pages = []


def watch_log(path):
    _logs[Path(path)] = 0


def expect_stop(path):
    _stops[path] = path.stat().st_size


def watch_page(page):
    """Of anything with a list of `problems`, from which a test may take those that it has caused on purpose."""
    _pages.append(page)


def take_faults():
    """Those since the last call."""
    found = []
    for page in _pages:
        found += page.problems
        page.problems.clear()
    for path, seen in _logs.items():
        news = path.read_bytes()[seen:] if path.exists() else b""
        _logs[path] += len(news)
        stop = max(_stops[path] - seen, 0) if path in _stops else len(news)
        serving, stopping = (_TRACEBACK.findall(part.decode(errors="replace")) for part in (news[:stop], news[stop:]))
        found += serving + [traceback for traceback in stopping if not _CLOSED_AS_BOKEH_STOPS.search(traceback)]
    return found


def forget_pages():
    _pages.clear()
