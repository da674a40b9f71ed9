"""The values that are counted: stems beside a curve, and bars where there is none."""

from collections.abc import Sequence

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.scene.placed import BLOCK_WIDTH, PlacedFit
from kdeviz.scene.scene import LETTERS_ACROSS, LINES_HIGH, Layer
from kdeviz.wording import percent

SHORTEST_STEM = 0.07  # of the curves' height, so that a small share still shows
STEM_GAP = 0.008  # of the view, between the stems of several series at one value
BAR_WIDTHS = 0.003, 0.08  # the least and the most, of the view
BAR_FILL = 0.8  # of the usual gap between values
LABEL_WIDTH = 4 / LETTERS_ACROSS  # of the view


def atom_layers(placed: Sequence[PlacedFit], top: float, side_by_side: bool = True) -> list[Layer]:
    """With no curve at all (`top` is 0), each height is a share or a count.

    Beside curves a point mass has no height of its own on a density axis. All stems then have one scale, on which
    the largest share of any stem or curve reaches `top`. On one baseline, the series' stems stand `side_by_side`.
    """
    counted = [own for own in placed if own.estimate.atoms]
    if not counted or placed[0].look.cumulative:  # there they are the curve's jumps
        return []
    span, abreast = placed[0].view.upper - placed[0].view.lower, len(placed) if side_by_side else 1
    width = STEM_GAP * span if top else _bar_width(counted, span) / abreast
    largest = _largest_share(placed)
    layers = []
    for own in counted:
        values, shares = (np.array(part) for part in zip(*own.estimate.atoms.items(), strict=True))
        if top:
            heights = top * np.maximum(shares / largest, SHORTEST_STEM)
        else:
            heights = shares * {"density": 1.0, "count": own.count, "peak": 1 / shares.max()}[own.look.height]
        x = own.axis.place(values) + (width * (own.number - (abreast - 1) / 2) if side_by_side else 0.0)
        data = {
            "x": x,
            "left": x - width / 2,
            "right": x + width / 2,
            "y": heights,
            "share": shares,
            "value": np.array([own.axis.cell(value) for value in values.tolist()], dtype=object),
            "text": np.array([percent(share) for share in shares], dtype=object),
            "text_x": x.copy(),
            "text_y": heights.copy(),
            "align": own.alignments(x),
        }
        layers.append(Layer("atoms", own.number, "", data))
    if not side_by_side:
        for layer in layers:
            _thin_labels([layer], span)
    elif top:
        _stack_labels(layers, span, top / LINES_HIGH)
    else:
        _thin_labels(layers, span)
    return layers


def block_layers(placed: Sequence[PlacedFit], top: float) -> list[Layer]:
    """Beside each limit, the share that lies beyond it, on the scale of the stems. Its width means nothing."""
    layers = []
    for own in (own for own in placed if own.estimate.blocks and not own.look.cumulative):
        sides, limits, _, shares = np.array(own.estimate.blocks).T
        inner = own.axis.place(limits)
        outer = inner + sides * BLOCK_WIDTH * (own.view.upper - own.view.lower)
        heights = shares * (own.count if own.look.height == "count" else 1)
        heights = top * np.maximum(shares / _largest_share(placed), SHORTEST_STEM) if top else heights
        where = [own.write(block.place) for block in own.estimate.blocks]
        texts = [percent(share) + f" {words}" * (len(placed) == 1) for share, words in zip(shares, where, strict=True)]
        data = {"x": (inner + outer) / 2, "left": np.minimum(inner, outer), "right": np.maximum(inner, outer)}
        data |= {"y": heights, "share": shares, "value": np.array(where, dtype=object), "text_x": outer}
        data |= {"text": np.array(texts, dtype=object)}
        layers.append(
            Layer("blocks", own.number, "", data | {"align": np.where(sides < 0, "left", "right").astype(object)})
        )
    return layers


def _largest_share(placed: Sequence[PlacedFit]) -> float:
    return max(max([own.estimate.curve_share, *own.estimate.counted.values()]) for own in placed)


def _bar_width(counted: Sequence[PlacedFit], span: float) -> float:
    """From the gap to the next value that all but a tenth of the weight has, so that a stray narrows no bar."""
    places = np.concatenate([own.axis.place(list(own.estimate.atoms)) for own in counted])
    distinct, index = np.unique(places, return_inverse=True)
    shares = np.bincount(index, np.concatenate([list(own.estimate.atoms.values()) for own in counted]))
    gaps = np.diff(distinct, prepend=-np.inf, append=np.inf)
    usual = np.quantile(np.minimum(np.minimum(gaps[:-1], gaps[1:]), span), 0.1, weights=shares, method="inverted_cdf")
    return float(np.clip(BAR_FILL * usual / span, *BAR_WIDTHS)) * span


def _joined(layers: Sequence[Layer], name: str) -> Floats:
    return np.concatenate([layer.data[name] for layer in layers])


def _put(layers: Sequence[Layer], name: str, values: np.ndarray) -> None:
    parts = np.split(values, np.cumsum([len(layer.data["x"]) for layer in layers])[:-1])
    for layer, part in zip(layers, parts, strict=True):
        layer.data[name] = part


def _thin_labels(layers: Sequence[Layer], span: float) -> None:
    """A bar keeps its label if that runs into no taller bar and no other label."""
    x, y, texts = (_joined(layers, name) for name in ("x", "y", "text"))
    labelled = np.zeros(len(x), dtype=bool)
    for bar in np.argsort(-y, kind="stable"):
        distance = np.abs(x - x[bar]) / (LABEL_WIDTH * span)
        is_covered = (distance < 0.6) & (y > y[bar])
        is_crowded = (distance < 1) & labelled & (y - y[bar] < y.max() / LINES_HIGH)
        labelled[bar] = not (is_covered | is_crowded).any()
    _put(layers, "text", np.where(labelled, texts, ""))


def _stack_labels(layers: Sequence[Layer], span: float, line: float) -> None:
    """Stems that stand close together get their labels in a column beside them, in the order of their heights."""
    x, y, align, texts = (_joined(layers, name) for name in ("x", "y", "align", "text"))
    text_x, text_y, order = x.copy(), y.copy(), np.argsort(x)
    for cluster in np.split(order, 1 + np.flatnonzero(np.diff(x[order]) > LABEL_WIDTH * span)):
        if np.ptp(x[cluster]) > 3 * LABEL_WIDTH * span:  # a row of stems, along which a column could not be followed
            texts[np.setdiff1d(cluster, cluster[y[cluster].argmax()])] = ""
        elif len(cluster) > 1:
            leftward, rising = "right" in align[cluster], cluster[np.argsort(y[cluster], kind="stable")]
            text_x[cluster] = x[cluster].min() - STEM_GAP * span if leftward else x[cluster].max() + STEM_GAP * span
            align[cluster] = "right" if leftward else "left"
            steps = line * np.arange(len(rising))
            text_y[rising] = np.minimum.accumulate((y[rising] - line - steps)[::-1])[::-1].clip(min=0) + steps
    for name, values in {"text_x": text_x, "text_y": text_y, "align": align, "text": texts}.items():
        _put(layers, name, values)
