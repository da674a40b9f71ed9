"""Style sheets. Each Panel object is drawn in a shadow root of its own, so each is given the sheet for its kind."""

from pathlib import Path


def sheet(name: str) -> str:
    return Path(__file__).with_name(f"{name}.css").read_text(encoding="utf-8")


BUTTON, CHOICES, FIELD, TEXT = map(sheet, ("button", "choices", "field", "text"))
FIGURES, FRAME, LAYOUT, LEGEND = map(sheet, ("figures", "frame", "layout", "legend"))
