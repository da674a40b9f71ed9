"""The points at which an estimate is drawn, and the law that it describes."""
