"""Folders of Parquet files, which may not fit in memory. They are read in passes, piece by piece, on Dask."""
