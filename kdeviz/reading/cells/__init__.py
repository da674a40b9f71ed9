"""From the text of a column to numbers, dates or times."""
