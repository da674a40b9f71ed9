"""Panel components for what Panel has no widget for. Each has its script beside it, and its look in styles/."""
