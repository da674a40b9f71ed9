"""Results in, figures out: no widgets and no statistics."""
