"""Every number on the main chart, in the units of its axes."""
