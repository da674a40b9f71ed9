"""Panel components for what Panel has no widget for. Each has its script beside it, and its look in styles/."""

from pathlib import Path


def script(name: str) -> str:
    """Given a path, Panel would read the file again for each page."""
    return Path(__file__).with_name(f"{name}.js").read_text(encoding="utf-8")
