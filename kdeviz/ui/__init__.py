"""The explorer: its state, its controls and its tabs."""
