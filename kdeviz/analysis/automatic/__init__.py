"""The automatic settings: the engine proposes a curve, and it is checked here against the values and their peaks."""
