"""The way from the settings to a finished drawing: its scheduler, its cache, its marks and words, and its ladder."""
