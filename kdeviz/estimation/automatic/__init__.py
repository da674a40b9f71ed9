"""The settings that show the shape of a sample, chosen from the sample itself."""
