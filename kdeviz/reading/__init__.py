"""From bytes to a typed table, and the bundled examples."""
