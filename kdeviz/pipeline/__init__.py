"""From data and settings to a finished drawing, for the app, `plot` and the commands alike.

`run.py` has the whole way in one call. Nothing here knows of visitors or threads, and all is safe on any thread.
"""
