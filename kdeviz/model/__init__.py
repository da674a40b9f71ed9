"""An explorer with no screen: its settings, its data, and what there is to draw."""
