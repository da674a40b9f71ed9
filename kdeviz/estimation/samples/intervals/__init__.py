"""Values that are known only within an interval become weighted ones here, once, in front of the engine."""
