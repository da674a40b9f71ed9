"""What the mouse is told over a picture of two columns."""

import math


def shares_at(pairing, x, y):
    """At a point in view, in the data's units."""
    places = [(float(side.axis.place(at)), side.view) for side, at in zip(pairing.sides, (x, y), strict=True)]
    across, up = ((at - view.lower) / (view.upper - view.lower) for at, view in places)
    assert 0 <= across < 1 and 0 <= up < 1
    shares = {name: grid[int(up * len(grid)), int(across * grid.shape[1])] for name, grid in pairing.hover.items()}
    return {name: float(share) for name, share in shares.items() if not math.isnan(share)}
