"""From a table to the samples that are drawn: columns, transforms, filters, groups, and the team's folder."""
