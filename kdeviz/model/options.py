"""Everything that a visitor can choose besides the estimator's settings, and the limits on what a browser may ask."""

import math
from collections.abc import Callable, Collection
from typing import Any

import param

from kdeviz.analysis.laws import FIT_METHODS, LAWS
from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.windows import VOLATILITIES
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.data.datasets import MOST_SERIES
from kdeviz.data.groups import SPLITS
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError
from kdeviz.estimation import bands
from kdeviz.estimation.kernels import KERNELS
from kdeviz.estimation.parameters import Checked, OneOf, always, flag, is_count, is_positive
from kdeviz.estimation.rules.table import RULES
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.joint.settings import PAIRINGS
from kdeviz.scene.options import HEIGHTS, LAYOUTS

TABS = ("density", "columns", "two-columns", "bandwidth", "risk", "simulation")
SECTIONS = ("chart", "smoothing", "confidence", "rows")
LONGEST_TITLE = 200
SIZES = (25, 50, 100, 250, 500, 1000, 2500, 10_000)
MOST = {"points": 20_000, "adaptive": 5}  # of the estimator's settings, which Python may set higher
MOST_REPLICATES = 2000
MOST_SMOOTHING = 4  # times the automatic width of a kernel in two columns; the least is its inverse
MOST_FITS = 20_000  # in one simulation


class Several(Checked):
    """A tuple of values. In a link its name is repeated, so a value may hold any character."""

    __slots__ = ["item"]

    def __init__(
        self, default: tuple[Any, ...], item: Callable[[Any], bool], expected: str, most: int = 32, **params: Any
    ):
        super().__init__(default, lambda values: len(values) <= most and all(map(item, values)), expected, **params)
        self.item = item

    def __set__(self, owner: Any, values: Any) -> None:
        super().__set__(owner, tuple(values) if isinstance(values, list | tuple) else (values,))

    def from_texts(self, texts: list[str]) -> tuple[Any, ...]:
        one = Checked(None, self.item, self.expected)
        one.name = self.name
        self._validate(values := tuple(one.from_text(text) for text in texts if text != ""))
        return values


def _name(doc: str = "", expected: str = "a name", **params: Any) -> Checked:
    return Checked(None, lambda value: value is None or isinstance(value, str), expected, doc=doc, **params)


def _count(default: int | None, least: int, most: int, doc: str = "") -> Checked:
    def accepts(value: Any) -> bool:
        return value is default or (is_count(value, least) and value <= most)

    return Checked(default, accepts, f"a whole number from {least:,} to {most:,}", doc=doc)


def _among(default: Any, values: Collection[Any], doc: str = "") -> Checked:
    def accepts(value: Any) -> bool:
        return any(value == other and type(value) is type(other) for other in values)

    return Checked(default, accepts, f"one of {', '.join(map(str, values))}", doc=doc)


def _some_of(default: tuple[Any, ...], values: Collection[Any], doc: str = "") -> Several:
    return Several(default, lambda value: value in list(values), f"among {', '.join(map(str, values))}", doc=doc)


def _share(default: float, doc: str) -> Checked:
    return Checked(default, lambda value: is_positive(value) and value < 1, "between 0 and 1", doc=doc)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _is_stretch(value: Any) -> bool:
    if not (isinstance(value, tuple) and len(value) == 2):
        return value is None
    ends = [end for end in value if end is not None]
    return bool(ends) and all(map(_is_number, ends))


def _is_range(value: Any) -> bool:
    is_pair = isinstance(value, tuple) and len(value) == 2 and None not in value
    return value is None or (is_pair and -1e290 < value[0] < value[1] < 1e290 and math.isfinite(value[1] - value[0]))


class Reading(param.Parameterized):
    """The overrides of `kdeviz.read`."""

    sheet = _name()
    separator = _name("The character between cells.")
    decimal = _among(None, (None, ".", ","), "Whether 1,234 is a little over one or over a thousand.")
    dayfirst = _among(None, (None, True, False), "Whether 03/04/2024 is in April.")
    encoding = _name("The code page, such as cp1251.")
    types = _name("The types of columns that were guessed wrongly, such as final=duration,code=text.")
    header = Checked(
        None,
        lambda value: value is None or value is False or (is_count(value, 1) and value is not True),
        "a line number, or off",
        doc="The line that holds the column names, or off if there is none.",
    )


class Selection(param.Parameterized):
    """The fields of a dataset's request."""

    column = _name()
    transform = OneOf(objects=list(TRANSFORMS), doc="What to make of the column first; returns follow time order.")
    weights = _name("A column that says how much each row counts.")
    weight_kind = OneOf(
        objects=list(WEIGHT_KINDS),
        doc="Sampling weights undo unequal selection, frequencies count repeats, and analytic weights give precision.",
    )
    last = _count(None, 1, 10**12, "Use only this many of the latest values.")
    compare = Several(
        (),
        lambda value: isinstance(value, str),
        f"under {MOST_SERIES} names",
        MOST_SERIES - 1,
        doc="Draw these columns too.",
    )
    group = _name("Draw one curve for each label in this column, or for each period of its dates.")
    period = _among(None, (None, *SPLITS), "The period or the quantiles by which a column is grouped.")
    where = Several((), lambda value: isinstance(value, str), "conditions such as depth>=10")
    missing = Several((), _is_number, "numbers", of_data=always, doc="Codes that stand for no value, such as -999.")
    timezone = _name("The clock by which dated rows are shown, filtered and split, such as Europe/Paris.")


class Display(param.Parameterized):
    units = OneOf(objects=["data", "standardized"], doc="Standardized units have mean 0 and variance 1.")
    view = OneOf(objects=["density", "cdf"], doc="The CDF is the share of values at or below x.")
    log_x = flag(False, "Equal factors take equal room, which suits values that span decades.", of_data=always)
    log_y = flag(False, "A logarithmic axis shows the tails.")
    layout = OneOf(objects=list(LAYOUTS), doc="Several curves on one baseline, or each in a row of its own.")
    height = OneOf(objects=list(HEIGHTS), doc="Each curve has area 1, or an area that follows its count, or height 1.")
    title = Checked(
        None,
        lambda value: value is None or (isinstance(value, str) and len(value) <= LONGEST_TITLE),
        f"text of at most {LONGEST_TITLE} characters",
        always,
        doc="By default it names the data.",
    )
    between = Checked(None, _is_stretch, "from,to with at most one of them empty", always)
    shade = OneOf(objects=["none", "central", "hdi"], doc="The middle of the distribution, or where it is densest.")
    shade_level = _share(0.9, "The share of the distribution to shade.")
    histogram = flag(False, "Counts in bins, scaled to the same area as the curve.")
    references = _some_of((), LAWS, "Known laws fitted to the data, drawn for comparison.")
    fit = OneOf(objects=list(FIT_METHODS), doc="Match the mean and variance, or maximise the likelihood.")
    shared = flag(True, "One h for all curves makes their shapes comparable.")
    narrow_groups = flag(False, "Narrow h for a group whose curve would be much wider than its values.", of_data=bool)
    baseline = _name("The group that the others are compared with.", "the label of a group", of_data=always)
    band = OneOf(objects=["none", *bands.METHODS], doc="How far the curve could move with another sample.")
    level = _share(0.95, "The band's confidence.")
    undersmooth = flag(False, "Build the band on a narrower h, which has less bias.")
    replicates = _count(500, 20, MOST_REPLICATES, "How many times the bootstrap resamples the data.")
    zoom = Checked(None, _is_range, "lower,upper", always)
    whole = flag(False, of_data=always)
    hidden = Several((), lambda value: isinstance(value, str), "labels from the legend", of_data=always)


class Layout(param.Parameterized):
    """What is open. None of it changes the main chart."""

    tab = OneOf(objects=list(TABS))
    theme = OneOf(objects=["default", "dark"])
    sections = _some_of((), SECTIONS)
    more = flag(False, "Opens every section of the sidebar.")
    ask = flag(False)
    chosen = Checked("", lambda value: isinstance(value, str), "names of settings, with commas between")
    laws = flag(False)
    moments = flag(False)
    preview = flag(False)
    selected_rows = flag(False)
    qq = _among(None, (None, *LAWS), doc="Points on the diagonal mean that the law fits.")


class TwoColumns(param.Parameterized):
    against = _name("The column along x. At first it is the one that goes most with the open one.", of_data=always)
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
    p = _among(0.01, PROBABILITIES, "The share of days on which the loss should stay within the forecast.")
    window = _among(WINDOWS[0], WINDOWS, "How many past days each forecast uses.")
    volatility = OneOf(objects=list(VOLATILITIES), doc="EWMA scales past returns to the volatility of the coming day.")
    risk_anyway = flag(False, "Test a column that looks like neither prices nor returns.", of_data=bool)


class Simulation(param.Parameterized):
    sim_density = OneOf(objects=list(TARGETS), doc="The true density that samples are drawn from.")
    sim_n = _some_of((25, 100, 500), SIZES, "The sample sizes to try.")
    sim_kernel = _some_of(("fejer-type", "gaussian"), KERNELS, "The kernels to compare on the same samples.")
    sim_bandwidth = _some_of(("cv", "fourier-damped"), ("auto", *RULES), "The rules that choose h for each sample.")
    sim_auto = flag(False, "Beside the rules, try the automatic scale, bounds, correction and h.")
    sim_gamma = Checked(
        None, lambda value: value is None or is_positive(value), "a positive number", doc="The Fejér-type smoothness."
    )
    sim_runs = _count(100, 2, 1000, "More runs give smaller standard errors.")
    sim_seed = _count(0, 0, 2**32, "The same seed gives the same samples.")


def require_within_limits(name: str, value: Any) -> None:
    if name in MOST and value is not None and value > MOST[name]:
        raise KdevizError(f"{name} can be at most {MOST[name]:,} here, not {value:,}.")
