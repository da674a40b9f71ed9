"""Every setting under its one name, and all of them at one moment. The estimator and the chart declare their own."""

from collections.abc import Iterator, Mapping
from typing import Any

import param

from kdeviz.analysis.laws import LAWS
from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.windows import VOLATILITIES
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.api import Estimator
from kdeviz.data.datasets import Request
from kdeviz.data.groups import MOST_GROUPS, SPLITS
from kdeviz.data.preparing import MOST_SERIES
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError
from kdeviz.estimation.kernels import KERNELS
from kdeviz.estimation.parameters import (
    Affects,
    Checked,
    OneOf,
    Several,
    always,
    among,
    count_between,
    flag,
    is_count,
    is_finite,
    is_positive,
    name_or_none,
    names_of,
    some_of,
)
from kdeviz.estimation.rules.table import RULES
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.joint.settings import PAIRINGS, Outlines
from kdeviz.scene.layouts import LAYOUTS
from kdeviz.scene.options import Display

Asked = Mapping[str, Any]  # some settings by name, not yet tried on any data

TABS = ("density", "columns", "two-columns", "bandwidth", "risk", "simulation")
SECTIONS = ("chart", "smoothing", "confidence", "rows")
SIZES = (25, 50, 100, 250, 500, 1000, 2500, 10_000)
MOST_SMOOTHING = 4  # times the automatic width of a kernel in two columns; the least is its inverse
MOST_FITS = 20_000  # in one simulation
_VALUES = Affects.TWO_COLUMNS_TAB | Affects.BANDWIDTH_TAB
EVERY_TAB = _VALUES | Affects.COLUMNS_TAB | Affects.RISK_TAB


class Reading(param.Parameterized):
    """The overrides of `kdeviz.read`."""

    sheet = name_or_none(affects=EVERY_TAB)
    separator = name_or_none("The character between cells.")
    decimal = among(None, (None, ".", ","), "Whether 1,234 is a little over one or over a thousand.")
    dayfirst = among(None, (None, True, False), "Whether 03/04/2024 is in April.")
    encoding = name_or_none("The code page, such as cp1251.")
    types = name_or_none("The types of columns that were guessed wrongly, such as final=duration,code=text.")
    header = Checked(
        None,
        lambda value: value is None or value is False or (is_count(value, 1) and value is not True),
        "a line number, or off",
        doc="The line that holds the column names, or off if there is none.",
    )


class Selection(param.Parameterized):
    """The fields of a dataset's request."""

    column = name_or_none(affects=_VALUES | Affects.RISK_TAB)
    minus = name_or_none("A column to subtract, row by row.", affects=_VALUES | Affects.RISK_TAB)
    per = name_or_none("A column to divide by, after any is subtracted.", affects=_VALUES | Affects.RISK_TAB)
    up_to = name_or_none(
        "A column of upper ends, if each value is known only to lie from the column's up to that.",
        of_data=always,
        affects=_VALUES,
    )
    event = name_or_none(
        "A column that is 1 or true where a lifetime ended, or a condition such as status=2. "
        "The other rows lasted at least that long.",
        of_data=always,
        affects=_VALUES,
    )
    bins = flag(True, "Take a table of bins for the values that it counts.", of_data=always, affects=_VALUES)
    transform = OneOf(
        TRANSFORMS,
        affects=_VALUES | Affects.RISK_TAB,
        doc="What to make of the column first; returns follow time order.",
    )
    weights = name_or_none("A column that says how much each row counts.", affects=_VALUES | Affects.COLUMNS_TAB)
    weight_kind = OneOf(
        WEIGHT_KINDS,
        affects=_VALUES | Affects.COLUMNS_TAB,
        doc="Sampling weights undo unequal selection, frequencies count repeats, and analytic weights give precision.",
    )
    last = count_between(
        None, 1, 10**12, "Use only this many of the latest values.", affects=_VALUES, label="Last N values"
    )
    compare = Several(
        (),
        lambda value: isinstance(value, str),
        f"under {MOST_SERIES} names",
        MOST_SERIES - 1,
        affects=Affects.BANDWIDTH_TAB | Affects.RISK_TAB,
        doc="Draw these columns too, and compare them row by row.",
    )
    group = name_or_none(
        "Draw one curve for each label in this column, or for each period of its dates.",
        affects=EVERY_TAB,
        label="Split by",
    )
    period = among(
        None,
        (None, *SPLITS),
        "The period or the quantiles by which a column is grouped.",
        affects=_VALUES | Affects.COLUMNS_TAB,
    )
    order = Several(
        (),
        lambda value: isinstance(value, str),
        "labels",
        MOST_GROUPS,
        affects=Affects.TWO_COLUMNS_TAB,
        doc="By median, or the groups that come first. Those are drawn even if they are not among the largest.",
    )
    facet = name_or_none(
        "A second column to split by, into panels with shared axes.", affects=Affects.BANDWIDTH_TAB, label="Panels by"
    )
    subject = name_or_none(
        "A column that says whose each row is, such as a patient. Groups are then compared within each subject.",
        affects=Affects.TWO_COLUMNS_TAB | Affects.COLUMNS_TAB,
    )
    where = Several(
        (), lambda value: isinstance(value, str), "conditions such as depth>=10", affects=EVERY_TAB, label="Filter"
    )
    missing = Several(
        (),
        is_finite,
        "numbers",
        of_data=always,
        affects=EVERY_TAB,
        label="Missing-value codes",
        doc="Codes that stand for no value, such as -999.",
    )
    timezone = name_or_none(
        "The clock by which dated rows are shown, filtered and split, such as Europe/Paris.", affects=EVERY_TAB
    )


class Layout(param.Parameterized):
    """What is open. None of it changes the main chart."""

    tab = OneOf(TABS)
    theme = OneOf(["default", "dark"])
    sections = some_of((), SECTIONS)
    more = flag(False, "Opens every section of the sidebar.")
    ask = flag(False)
    chosen = Checked("", lambda value: isinstance(value, str), "names of settings, with commas between")
    laws = flag(False)
    moments = flag(False)
    preview = flag(False)
    selected_rows = flag(False)
    grid = flag(False)
    qq = among(None, (None, *LAWS), doc="Points on the diagonal mean that the distribution fits.")


class TwoColumns(Outlines):
    against = name_or_none(
        "The column along x. At first it is the one that goes most with the open one.", of_data=always
    )
    pairing = Checked(
        None,
        lambda value: value is None or value in PAIRINGS,
        f"one of {', '.join(PAIRINGS)}",
        always,
        doc="Where the rows lie, or how the open column changes along the other.",
    )
    smoothing = Checked(
        1.0,
        lambda value: is_positive(value) and 1 / MOST_SMOOTHING <= value <= MOST_SMOOTHING,
        f"from {1 / MOST_SMOOTHING} to {MOST_SMOOTHING}",
        always,
    )


class Risk(param.Parameterized):
    p = among(0.01, PROBABILITIES, "The share of days on which the loss should stay within the forecast.")
    window = among(WINDOWS[0], WINDOWS, "How many past days each forecast uses.")
    volatility = OneOf(VOLATILITIES, doc="EWMA scales past returns to the volatility of the coming day.")
    instrument = name_or_none("The one whose backtest is open, among several.", of_data=always)
    risk_anyway = flag(False, "Test a column that looks like neither prices nor returns.", of_data=bool)


class Simulation(param.Parameterized):
    sim_density = OneOf(TARGETS, doc="The true density that samples are drawn from.")
    sim_n = some_of((25, 100, 500), SIZES, "The sample sizes to try.")
    sim_kernel = some_of(("fejer-type", "gaussian"), KERNELS, "The kernels to compare on the same samples.")
    sim_bandwidth = some_of(("cv", "fourier-damped"), ("auto", *RULES), "The rules that choose h for each sample.")
    sim_auto = flag(False, "Beside the rules, try the automatic scale, bounds, correction and h.")
    sim_gamma = Checked(
        None,
        lambda value: value is None or is_positive(value),
        "a positive number",
        label="Gamma",
        doc="The Fejér-type smoothness.",
    )
    sim_runs = count_between(100, 2, 1000, "More runs give smaller standard errors.", label="Runs")
    sim_seed = count_between(0, 0, 2**32, "The same seed gives the same samples.", label="Seed")


GROUPS = (Reading, Selection, Estimator, Display, Layout, TwoColumns, Risk, Simulation)
PARAMETERS = {name: group.param[name] for group in GROUPS for name in names_of(group)}
DEFAULTS = {name: parameter.default for name, parameter in PARAMETERS.items()}
READING, SELECTION = frozenset(names_of(Reading)), frozenset(names_of(Selection))
DRAWN = frozenset([*SELECTION, *names_of(Estimator), *names_of(Display)])  # what the main chart depends on
CHOOSABLE = frozenset(name for name, setting in PARAMETERS.items() if setting.chosen)
OF_THE_SCREEN = frozenset(names_of(Layout)) - {"tab", "chosen"}  # the theme, and what is folded
OF_H = frozenset(("bandwidth", "adjust"))  # those that set h alone


def affecting(what: Affects) -> frozenset[str]:
    return frozenset(name for name, setting in PARAMETERS.items() if what in setting.affects)


def require_within_limits(name: str, value: Any) -> None:
    """Those on what a browser may ask."""
    most = PARAMETERS[name].most if name in PARAMETERS else None
    if most is not None and value is not None and value > most:
        raise KdevizError(f"{name} can be at most {most:,} here, not {value:,}.")


def suits_one_column(name: str, value: Any) -> bool:
    return bool(PARAMETERS[name].of_data(value))


def suits_one_table(name: str, value: Any) -> bool:
    return name in READING or name in SELECTION or suits_one_column(name, value)


def general(settings: Asked) -> dict[str, Any]:
    """Those that make sense for any data."""
    return {name: value for name, value in settings.items() if not suits_one_table(name, value)}


class Snapshot(Mapping[str, Any]):
    """Every setting at one moment. It never changes, so a worker thread can read it."""

    def __init__(self, values: Asked) -> None:
        self._values = {**DEFAULTS, **values}

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def but(self, **changes: Any) -> "Snapshot":
        return Snapshot(self._values | changes)

    @property
    def has_several(self) -> bool:
        """Groups, panels, or compared columns."""
        return bool(self["group"] or self["facet"] or self["compare"])

    @property
    def request(self) -> Request:
        return Request(
            **{name: self[name] for name in SELECTION},
            most_groups=LAYOUTS[self["layout"] if self["group"] else "overlay"].most_groups,
        )

    @property
    def estimator(self) -> dict[str, Any]:
        """The keywords of `kde`."""
        return {name: self[name] for name in SETTING_NAMES}

    def differences(self, other: "Snapshot") -> set[str]:
        """Among the settings that the main chart depends on."""
        return {name for name in DRAWN if self[name] is not other[name] and self[name] != other[name]}
