"""Charts to select by: one age's link ratios, the tail curves, and loss ratios by origin."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from app.engines.reserving import patterns, tails
from app.engines.reserving.triangles import divide
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Figures, figures
from app.exhibits.model import Chart
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.factors import step_titles
from app.studies.reserves.methods.expected import exposure_of
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection
from app.studies.reserves.selections.fields import TAIL_TITLES

_CURVES: tuple[tails.Curve, ...] = ("exponential", "inverse_power", "weibull")


def _lines(title: str, across: str, labels: Sequence[str], columns: Sequence[Figures], up: str) -> Chart:
    drawn = [each for each in columns if np.isfinite(each.values).any()] or [columns[0]]
    table = ExhibitBuilder("selecting", title, "", across).fill(labels, drawn).done()
    return charts.of_columns(table.key, title, table, [each.column.key for each in drawn], y_title=up)


def ratios_at(book: Book, projection: Projection, at: int) -> Chart:
    """The link ratios from the age at this index, against the selected factor."""
    triangle, pattern = projection.triangle, projection.pattern
    rows = np.flatnonzero(triangle.pairs[:, at])
    ratios = patterns.link_ratios(triangle.values)[rows, at]
    columns = [
        figures("ratio", "Link ratio", ratios, format="factor"),
        figures("selected", "Selected", np.full(len(rows), pattern.factors[at]), format="factor"),
        figures("unused", "Not in the average", np.where(pattern.used[rows, at], np.nan, ratios), format="factor"),
    ]
    title = f"Link ratios at {step_titles(projection)[at]} months"
    return _lines(title, "Origin", [book.origins[row] for row in rows], columns, "Ratio")


def tail_curves(projection: Projection) -> Chart:
    """The later selected factors, and each curve through them carried on for as many periods again."""
    ages, factors = projection.triangle.ages, projection.pattern.factors
    step, first = ages[-1] - ages[-2], len(factors) // 3
    ahead = min(len(factors) - first, projection.choices.tail.periods)
    every = [*ages, *(ages[-1] + step * (at + 1) for at in range(ahead))]
    starts, selected = np.array(every[:-1]), np.append(factors, np.full(ahead, np.nan))
    wanted = starts >= (projection.choices.tail.fit_from or 0)
    columns = [figures("selected", "Selected", selected[first:], format="factor:4")]
    for curve in _CURVES:
        fitted = tails.curve_tail(curve, starts / step, selected, starts[:0], wanted).fitted
        shown = np.where(wanted & np.isfinite(fitted), fitted, np.nan)[first:]
        columns.append(figures(curve, TAIL_TITLES[curve], shown, format="factor:4"))
    labels = [f"{start}–{end}" for start, end in pairwise(every)][first:]
    return _lines("The later factors, and each curve beyond them", "Ages in months", labels, columns, "Factor")


def loss_ratios_by_origin(position: Position) -> Chart | None:
    """Of the selected ultimate, the chain ladders, the a priori and what is carried. None without premium."""
    exposure = exposure_of(position)
    if exposure is None or position.selected is None:
        return None
    ultimates = {
        "Selected": position.selected,
        "Paid chain ladder": position.ultimate("paid"),
        "Incurred chain ladder": position.ultimate("incurred"),
        "A priori": position.ultimate("expected"),
        "Carried": position.carried.latest if position.carried else None,
    }
    columns = [
        figures(f"line_{at}", title, divide(amounts, exposure.amounts), format=exposure.ratio_format)
        for at, (title, amounts) in enumerate(ultimates.items())
        if amounts is not None
    ]
    title = f"Ultimate {exposure.ratio_title.lower()} by origin"
    return _lines(title, "Origin", position.book.origins, columns, exposure.ratio_title)
