"""What lies behind a shape: the other columns that go with a column, with a range of it, or with a split."""
