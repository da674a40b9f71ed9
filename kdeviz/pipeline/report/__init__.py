"""A report: one page that needs no script, of chosen views or of every column."""
