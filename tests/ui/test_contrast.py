"""The states of the gallery that have colours of their own. `python -m tests.gallery` checks them all."""

import pytest

from tests.browser import Visitor
from tests.gallery import STATES, THEMES, faint_words, gallery_server, show

pytestmark = pytest.mark.long
NAMES = [name for name in STATES if name.startswith(("menu", "dialog", "toast", "error-link", "login-wrong"))]


@pytest.fixture(scope="module")
def url(browser):
    with gallery_server() as address:
        yield address


@pytest.mark.parametrize("theme", THEMES)
@pytest.mark.parametrize("name", NAMES)
def test_all_words_can_be_read(browser, url, name, theme):
    visitor = Visitor(browser, permissions=["clipboard-read", "clipboard-write"])
    with visitor.context:
        show(visitor, url, name, theme)
        assert faint_words(visitor) == []
