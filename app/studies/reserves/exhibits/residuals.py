"""Whether the link ratios behave as the chain ladder assumes: heat maps, residuals and Mack's two tests."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from app.engines.reserving import diagnostics, patterns
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Part
from app.exhibits.model import Chart, Column, Exhibit, Row, plain
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.factors import step_titles
from app.studies.reserves.exhibits.tables import fill_triangle, origin_table
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection
from app.studies.reserves.selections.patterns import ratio_ends
from app.wording import capital, listed

SECTION = "Residuals and tests"
SIGNIFICANT = 1.96
_ALONG = {"year": "Calendar year", "origin": "Origin", "ages": "Age in months"}
_MOST_DRAWN = 1500
_MOST_LABELLED = 14
_CALENDAR = partial(Column, group="Calendar-year effects", source="fitted")
_CORRELATION = partial(Column, group="Correlation of successive ratios", source="fitted")
_SCORE = "is in standard deviations; beyond 1.96 either way is significant at 5%."
_LIKEWISE = "is read likewise. Mack would look further from 0.67, which half of all sound triangles exceed."
_COLUMNS = [
    _CALENDAR(key="calendar", title="Statistic", format="count"),
    _CALENDAR(key="calendar_expected", title="Expected", format="factor:2"),
    _CALENDAR(key="calendar_score", title="Distance", format="factor:2", note=_SCORE),
    _CORRELATION(key="correlation", title="Statistic", format="factor"),
    _CORRELATION(key="correlation_score", title="Distance", format="factor:2", note=_LIKEWISE),
]


def residuals(review: Review) -> Part:
    book, part = review.book, Part()
    table = ExhibitBuilder("mack_tests", "Mack's tests of the chain ladder", SECTION, "Triangle", *_COLUMNS)
    for position in review.headline_positions[::-1]:
        for measure, projection in position.projections.items():
            # Only the exclusions and the sigma rule bear on these, so other selections leave them as they were.
            key = _examined, projection.path, projection.pattern.kept.tobytes(), projection.last_sigma
            drawn, tests = book.keep(key, partial(_examined, position, measure))
            if drawn.exhibits:
                flagged = [name for name, cell in tests.items() if name.endswith("score") and abs(cell) > SIGNIFICANT]
                label = f"{capital(position.basis)} {measure}"
                table.add(f"{position.basis}_{measure}", label, tests, marks=dict.fromkeys(flagged, "flagged"))
                part.add(drawn)
    if table.rows:
        part.exhibits.insert(0, table.done("Ratios that are excluded stay out of both tests."))
        part.findings += _findings(book, table.rows)
    return part


def _examined(position: Position, measure: str) -> tuple[Part, dict[str, float]]:
    """A triangle's residuals, and the figures of Mack's two tests on it."""
    triangle, used = position.projections[measure].triangle, position.projections[measure].pattern.kept
    calendar = diagnostics.calendar_year_test(triangle.values, used, ratio_ends(position.book, triangle))
    correlation = diagnostics.correlation_test(triangle.values, used)
    cells = calendar.value, calendar.expected, calendar.score, correlation.value, correlation.score
    tests = {column.key: cell for column, cell in zip(_COLUMNS, cells, strict=True)}
    return _residuals(position.book, position, measure, position.projections[measure]), tests


def _findings(book: Book, rows: list[Row]) -> Iterator[Finding]:
    def beyond(column: str, sign: int) -> list[Row]:
        return [row for row in rows if isinstance(score := row.values[column], float) and sign * score > SIGNIFICANT]

    def named(some: list[Row]) -> str:
        return listed([row.label.lower() for row in some])

    if clustered := beyond("calendar_score", -1):
        message = (
            f"High and low link ratios cluster in calendar years for {named(clustered)}, as they do after a surge of "
            "inflation or a change in claims handling (Mack's test, at 5%)."
        )
        remedy = "Find the years in the residuals, then exclude those diagonals or average the latest years only."
        exhibit = f"{clustered[0].key}_residuals"
        yield finding_on(book, "info", "calendar-year-effect", message, remedy, exhibit=exhibit)
    for sign, follows in ((1, "another high one"), (-1, "a low one")):
        if correlated := beyond("correlation_score", sign):
            message = (
                f"A high link ratio tends to be followed by {follows} for {named(correlated)} (Mack's test, at 5%)."
            )
            remedy = (
                "The chain ladder assumes otherwise: compare it with Bornhuetter-Ferguson, and doubt Mack's errors."
            )
            yield finding_on(book, "info", "correlated-factors", message, remedy, exhibit="mack_tests")


def _residuals(book: Book, position: Position, measure: str, projection: Projection) -> Part:
    triangle, used, steps = projection.triangle, projection.pattern.kept, step_titles(projection)
    values = diagnostics.residuals(triangle.values, used, projection.variances)
    shown = ~np.isnan(values) & (used.sum(axis=0) > 1)
    if not shown.any():
        return Part()
    keys, name = [str(age) for age in triangle.ages[:-1]], f"{capital(position.basis)} {measure}"
    table = origin_table(f"{position.basis}_{measure}_residuals", f"{name}: standardised residuals", SECTION, book)
    for key, step in zip(keys, steps, strict=True):
        table.columns.append(Column(key=key, title=step, format="factor:2", group="Ages in months", source="fitted"))
    fill_triangle(table, book, dict(zip(keys, triangle.ages[1:], strict=True)), values, shown, lambda *_: "")
    for origin, at in np.argwhere(shown & (~used | (np.abs(values) > 2))).tolist():
        marks = table.rows[origin].marks
        marks[keys[at]] = "excluded" if not used[origin, at] else "high" if values[origin, at] > 0 else "low"
    note = "Each link ratio's distance from the volume-weighted factor, in Mack's standard deviations."
    exhibit = table.drop_empty_rows().drop_empty_columns().done(note, layout="triangle", units=None)
    ratios, ends = patterns.link_ratios(triangle.values).tolist(), (ratio_ends(book, triangle) // 12).tolist()
    rounded = values.round(2).tolist()
    points = [
        {
            "origin": book.origins[o],
            "ages": steps[at],
            "year": ends[o][at],
            "ratio": ratios[o][at],
            "residual": rounded[o][at],
        }
        for o, at in np.argwhere(shown & used).tolist()[-_MOST_DRAWN:]
    ]
    drawn = [_heat_map(exhibit, name), *(_scatter(exhibit, name, each) for each in _ALONG)]
    # The four share their points, which are plain numbers already and would be slow to validate four times over.
    data = plain({"values": points})
    return Part([exhibit], [chart.model_copy(update={"spec": {**chart.spec, "data": data}}) for chart in drawn])


_TOOLTIP = [
    {"field": "origin", "title": "Origin"},
    {"field": "ages", "title": "Ages"},
    {"field": "ratio", "title": "Link ratio", "format": ".3f"},
    {"field": "residual", "title": "Residual"},
]


def _axis(field: str, title: str | None, **more: Any) -> dict[str, Any]:
    return {"field": field, "type": "ordinal", **more, "title": title, "axis": {"labelAngle": 0, "labelOverlap": True}}


def _heat_map(exhibit: Exhibit, name: str) -> Chart:
    scale = {"domain": [-2.5, 0, 2.5], "range": ["#56a0d3", "#f7f7f7", "#ee8a4e"], "clamp": True, "interpolate": "rgb"}
    colour = {"field": "residual", "type": "quantitative", "scale": scale, "legend": None}
    layers: list[dict[str, Any]] = [{"mark": "rect", "encoding": {"color": colour}}]
    if max(len(exhibit.columns), len(exhibit.rows)) <= _MOST_LABELLED:
        text = {"field": "ratio", "type": "quantitative", "format": ".3f"}
        layers.append({"mark": {"type": "text", "fontSize": 10, "color": "#111"}, "encoding": {"text": text}})
    steps = [column.title for column in exhibit.columns]
    x, y = _axis("ages", "Ages in months", sort=steps), _axis("origin", None, sort=None)
    encoding = {"x": x, "y": y, "tooltip": _TOOLTIP}
    title = f"{name} link ratios: orange is high for the age, blue is low"
    return charts.custom(f"{exhibit.key}_heat_map", title, exhibit, {"encoding": encoding, "layer": layers})


def _scatter(exhibit: Exhibit, name: str, field: str) -> Chart:
    y = {"field": "residual", "type": "quantitative", "title": "Residual"}
    x = _axis(field, _ALONG[field])
    if field == "ages":
        x["sort"] = [column.title for column in exhibit.columns]
    layers = [
        {"mark": {"type": "point", "filled": True}, "encoding": {"y": y, "tooltip": _TOOLTIP}},
        {"mark": {"type": "line", "color": charts.RISE}, "encoding": {"y": {**y, "aggregate": "mean"}}},
    ]
    title = f"{name} residuals by {_ALONG[field].lower()}, with their mean"
    return charts.custom(f"{exhibit.key}_by_{field}", title, exhibit, {"encoding": {"x": x}, "layer": layers})
