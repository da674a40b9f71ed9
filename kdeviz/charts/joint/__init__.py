"""A scene of two columns as a Bokeh figure, on Matplotlib's axes, and as CSV."""
