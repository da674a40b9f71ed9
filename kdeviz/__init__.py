"""Kernel density estimates that are right on any data and instant at any size.

The names in `__all__` are the public API. Every module under this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kdeviz.errors import KdevizError, KdevizWarning

if TYPE_CHECKING:
    from kdeviz.analysis.risk.backtests import backtest
    from kdeviz.analysis.risk.forecasts import value_at_risk
    from kdeviz.analysis.simulation.study import simulate
    from kdeviz.api import Estimator, kde
    from kdeviz.charts.chart import Chart
    from kdeviz.comparing import compare
    from kdeviz.estimation.samples.sample import Sample
    from kdeviz.explaining import explain
    from kdeviz.joint_api import kde2d
    from kdeviz.plotting import plot
    from kdeviz.reading.reader import read
    from kdeviz.reporting import report
    from kdeviz.ui.explorer import Explorer

__version__ = "0.3.0"
__all__ = [
    "Chart",
    "Estimator",
    "Explorer",
    "KdevizError",
    "KdevizWarning",
    "Sample",
    "backtest",
    "compare",
    "explain",
    "kde",
    "kde2d",
    "plot",
    "read",
    "report",
    "simulate",
    "value_at_risk",
]

# Imported on first use, so that a plain estimate loads neither pandas nor a plotting package, and --help not NumPy.
_HOMES = {
    "Chart": "charts.chart",
    "Estimator": "api",
    "Explorer": "ui.explorer",
    "Sample": "estimation.samples.sample",
    "backtest": "analysis.risk.backtests",
    "compare": "comparing",
    "explain": "explaining",
    "kde": "api",
    "kde2d": "joint_api",
    "plot": "plotting",
    "read": "reading.reader",
    "report": "reporting",
    "simulate": "analysis.simulation.study",
    "value_at_risk": "analysis.risk.forecasts",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kdeviz' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f"kdeviz.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
