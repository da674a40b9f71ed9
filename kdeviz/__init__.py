"""Kernel density estimates that are right on any data and instant at any size."""

from kdeviz.errors import KdevizError, KdevizWarning

__version__ = "0.1.0"
__all__ = ["KdevizError", "KdevizWarning"]
