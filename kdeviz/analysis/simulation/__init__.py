"""Estimators compared on samples from known densities."""
