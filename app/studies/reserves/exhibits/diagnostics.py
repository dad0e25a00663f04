"""Evidence on whether the patterns can be trusted: paid to incurred, the bases side by side, and past development."""

from functools import partial

import numpy as np

from app.data.statements import PRIOR, origin_period
from app.engines.reserving.triangles import divide
from app.exhibits import charts
from app.exhibits.build import Cells, ExhibitBuilder, Figures, Part, figures, ratio
from app.studies.reserves.data.book import Book, amount_of
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.tables import origin_table, quotient_triangle, sum_of, total
from app.studies.reserves.exhibits.triangle_charts import by_age_chart
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection
from app.wording import capital

SECTION = "Diagnostics"
_LOOKS_BACK = {"one_year": (1, "One year"), "two_year": (2, "Two years")}


def diagnostics(review: Review) -> Part:
    book, positions = review.book, review.headline_positions[::-1]
    return Part().add(
        _patterns(review),
        *(_paid_to_incurred(book, each.basis, each.incurred.name) for each in positions if each.incurred),
        *(_past_development(book, position) for position in positions),
    )


@kept
def _paid_to_incurred(book: Book, basis: str, incurred_name: str) -> Part:
    names = f"{basis}_paid", incurred_name
    paid, incurred = (book.triangle(name) for name in names)
    if paid is None or incurred is None or np.isnan(paid + incurred).all():
        return Part()
    key, title = f"{basis}_paid_to_incurred", f"{capital(basis)} paid to incurred"
    parts = dict(zip(names, (paid, incurred), strict=True))
    note = "Steady columns support both methods. A drift means that payment or case reserving has changed."
    exhibit = quotient_triangle(key, title, SECTION, book, parts, False, "Nothing is incurred.", note)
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
    table = ExhibitBuilder("patterns", "Factors to ultimate, side by side", SECTION, "Age in months")
    note = "Where ceded losses develop more than net, a net pattern understates gross ultimates."
    has_both = {"gross_incurred", "net_incurred"} <= set(drawn[0])
    exhibit = table.fill(book.ages, columns).drop_empty_rows().done(note * has_both)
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


@kept
def _past_development(book: Book, position: Position) -> Part:
    """How the company's own ultimates have moved, as Part 2's last two columns show it."""
    prior = _prior_development(book, position)
    looks = {key: columns for key in _LOOKS_BACK if (columns := _movement(book, position, key, key in prior))}
    if not looks:
        return Part()
    totals = {}
    for key, (before, change, _) in looks.items():
        share = ratio(float(np.nansum(change.values)), float(np.nansum(before.values)))
        totals[f"{key}_share"] = share, f"[{key}]/[{key}_before]"
    title = f"{capital(position.basis)} one- and two-year development"
    table = origin_table(f"{position.basis}_past_development", title, SECTION, book)
    if prior:
        table.add(PRIOR, "Prior", prior)
    table.fill(book.origins, [column for columns in looks.values() for column in columns])
    table.foot(None if prior else totals)  # the Prior row has no ultimate to take a percentage of
    exhibit = table.done(
        "The change in the company's carried ultimate. A positive figure is adverse: it had carried too little."
    )
    return Part([exhibit], summary={f"{position.basis}_{key}_development": total(exhibit, key) for key in looks})


def _movement(book: Book, position: Position, key: str, on_prior: bool) -> list[Figures]:
    """For the origins that had ended by the earlier date: what was carried then, the change since, and its share."""
    (years, group), name = _LOOKS_BACK[key], f"{position.basis}_carried"
    carried = book.triangle(name)
    if carried is None:
        return []
    by_age = [dict(zip(book.ages, row, strict=True)) for row in carried.tolist()]
    ages = np.array(book.current_ages)
    now, before = (
        np.array([row.get(age - months, np.nan) for row, age in zip(by_age, book.current_ages, strict=True)])
        for months in (0, 12 * years)
    )
    known = ~np.isnan(now - before) & (ages - 12 * years >= origin_period(book.origins[0], book.year_end_month)[1])
    if not (known.any() or on_prior):  # a two-year line's two-year development stands wholly on its Prior row
        return []
    before = np.where(known, before, np.nan)

    def where_known(formula: str) -> list[str | None]:
        rows = zip(book.current_ages, known.tolist(), strict=True)
        return [formula.format(now=age, then=age - 12 * years) if is_known else None for age, is_known in rows]

    earlier = f"is the carried ultimate {group.lower()} before the valuation."
    since = "is the carried ultimate now, less the column before."
    then, change, share = f"[{name}!{{then}}]", f"[{name}!{{now}}]-[{key}_before]", f"[{key}]/[{key}_before]"
    column = partial(figures, group=group)
    return [
        column(f"{key}_before", "Carried then", before, where_known(then), True, note=earlier),
        column(key, "Change since", now - before, where_known(change), True, note=since),
        column(f"{key}_share", "Percent", divide(now - before, before), where_known(share), format="percent"),
    ]


def _prior_development(book: Book, position: Position) -> Cells:
    """The Prior row's cells. Only one statement's Part 2 gives them: each year's Prior takes in another origin."""
    cells = {}
    now = book.sources_at("net_carried", (PRIOR, book.valuation)) if position.basis == "net" else []
    for key in _LOOKS_BACK:
        before = book.sources_at("net_carried", (PRIOR, book.valuation - 100 * _LOOKS_BACK[key][0]))
        if now and before and now[0].valuation == before[0].valuation:
            cells[key] = amount_of(now) - amount_of(before), f"{sum_of(now)}-({sum_of(before)})"
    return cells if any(change for change, _ in cells.values()) or len(book.origins) <= 2 else {}
