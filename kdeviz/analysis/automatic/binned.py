"""The settings for bins. Their points are smooth already, so the kernel only joins them and each keeps its share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kdeviz.analysis.automatic.constants import FINE_BINS, OF_A_BIN
from kdeviz.analysis.automatic.explanation import Reasons
from kdeviz.analysis.automatic.proposal import Chosen, may_debias, readable_bandwidth
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.intervals.bins import Bins
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import FrozenSettings


def for_bins(sample: Sample, bins: Bins, given: Mapping[str, Any]) -> Chosen:
    """Bins so many and so narrow that they show mostly chance get an ordinary h, as do those that overlap."""
    asked, knee = FrozenSettings.given(given), bins.knee
    scale: dict[str, Any] = {"scale": "linear", "scale_constants": None}
    if knee is not None and isinstance(asked.bandwidth, str) and not given.keys() & scale.keys():
        scale = (
            {"scale": "asinh", "scale_constants": (0.0, knee)} if knee else {"scale": "log", "scale_constants": (0.0,)}
        )
    found: dict[str, Any] = scale | {"atoms": None, "bounds": None, "step": None, "debias": may_debias(asked, given)}
    ruled = Estimate(sample, FrozenSettings.given({**found, **given, "bandwidth": "silverman", "adjust": 1.0}), False)
    widths = np.diff(ruled.scale.forward(bins.edges))
    width = float(np.quantile(np.nan_to_num(widths), 0.25, weights=bins.shares, method="inverted_cdf"))
    is_fine = not bins.are_as_given or (np.count_nonzero(bins.shares) > FINE_BINS and width < ruled.h)
    found["bandwidth"] = readable_bandwidth(ruled.h if is_fine else OF_A_BIN * width * ruled.kernel.equivalent)
    merit = "smooths over the chance in so many bins" if is_fine else "keeps each bin's share"
    reasons = Reasons({}, merit=merit + f", on the {ruled.scale.name} scale" * (ruled.scale.name != "linear"))
    return Chosen({name: value for name, value in found.items() if name not in given}, reasons)
