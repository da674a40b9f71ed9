"""python -m tests.installed COMMAND checks that an installed kdeviz, run outside the checkout, serves every example."""

import shlex
import sys
import tempfile

from kdeviz.reading.examples import EXAMPLES
from tests.browser import Visitor, chromium, running, until

command = f"{shlex.quote(sys.argv[1])} --no-browser --port $PORT"
with tempfile.TemporaryDirectory() as elsewhere, running(command, cwd=elsewhere) as process, chromium() as browser:
    visitor = Visitor(browser).go(process.url + "?moments=true")  # the section that names the data's source
    for example in EXAMPLES.values():
        visitor.choose("Source", example.title)
        visitor.sees(example.credit)
        until(lambda e=example: visitor.count() == (e.last or e.load()[e.column].count()))
    assert visitor.problems == [], visitor.problems
print(f"The installed command serves all {len(EXAMPLES)} examples.")
