"""What chance can do: how much independent information rows hold, and the tests of a table of counts."""
