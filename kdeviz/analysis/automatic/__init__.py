"""The settings that show the shape of a sample: a curve is proposed, and checked against the values and their peaks."""
