"""From the text of a column to numbers or dates."""
