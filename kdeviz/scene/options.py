"""What to show of the estimates."""

import math
import re
from typing import TYPE_CHECKING, Any

import param

from kdeviz.analysis.laws import FIT_METHODS, LAWS
from kdeviz.analysis.percentiles import USUAL_PERCENTILES
from kdeviz.estimation import bands
from kdeviz.estimation.arrays import Function
from kdeviz.estimation.parameters import (
    Affects,
    Checked,
    OneOf,
    Several,
    always,
    flag,
    is_count,
    is_finite,
    is_sequence,
    name_or_none,
    names_of,
    share,
    some_of,
)
from kdeviz.scene.colours import Colours
from kdeviz.scene.layouts import LAYOUTS

LONGEST_TITLE, MOST_PERCENTILES = 200, 99
LEAST_INCHES, MOST_INCHES = 1.5, 20
OF_RANKS = ("tail", "shift")  # the views that come from the values themselves, whatever h is
_CURVES, _ON_BOTH_TABS = Affects.CURVES, Affects.CURVES | Affects.BANDWIDTH_TAB


def _is_stretch(value: Any) -> bool:
    if not (isinstance(value, tuple) and len(value) == 2):
        return value is None
    ends = [end for end in value if end is not None]
    return bool(ends) and all(map(is_finite, ends))


def _is_range(value: Any) -> bool:
    is_pair = isinstance(value, tuple) and len(value) == 2 and None not in value
    return value is None or (is_pair and -1e290 < value[0] < value[1] < 1e290 and math.isfinite(value[1] - value[0]))


class Words(Checked):
    """None leaves them to kdeviz, and blank ones are left out."""

    def __init__(self, doc: str, **params: Any) -> None:
        def accepts(value: Any) -> bool:
            return value is None or (isinstance(value, str) and len(value) <= LONGEST_TITLE)

        expected, doc = f"text of at most {LONGEST_TITLE} characters", f"{doc} A space leaves it out."
        super().__init__(None, accepts, expected, always, affects=Affects.TWO_COLUMNS_TAB, doc=doc, **params)

    def from_text(self, text: str) -> str:
        self._validate(text)
        return text


class Size(Checked):
    def __init__(self) -> None:
        def accepts(value: Any) -> bool:
            sides = value if is_sequence(value) and len(value) == 2 else [value]
            return value is None or all(is_finite(side) and LEAST_INCHES <= side <= MOST_INCHES for side in sides)

        expected = f"a width, or width,height, from {LEAST_INCHES} to {MOST_INCHES} inches"
        doc = "Of a picture file, in inches. A journal's column is about 3.5 wide."
        super().__init__(None, accepts, expected, affects=Affects.TWO_COLUMNS_TAB, has_flag=True, doc=doc)

    def from_text(self, text: str) -> Any:
        return super().from_text(re.sub("[x×]", ",", text.lower()))


class Display(param.Parameterized):
    units = OneOf(["data", "standardized"], affects=_ON_BOTH_TABS, doc="Standardized units have mean 0 and variance 1.")
    view = OneOf(
        ["density", "cdf", *OF_RANKS],
        affects=_CURVES,
        has_flag=True,
        doc="The CDF is the share up to x, the tail the share above it, and the shift each percentile's change.",
    )
    percentiles = Several(
        USUAL_PERCENTILES,
        lambda value: is_finite(value) and 0 < value < 100,
        f"up to {MOST_PERCENTILES} numbers between 0 and 100",
        MOST_PERCENTILES,
        doc="Those that the table gives and compares.",
    )
    log_x = flag(
        False,
        "Equal factors take equal room, which suits values that span decades.",
        of_data=always,
        affects=_ON_BOTH_TABS | Affects.SHAPE,
        chosen=True,
        has_flag=True,
        label="Log x-axis",
    )
    log_y = flag(False, "A logarithmic axis shows the tails.", affects=_CURVES)
    layout = OneOf(
        LAYOUTS, affects=_CURVES, has_flag=True, doc="Several curves on one baseline, or each in a row of its own."
    )
    height = OneOf(
        ["density", "count", "peak"],
        affects=_CURVES,
        has_flag=True,
        doc="Each curve has area 1, or an area that follows its count, or height 1.",
    )
    title = Words("By default it names the data.")
    x_label = Words("By default it names the column.", has_flag=True)
    y_label = Words("By default it says what the heights are.", has_flag=True)
    colors = Colours(
        has_flag=True,
        affects=Affects.TWO_COLUMNS_TAB,
        label="Colours",
        doc="In the order of the curves, such as navy, orange; or by label, such as before=grey, after=#d55e00.",
    )
    size = Size()
    between = Checked(None, _is_stretch, "from,to with at most one of them empty", always, label="From and To")
    shade = OneOf(["none", "central", "hdi"], doc="The middle of the distribution, or where it is densest.")
    shade_level = share(0.9, "The share of the distribution to shade.", label="Share")
    histogram = flag(False, "Counts in bins, scaled to the same area as the curve.")
    references = some_of((), LAWS, "Known distributions fitted to the data, drawn for comparison.")
    fit = OneOf(FIT_METHODS, doc="Match the mean and variance, or maximise the likelihood.")
    shared = flag(True, "One h for all curves makes their shapes comparable.", affects=_ON_BOTH_TABS)
    narrow_groups = flag(
        False,
        "Narrow h for a group whose curve would be much wider than its values.",
        of_data=bool,
        affects=_ON_BOTH_TABS,
        chosen=True,
        has_flag=True,
    )
    baseline = name_or_none(
        "The group that the others are compared with.",
        "the label of a group",
        of_data=always,
        chosen=True,
        has_flag=True,
    )
    band = OneOf(["none", *bands.METHODS], has_flag=True, doc="How far the curve could move with another sample.")
    level = share(0.95, "The band's confidence.", has_flag=True)
    undersmooth = flag(False, "Build the band on a narrower h, which has less bias.")
    replicates = Checked(
        500,
        lambda value: is_count(value, 20),
        "a whole number, 20 or more",
        most=2000,
        doc="How many times the bootstrap resamples the data.",
    )
    zoom = Checked(None, _is_range, "lower,upper", always, affects=_CURVES)  # in the first series' units
    whole = flag(False, of_data=always, affects=_CURVES)
    hidden = Several((), lambda value: isinstance(value, str), "labels from the legend", of_data=always)


_DEFAULTS = {name: Display.param[name].default for name in names_of(Display)}


class ChartOptions:
    """The settings of `Display` at one moment, as attributes, and what the data or the caller add to them."""

    def __init__(
        self,
        as_the_article: bool = False,
        truth: Function | None = None,
        label: str | None = None,
        colour: Any = None,
        **settings: Any,
    ) -> None:
        """`as_the_article` takes its words for the title, count and curve. One curve may get a label and a colour."""
        vars(self).update({name: settings.get(name, default) for name, default in _DEFAULTS.items()})
        self.as_the_article, self.truth, self.label, self.colour = as_the_article, truth, label, colour
        self.standardized = self.units == "standardized" and not self.log_x and self.view != "shift"
        self.cumulative, self.of_ranks = self.view != "density", self.view in OF_RANKS

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
