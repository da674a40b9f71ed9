"""Every number on a chart of two columns. The open column is y, and the one it is drawn against is x.

`study_of_table` does the slow work once; `joint_scene` turns a study into a picture at any smoothing. Both are safe to
call from any thread, and their results are never changed.
"""
