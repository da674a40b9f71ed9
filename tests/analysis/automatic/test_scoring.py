import numpy as np
import pytest
from scipy import stats

from kdeviz.analysis.automatic.scoring import TrialGrid

SIZE, H = 600, 40.0
X = np.sort(np.random.default_rng(0).beta(1, 1.5, 150) * SIZE)


def kernel(at, x, wraps):
    images = [x, x - SIZE, x + SIZE] if wraps else [x, -x, 2 * SIZE - x]
    return sum(stats.norm(image, H).pdf(at[:, None]) for image in images)


def estimate(at, x, debias, wraps):
    def unscaled(at):
        terms = kernel(at, x, wraps)
        return terms.mean(axis=1) * ((terms / kernel(x, x, wraps).mean(axis=1)).mean(axis=1) if debias else 1)

    return unscaled(at) / unscaled(np.arange(5.0, SIZE, 10)).mean() / SIZE


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("debias", [False, True])
def test_the_curve_and_its_predictions_are_those_of_refitting_without_each_value(debias, wraps):
    curves = TrialGrid(X, np.ones(len(X)), SIZE, wraps).curves(np.array([H]), debias)
    assert curves.heights[0] == pytest.approx(estimate(np.arange(SIZE) + 0.5, X, debias, wraps), rel=2e-3)
    refitted = np.array([estimate(X[[i]], np.delete(X, i), debias, wraps)[0] for i in range(0, len(X) - 10, 5)])
    errors = curves.left_out[0, : len(X) - 10 : 5] / refitted - 1
    # The corrected estimate's are right to first order only. A score adds them up, so their mean is what counts.
    assert abs(errors.mean()) < 2e-3
    assert np.abs(errors).max() < (0.03 if debias else 2e-3)
