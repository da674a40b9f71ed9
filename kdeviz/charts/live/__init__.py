"""The main chart, as a sketch of a Bokeh figure: the app's page follows it live, and files are built from it."""
