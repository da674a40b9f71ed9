"""The screen: its controls ask the model for a change, and show what it holds."""
