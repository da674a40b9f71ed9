"""Widgets only: they ask the model for a change, and show what it holds."""
