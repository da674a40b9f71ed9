"""An explorer with no widget: its settings, its data, and what there is to draw."""
