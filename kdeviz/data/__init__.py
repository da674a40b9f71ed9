"""Files to tables, columns to samples, and the bundled examples."""
