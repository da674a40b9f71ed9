"""Which bumps of a curve are real."""
