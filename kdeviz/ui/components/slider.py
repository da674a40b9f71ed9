"""A logarithmic slider for h, which redraws the chart in the browser while it is dragged."""

import base64
import json
import math

import numpy as np
import param
from panel.custom import JSComponent
from panel.widgets import WidgetBase

from kdeviz.charts.glyphs import FLOOR
from kdeviz.scene.ladder import STEPS, DragLadder
from kdeviz.scene.marks import ON_THE_CURVE
from kdeviz.scene.scene import Scene
from kdeviz.ui import styles
from kdeviz.ui.components import script

NO_LADDER = "null"


class BandwidthSlider(JSComponent, WidgetBase):
    """`on_msg` hears when it is `shown`, and of each move: its `step`, its `number`, and whether it is still `held`."""

    value = param.Number(None, doc="h, in the units of the estimator's `bandwidth`.")
    disabled = param.Boolean(False)
    drawn = param.Dict(
        {"step": 0, "subtitle": "", "answered": 0},
        doc="Where the server's curves stand, their subtitle, and the number of the last move that they follow.",
    )
    ladder = param.String(NO_LADDER, doc="From `pack`: the curves between which a drag is blended.")
    chart_tag = param.String(doc="Marks the figures to draw in.")
    steps = param.List([STEPS[0], STEPS[-1]], doc="The lowest and the highest.")
    stale_kinds = param.List(list(ON_THE_CURVE), doc="The layers to hide during a drag.")

    _esm = script("slider")
    _stylesheets = [styles.sheet("slider")]


def pack(ladder: DragLadder, scene: Scene) -> str:
    """As `unpack` in slider.js reads it."""
    traces, roots = [], [np.zeros(0)]
    for rung in ladder.rungs.values():
        peaks = [float(np.abs(trace.heights).max(initial=0)) or math.ulp(0) for trace in rung]
        traces.append([[one.start, one.end, len(one.heights), peak] for one, peak in zip(rung, peaks, strict=True)])
        roots += [
            np.sign(one.heights) * np.abs(one.heights / peak) ** 0.25 for one, peak in zip(rung, peaks, strict=True)
        ]
    packed = {
        "steps": list(ladder.rungs),
        "tracks": [track.tolist() for track in ladder.tracks],
        "traces": traces,
        "heights": base64.b64encode(np.round(32767 * np.concatenate(roots)).astype("<i2").tobytes()).decode(),
        "subtitles": [scene.at_h(h).subtitle for h in ladder.h.values()],
        "floor": FLOOR if scene.log_y else None,
    }
    return json.dumps(packed, allow_nan=False)
