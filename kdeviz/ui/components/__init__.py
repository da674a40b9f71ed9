"""Panel components for what Panel has no widget for. Each has a script and a style sheet beside it."""

from pathlib import Path


def beside(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
