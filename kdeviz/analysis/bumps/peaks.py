"""The peaks of a curve."""

import numpy as np

from kdeviz.estimation.arrays import Floats

PROMINENCE = 0.02  # of the peak: a bump that rises less above its surroundings is not listed


def modes(x: Floats, y: Floats) -> Floats:
    """The places of the curve's prominent peaks, highest first. A peak may lie on a bound."""
    from scipy.signal import find_peaks

    peaks = find_peaks(np.pad(y, 1), prominence=PROMINENCE * y.max())[0] - 1
    return x[peaks[np.argsort(-y[peaks], kind="stable")]]
