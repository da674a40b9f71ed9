"""Samples, kernels, bandwidth rules, boundaries, smoothing and bands."""
