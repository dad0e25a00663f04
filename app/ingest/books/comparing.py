"""Compares the figures of a file's tables."""

import math
from collections import defaultdict
from collections.abc import Sequence

from app.ingest.sources import Source
from app.ingest.vocabulary.measures import PER_ORIGIN

Key = tuple[tuple[str, str, str], int]  # company, line and item; and valuation
Figures = dict[tuple[str, int], float]  # by origin and evaluation


def figures_of(source: Source) -> dict[Key, Figures]:
    """Its losses and counts, as known at their valuation."""
    losses: dict[Key, Figures] = defaultdict(dict)
    for statement in source.statements:
        for value in statement.values:
            if value.evaluation <= statement.valuation and not value.item.startswith(PER_ORIGIN):
                losses[(*statement.book, value.item), statement.valuation][value.origin, value.evaluation] = value.value
    return losses


def amounts_of(source: Source) -> list[float]:
    return [amount for figures in figures_of(source).values() for amount in figures.values()]


def exposures_of(source: Source) -> dict[tuple[str, ...], float]:
    return {
        (*each.book, value.item, value.origin): value.value
        for each in source.statements
        for value in each.values
        if value.item.startswith(PER_ORIGIN)
    }


def clashes(sources: Sequence[Source]) -> list[tuple[Source, Source]]:
    """Each source that gives figures which an earlier one gave, with that one."""
    first: dict[Key, tuple[Source, Figures]] = {}
    found = []
    for source in sources:
        own = figures_of(source)
        met = [first[key][0] for key, figures in own.items() if key in first and first[key][1].keys() & figures.keys()]
        if met:
            found.append((source, met[0]))
        else:
            first = {key: (source, figures) for key, figures in own.items()} | first
    return found


def repeats(figures: Figures, earlier: Figures) -> bool:
    """Whether they are the earlier figures or their increments, as far as those go, with no other origin or age."""
    common = figures.keys() & earlier.keys()
    if not common or not {origin for origin, _ in figures} <= {origin for origin, _ in earlier}:
        return False
    if 2 * len(common) < min(len(figures), len(earlier)) or not any(figures[at] for at in common):
        return figures == earlier
    return any(
        all(math.isclose(one[at], other[at], rel_tol=1e-7, abs_tol=1e-6) for at in common)
        for one, other in ((figures, earlier), (figures, _increments(earlier)), (_increments(figures), earlier))
    )


def _increments(figures: Figures) -> Figures:
    steps: Figures = {}
    last: dict[str, float] = {}
    for (origin, evaluation), amount in sorted(figures.items()):
        steps[origin, evaluation], last[origin] = amount - last.get(origin, 0), amount
    return steps


def is_sum_of(source: Source, parts: Sequence[Source]) -> bool:
    """Whether nine in ten of its figures are, within rounding, those of two or more of the parts added together."""
    own = figures_of(source)
    for ((*_, item), _), total in own.items():
        terms = [figures for part in parts for (key, _), figures in figures_of(part).items() if key[2] == item]
        sums = {at: sum(each.get(at, 0) for each in terms) for at in total}
        agreeing = sum(math.isclose(total[at], sums[at], rel_tol=1e-3, abs_tol=1) for at in total)
        if len(terms) < 2 or agreeing < 0.9 * len(total):
            return False
    return bool(own)
