"""The app, for `panel serve kdeviz/app.py`."""

from kdeviz.ui.page import make_page

make_page().servable(title="kdeviz")
