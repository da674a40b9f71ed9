"""From a sample and settings to a density. NumPy, SciPy and Param only."""
