"""The picture of two columns. The open column is y, and the one it is drawn against is x.

`study_of_table` does the slow work once, `pairing_of` works out a study's regions or percentiles at any smoothing, and
`paired_scene` makes shapes of those. All are safe on any thread, and their results are never changed.
"""
