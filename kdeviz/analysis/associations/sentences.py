"""Find where two sets of rows differ most in a column, and say so in a sentence whose shares anyone can count."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from kdeviz.analysis.associations.levels import MOST_LEVELS, Levels
from kdeviz.analysis.associations.rows import Division
from kdeviz.data.ranges import Range
from kdeviz.wording import counted, in_words, percent

MOST_NAMED = 3  # labels in one sentence
CLAUSE_COST = 0.05  # of the information: what one more "or" must add, to be worth reading
MAJORITY_COST = 0.1  # so that of two sentences which say the same, that about the fewer rows is chosen
# Columns whose labels say what a row is: "94% are Gentoo". Of any other, "94% have island = Biscoe".
KIND_NAME = re.compile("species|sex|gender|breed|variety|kind", re.IGNORECASE)


class Contrast(NamedTuple):
    """Levels of a column that are commoner in some parts than in the other parts."""

    levels: tuple[int, ...]
    parts: tuple[int, ...]
    inside: float  # the share of those parts' weight that has these levels
    outside: float


class _Choice(NamedTuple):
    members: tuple[int, ...]
    clauses: int  # that it takes to write them


def sharpest_contrast(table: np.ndarray, levels: Levels, parts: tuple[int, ...] | None = None) -> Contrast:
    """Of all that are brief to write, the 2 × 2 table with the most information.

    Unless `parts` are given, the columns of the table are ascending cells, and the best run of them is sought too.
    """
    shares = table / table.sum()
    cells = [_Choice(parts, 1)] if parts else _runs(np.flatnonzero(shares.any(axis=0)).tolist(), circular=False)
    sets = _level_sets(shares, levels)
    in_set, in_cells = _indicators(sets, shares.shape[0]), _indicators(cells, shares.shape[1])
    both = in_set @ shares @ in_cells.T
    of_set, of_cells = (in_set @ shares.sum(axis=1))[:, None], in_cells @ shares.sum(axis=0)
    joint = _entropy(both, of_set - both, of_cells - both, 1 - of_set - of_cells + both)
    information = _entropy(of_set, 1 - of_set) + _entropy(of_cells, 1 - of_cells) - joint
    clauses = np.add.outer([one.clauses for one in sets], [one.clauses for one in cells])
    score = information * (1 - CLAUSE_COST * clauses) * (1 - MAJORITY_COST * of_cells)
    row, column = np.unravel_index(np.where(both > of_set * of_cells, score, -1).argmax(), score.shape)
    chosen, inside = in_set[row] > 0, in_cells[column] > 0
    within, without = (float(table[chosen][:, side].sum() / table[:, side].sum()) for side in (inside, ~inside))
    return Contrast(sets[row].members, cells[column].members, within, without)


def _entropy(*shares: np.ndarray) -> np.ndarray:
    return np.sum([entr(np.maximum(share, 0)) for share in shares], axis=0)


def _indicators(choices: Sequence[_Choice], length: int) -> np.ndarray:
    matrix = np.zeros((len(choices), length))
    for row, choice in zip(matrix, choices, strict=True):
        row[list(choice.members)] = 1
    return matrix


def _runs(members: list[int], circular: bool) -> list[_Choice]:
    """Every run of neighbours short of all. One that goes round the end takes two clauses, except on a circle."""
    count = len(members)
    return [
        _Choice(tuple((members * 2)[start : start + length]), 1 if circular or start + length <= count else 2)
        for length in range(1, count)
        for start in range(count)
    ]


def _level_sets(shares: np.ndarray, levels: Levels) -> list[_Choice]:
    present = [level for level in np.flatnonzero(shares.any(axis=1)).tolist() if level != levels.missing]
    sets = [_Choice((levels.missing,), 1), _Choice(tuple(present), 1)] if shares[levels.missing].any() else []
    if levels.kind != "labels":
        return sets + _runs(present, circular=levels.period not in (None, "year"))
    expected = np.outer(shares.sum(axis=1), shares.sum(axis=0))[present]
    unevenness = ((shares[present] - expected) ** 2 / np.where(expected > 0, expected, 1)).sum(axis=1)
    named = [present[at] for at in np.sort(np.argsort(-unevenness)[:MOST_LEVELS]) if present[at] != levels.rest]
    sets += [_Choice((level,), 1) for level in present if level == levels.rest]
    return sets + [_Choice(some, size) for size in range(1, MOST_NAMED + 1) for some in combinations(named, size)]


def sentence(division: Division, spans: Sequence[Range], levels: Levels, table: np.ndarray, contrast: Contrast) -> str:
    """As in: Of the 130 rows from 206 up, 94% are Gentoo, against 0.5% of the others."""
    rows = f"{counted(int(division.sizes[list(contrast.parts)].sum()), 'row')} {written_ranges(spans)}"
    inside = _share(contrast.inside) + ("" if division.weights is None else " by weight")
    predicate = _predicate(levels, contrast.levels, table[:-1].sum(axis=1) > 0)
    return f"Of the {rows}, {inside} {predicate}, against {_share(contrast.outside)} of the others."


def _share(share: float) -> str:
    return percent(share, 2 if share >= 0.01 else 1) if share else "none"


def written_ranges(spans: Sequence[Range]) -> str:
    return " or ".join(f"at {span}" if span.is_one_value else str(span) for span in spans)


def joined(ranges: Sequence[Range], run: tuple[int, ...], occupied: np.ndarray) -> tuple[Range, ...]:
    """A run of neighbouring ranges as one, or as two if it goes round the end. A side with no row beyond is open."""
    if run[0] > run[-1]:
        low, high = tuple(at for at in run if at <= run[-1]), tuple(at for at in run if at >= run[0])
        return joined(ranges, low, occupied) + joined(ranges, high, occupied)
    span = replace(ranges[run[0]], upper=ranges[run[-1]].upper)
    if span.is_one_value:
        return (span,)
    lower = span.lower if occupied[: run[0]].any() else None
    return (replace(span, lower=lower, upper=span.upper if occupied[run[-1] + 1 :].any() else None),)


def _predicate(levels: Levels, chosen: tuple[int, ...], occupied: np.ndarray) -> str:
    name, labels = levels.column, [levels.labels[level] for level in chosen]
    if chosen == (levels.missing,):
        return f"have {name} missing"
    if len(chosen) == np.count_nonzero(occupied) > 1:
        return f"have {name} filled in"
    if levels.kind == "ranges":
        return f"have {name} {' or '.join(map(str, joined(levels.ranges, chosen, occupied)))}"
    if levels.period == "hour":
        return f"have {name} from {labels[0]} to {labels[-1][:2]}:59"
    if levels.period:
        preposition = "on" if levels.period == "weekday" else "in"
        when = f"{preposition} {in_words(labels, 'or')}" if len(labels) <= 2 else f"from {labels[0]} to {labels[-1]}"
        return f"have {name} {when}"
    if chosen == (levels.rest,):
        return f"have {name} other than its {levels.rest} commonest labels"
    says_what = KIND_NAME.fullmatch(name) and all(len(label) > 2 and label[0].isalpha() for label in labels)
    return f"are {in_words(labels, 'or')}" if says_what else f"have {name} = {in_words(labels, 'or')}"
