"""Style sheets. Each Panel object is drawn in a shadow root of its own, so each is given the sheet for its kind."""

from pathlib import Path

BUTTON, CHOICES, FIELD, FRAME, LAYOUT, LEGEND, TEXT = (
    Path(__file__).with_name(f"{name}.css").read_text(encoding="utf-8")
    for name in ("button", "choices", "field", "frame", "layout", "legend", "text")
)
