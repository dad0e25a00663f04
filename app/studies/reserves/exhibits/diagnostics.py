"""Evidence on whether the patterns can be trusted: paid to incurred, the bases side by side, and past development."""

import numpy as np

from app.data.statements import PRIOR, origin_period
from app.engines.reserving.triangles import divide
from app.exhibits import charts
from app.exhibits.build import ratio
from app.exhibits.model import Exhibit, Row
from app.studies.reserves.analysis import Position, Review
from app.studies.reserves.book import Book, amount_of
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.tables import (
    Figures,
    Part,
    by_origin,
    derived_triangle,
    figures,
    rows_of,
    sum_of,
    total,
)
from app.studies.reserves.exhibits.triangle_charts import by_age_chart
from app.studies.reserves.projection import Projection
from app.studies.reserves.wording import capital

SECTION = "Diagnostics"
_LOOKS_BACK = {"one_year": (1, "One year"), "two_year": (2, "Two years")}


def diagnostics(review: Review) -> Part:
    book, positions = review.book, review.headline_positions[::-1]
    return Part().add(
        _patterns(review),
        *(_paid_to_incurred(book, position) for position in positions),
        *(_past_development(book, position) for position in positions),
    )


def _paid_to_incurred(book: Book, position: Position) -> Part:
    if position.paid is None or position.incurred is None:
        return Part()
    names = position.paid.name, position.incurred.name
    paid, incurred = (book.triangle(name) for name in names)
    if paid is None or incurred is None or not (present := ~np.isnan(paid + incurred)).any():
        return Part()
    exhibit = derived_triangle(
        f"{position.basis}_paid_to_incurred",
        f"{capital(position.basis)} paid to incurred",
        SECTION,
        book,
        divide(paid, incurred),
        present,
        lambda _, at: f"[{names[0]}!{book.ages[at]}]/[{names[1]}!{book.ages[at]}]",
        "percent",
        "Nothing is incurred.",
        notes=["Steady columns support both methods. A drift means that payment or case reserving has changed."],
    )
    return Part([exhibit], by_age_chart(exhibit, f"{exhibit.title} at the early ages"))


def _patterns(review: Review) -> Part:
    book, columns, drawn = review.book, [], []
    bases = [review.positions[basis] for basis in ("gross", "ceded", "net") if basis in review.positions]
    for measure in ("incurred", "paid"):
        developed = {position.basis: position for position in bases if measure in position.projections}
        columns += [_to_ultimate(book, position, measure) for position in developed.values()]
        drawn.append([f"{basis}_{measure}" for basis in developed])
        if len(developed) == 3:
            columns.append(_implied_ceded(book, developed["gross"], developed["net"], measure))
    if not columns:
        return Part()
    notes = []
    if {"gross_incurred", "net_incurred"} <= set(drawn[0]):
        notes.append("Where ceded losses develop more than net, a net pattern understates gross ultimates.")
    exhibit = Exhibit(
        key="patterns",
        title="Factors to ultimate, side by side",
        section=SECTION,
        row_title="Age in months",
        columns=[each.column for each in columns],
        rows=[row for row in rows_of([str(age) for age in book.ages], columns) if row.values],
        notes=notes,
    )
    series = next((keys for keys in drawn if len(keys) > 1), drawn[0] + drawn[1])
    return Part([exhibit], [charts.of_columns(exhibit.key, "Factors to ultimate", exhibit, series, y_title="Factor")])


def _to_ultimate(book: Book, position: Position, measure: str) -> Figures:
    projection, source = position.projections[measure], factors_key(position, measure)
    by_age = dict(zip(projection.triangle.ages, projection.to_ultimate.tolist(), strict=True))
    values = np.array([by_age.get(age, np.nan) for age in book.ages])
    formulas = [f"[{source}!{age}@to_ultimate]" if age in by_age else None for age in book.ages]
    key, title = f"{position.basis}_{measure}", capital(position.basis)
    return figures(key, title, values, formulas, format="factor", group=capital(measure))


def _implied_ceded(book: Book, gross: Position, net: Position, measure: str) -> Figures:
    """At each age, from the latest origin that stands there on both bases."""
    whole, kept = gross.projections[measure], net.projections[measure]
    implied = divide(whole.ultimate - kept.ultimate, whole.triangle.latest - kept.triangle.latest)
    origin_at = _origins_by_age(whole, kept)

    def difference(column: str, origin: int) -> str:
        cell = f"!{column}@{book.origins[origin]}]"
        return f"([{ultimate_key(gross, measure)}{cell}-[{ultimate_key(net, measure)}{cell})"

    origins = [origin_at.get(age) for age in book.ages]
    values = np.array([np.nan if at is None else implied[at] for at in origins])
    formulas = [None if at is None else f"{difference('ultimate', at)}/{difference('latest', at)}" for at in origins]
    note = "is gross less net ultimate over gross less net to date, for the origin at that age."
    key = f"implied_ceded_{measure}"
    return figures(key, "Ceded, implied", values, formulas, format="factor", group=capital(measure), note=note)


def _origins_by_age(first: Projection, second: Projection) -> dict[int, int]:
    ages = zip(first.triangle.latest_ages, second.triangle.latest_ages, strict=True)
    return {age: origin for origin, (age, other) in enumerate(ages) if age == other}


def _past_development(book: Book, position: Position) -> Part:
    """How the company's own ultimates have moved, as Part 2's last two columns show it."""
    name = f"{position.basis}_carried"
    carried = book.triangle(name)
    if carried is None:
        return Part()
    column_of = {age: at for at, age in enumerate(book.ages)}

    def at_age(origin: int, age: int) -> float:
        return float(carried[origin, column_of[age]]) if age in column_of else np.nan

    columns, totals = [], {}
    for key, (years, group) in _LOOKS_BACK.items():
        ages = [(age - 12 * years, age) for age in book.current_ages]
        before, now = np.array([[at_age(origin, age) for age in pair] for origin, pair in enumerate(ages)]).T
        known = ~np.isnan(now - before) & (np.array(ages)[:, 0] >= _origin_length(book))
        if not known.any():
            continue
        cells = [[f"[{name}!{age}]" for age in pair] if held else None for pair, held in zip(ages, known, strict=True)]
        share = f"[{key}]/[{key}_before]"
        columns += [
            figures(
                f"{key}_before", "Carried then", before, [(each and each[0]) or None for each in cells], True, group=group
            ),
            figures(
                key,
                "Development",
                now - before,
                [f"{each[1]}-{each[0]}" if each else None for each in cells],
                True,
                group=group,
            ),
            figures(
                f"{key}_share",
                "Percent",
                divide(now - before, before),
                [share if each else None for each in cells],
                format="percent",
                group=group,
            ),
        ]
        totals[f"{key}_share"] = ratio(float((now - before)[known].sum()), float(before[known].sum())), share
    if not columns:
        return Part()
    looks = [key for key in _LOOKS_BACK if f"{key}_share" in totals]
    prior = _prior_development(book, position, looks)
    exhibit = by_origin(
        f"{position.basis}_past_development",
        f"{capital(position.basis)} one- and two-year development",
        SECTION,
        book,
        columns,
        None if prior else totals,  # the Prior row's Part 2 figure is no ultimate, so its share has no meaning
        above=prior,
        notes=[
            "The change in the company's carried ultimate. A positive figure is adverse: it had carried too little."
        ],
    )
    return Part([exhibit], summary={f"{position.basis}_{key}_development": total(exhibit, key) for key in looks})


def _origin_length(book: Book) -> int:
    return origin_period(book.origins[0], book.year_end_month)[1]


def _prior_development(book: Book, position: Position, looks: list[str]) -> list[Row]:
    """Only one statement's Part 2 gives it, since each year's Prior row takes in another origin."""
    values, formulas = {}, {}
    now = book.sources_at("net_carried", (PRIOR, book.valuation)) if position.basis == "net" else []
    for key in looks:
        before = book.sources_at("net_carried", (PRIOR, book.valuation - 100 * _LOOKS_BACK[key][0]))
        if now and before and now[0].valuation == before[0].valuation:
            values[key], formulas[key] = amount_of(now) - amount_of(before), f"{sum_of(now)}-({sum_of(before)})"
    return [Row(key=PRIOR, label="Prior", values=dict(values), formulas=formulas)] if any(values.values()) else []
