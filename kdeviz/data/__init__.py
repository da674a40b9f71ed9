"""From a table to the samples that are drawn: columns, transforms, groups, and the team's folder."""
