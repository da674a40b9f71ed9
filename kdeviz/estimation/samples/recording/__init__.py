"""How a column was recorded: its steps, heaps, point masses and copied rows, read once for all who need them."""
