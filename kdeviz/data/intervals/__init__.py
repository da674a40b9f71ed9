"""The two ends of each row's value: from cells such as <20, from the columns `up_to` and `event`, or from bins."""
