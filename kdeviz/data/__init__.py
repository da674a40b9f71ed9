"""From a table to the samples that are drawn: columns, time order, transforms, filters, groups, and the team's folder."""
