import gzip
import http.client
from urllib.parse import urlsplit

import pytest
from panel.io.resources import DIST_DIR

from tests.benchmarks.link import slow_link

BUNDLE, BUNDLE_PATH = "/static/extensions/panel/panel.min.js", DIST_DIR / "panel.min.js"


def ask(server, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(server).netloc, timeout=30)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    answer = connection.getresponse()
    return answer.status, answer.headers, answer.read()


def test_a_script_is_compressed_for_those_who_accept_it(server):
    status, headers, body = ask(server, f"{BUNDLE}?version", Accept_Encoding="gzip, br")
    assert (status, headers["Content-Encoding"], gzip.decompress(body)) == (200, "gzip", BUNDLE_PATH.read_bytes())
    assert "javascript" in headers["Content-Type"] and "max-age" in headers["Cache-Control"]
    assert ask(server, BUNDLE, "HEAD", Accept_Encoding="gzip")[1]["Content-Length"] == str(len(body))
    assert ask(server, BUNDLE, Accept_Encoding="gzip", If_None_Match=headers["Etag"])[0] == 304
    _, headers, body = ask(server, BUNDLE)
    assert (headers["Content-Encoding"], body) == (None, BUNDLE_PATH.read_bytes())
    assert set(headers["Vary"].split(", ")) == {"Accept-Encoding"}


@pytest.mark.parametrize("path", ["/static/js/none.js", "/static/extensions/none/none.js"])
def test_a_missing_script_is_not_found(server, path):
    assert ask(server, path, Accept_Encoding="gzip")[0] == 404


def test_a_first_visit_is_small_and_fetches_no_script_twice(visit, server):
    with slow_link(round_trip=0, bits_per_second=1e10) as link:
        link.target = server
        visitor = visit(link.url)
        assert 5e5 < link.received < 1.4e6
        fetched = visitor.page.evaluate("performance.getEntriesByType('resource').map(({name}) => name)")
        scripts = [address for address in fetched if ".js" in address]
        assert len(scripts) == len(set(scripts)) and not any("-gl" in one or "-tables" in one for one in scripts)
        visitor.context.close()
