"""Confidence bands around an estimate."""

from kdeviz.estimation.bands.methods import METHODS, Band, confidence_band, methods_for
from kdeviz.estimation.bands.variance import variance_of_mean

__all__ = ["METHODS", "Band", "confidence_band", "methods_for", "variance_of_mean"]
