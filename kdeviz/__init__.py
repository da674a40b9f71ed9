"""Kernel density estimates that are right on any data and instant at any size.

The names in `__all__` are the public API. Every module under this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kdeviz.api import Estimator, kde
from kdeviz.errors import KdevizError, KdevizWarning
from kdeviz.estimation.sample import Sample

__version__ = "0.1.0"
__all__ = ["Estimator", "KdevizError", "KdevizWarning", "Sample", "kde"]
