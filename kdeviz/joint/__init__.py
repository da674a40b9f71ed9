"""The density of two columns together. Points are arrays of shape (2, n): a row of x over a row of y."""
