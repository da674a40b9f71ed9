"""Panel components for what Panel has no widget for. Each has its script beside it, and its look in styles/."""

from pathlib import Path


def script(name: str) -> str:
    """A component's script after its parts, if it has any: a notebook has nowhere to import them from.

    Given a path, Panel would read the file again for each page.
    """
    here = Path(__file__).parent
    files = [*sorted(here.glob(f"{name}_parts/*.js")), here / f"{name}.js"]
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
