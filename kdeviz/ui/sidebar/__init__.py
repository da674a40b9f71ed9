"""The controls beside the chart."""
