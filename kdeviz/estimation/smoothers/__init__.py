"""The value of an estimate at given points."""
