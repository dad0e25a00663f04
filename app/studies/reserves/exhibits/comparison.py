"""Carried against indicated: by origin on each basis, and summed up."""

from collections.abc import Mapping

from app.data.statements import PRIOR
from app.exhibits import charts
from app.exhibits.build import Part, ratio
from app.exhibits.model import Column, Exhibit, Row
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.exhibits.development import section_of, ultimate_key
from app.studies.reserves.exhibits.tables import Figures, by_origin, figures, latest_of, sum_of, total
from app.studies.reserves.position import Position, Review
from app.wording import capital

SECTION = "Carried and indicated"
_SIGN = "Redundancy is carried less indicated: a figure in parentheses is a shortfall."
_OVERVIEW = [
    Column(key="paid", title="Paid to date"),
    Column(key="paid_ultimate", title="Paid method", group="Ultimate"),
    Column(key="incurred_ultimate", title="Incurred method", group="Ultimate"),
    Column(key="selected", title="Indicated", group="Ultimate"),
    Column(key="carried", title="Carried", group="Ultimate"),
    Column(key="indicated_ibnr", title="Indicated IBNR"),
    Column(key="indicated_reserve", title="Indicated", group="Reserve"),
    Column(key="carried_reserve", title="Carried", group="Reserve"),
    Column(key="redundancy", title="Redundancy"),
]
_SHARE = Column(key="share", title="Of carried reserve", format="percent", formula="[redundancy]/[carried_reserve]")
_SUMMARY_NAMES = {"paid": "paid_to_date", "incurred": "incurred_to_date", "selected": "selected_ultimate"}


def comparison_key(position: Position) -> str:
    return f"{position.basis}_comparison"


def overview(review: Review) -> Part:
    """The summing-up, then each headline basis by origin."""
    by_basis = {position.basis: comparison(review.book, position, SECTION) for position in review.headline_positions}
    part = Part([_summing_up(review.book, {basis: each.exhibits[0] for basis, each in by_basis.items()})])
    part.add(*by_basis.values())
    part.charts = [chart.model_copy(update={"lead": True}) for chart in part.charts]
    return part


def ceded_check(review: Review) -> Part:
    """Ceded losses developed on their own, where the answer takes them as gross less net."""
    ceded = review.positions.get("ceded")
    if ceded is None or ceded in review.headline_positions:
        return Part()
    note = "Ceded losses are developed here on their own, as a check. They need not equal gross less net."
    return comparison(review.book, ceded, section_of(ceded), note)


@kept
def comparison(book: Book, position: Position, section: str, *notes: str) -> Part:
    basis, columns = position.basis, _columns(position)
    keys = [each.column.key for each in columns]
    prior = _prior_row(book, position, keys)
    said = [*notes, *([_SIGN] if "redundancy" in keys else [])]
    if prior:
        said.append("The Prior row is not an origin: its reserve is taken as carried, and it has no ultimate.")
    title = f"{capital(basis)}: carried against indicated" if "redundancy" in keys else f"{capital(basis)} by origin"
    exhibit = by_origin(comparison_key(position), title, section, book, columns, above=prior, notes=said)

    summary = {f"{basis}_{_SUMMARY_NAMES.get(key, key)}": total(exhibit, key) for key in keys}
    if len(position.projections) == 2:
        summary[f"{basis}_mean_ultimate"] = sum(each.ultimate.sum() for each in position.projections.values()) / 2
    if prior:
        summary[f"{basis}_prior_reserve"] = position.prior_reserve
    drawn: list[str] = [key for key in ("carried_reserve", "indicated_reserve") if key in keys]
    subject = "reserves" if drawn else "ultimates"
    drawn = drawn or [key for key in ("carried", "incurred", "selected") if key in keys]
    if not any(row.values.get(key) for row in exhibit.rows for key in drawn):
        return Part([exhibit], summary=summary)
    chart = charts.of_columns(exhibit.key, f"{capital(basis)} {subject} by origin", exhibit, drawn, "bar")
    return Part([exhibit], [chart], summary)


def _columns(position: Position) -> list[Figures]:
    paid, incurred, carried, selected = position.paid, position.incurred, position.carried, position.selected
    columns = [latest_of("paid", "Paid to date", paid)] if paid else []
    without_paid = incurred if paid is None and not position.incurred_includes_bulk else None
    if without_paid:
        columns.append(latest_of("incurred", "Incurred to date", without_paid))
    for measure, projection in position.projections.items():
        source, title = f"[{ultimate_key(position, measure)}!ultimate]", f"{capital(measure)} method"
        columns.append(figures(f"{measure}_ultimate", title, projection.ultimate, source, True, group="Ultimate"))
    if selected is not None:
        chosen = f"[{position.basis}_selection!selected]"
        columns.append(figures("selected", "Indicated", selected, chosen, True, group="Ultimate"))
    if carried:
        columns.append(latest_of("carried", "Carried", carried, group="Ultimate"))
    if without_paid and selected is not None:
        ibnr = selected - without_paid.latest
        columns.append(figures("indicated_ibnr", "Indicated IBNR", ibnr, "[selected]-[incurred]", True))
    if paid and selected is not None:
        reserve = selected - paid.latest
        columns.append(figures("indicated_reserve", "Indicated", reserve, "[selected]-[paid]", True, group="Reserve"))
    if paid and carried:
        reserve = carried.latest - paid.latest
        columns.append(figures("carried_reserve", "Carried", reserve, "[carried]-[paid]", True, group="Reserve"))
    if position.redundancy is not None:
        columns.append(figures("redundancy", "Redundancy", position.redundancy, "[carried]-[selected]", True))
    return columns


def _prior_row(book: Book, position: Position, keys: list[str]) -> list[Row]:
    shown = [key for key in ("carried_reserve", "indicated_reserve") if key in keys]
    if not position.prior_reserve or not shown:
        return []
    formulas = dict.fromkeys(shown, f"[{shown[0]}]") | {shown[0]: sum_of(book.prior_sources(position.basis))}
    return [Row(key=PRIOR, label="Prior", values=dict.fromkeys(shown, position.prior_reserve), formulas=formulas)]


def _summing_up(book: Book, comparisons: Mapping[Basis, Exhibit]) -> Exhibit:
    rows = []
    for basis, exhibit in comparisons.items():
        values = {each.key: total(exhibit, each.key) for each in _OVERVIEW if each.key in exhibit.rows[-1].values}
        rows.append(_basis_row(basis, capital(basis), values, {key: f"[{exhibit.key}!{key}@total]" for key in values}))
    if len(rows) == 2:
        gross, net = (row.values for row in rows)
        shared = [each.key for each in _OVERVIEW if each.key in gross and each.key in net]
        values = {key: _less(gross[key], net[key]) for key in shared}
        formulas = {key: f"[{key}@gross]-[{key}@net]" for key in shared}
        rows.insert(1, _basis_row("ceded", "Ceded (gross less net)", values, formulas))
    columns = [column for column in (*_OVERVIEW, _SHARE) if any(column.key in row.values for row in rows)]
    compared = any("redundancy" in row.values for row in rows)
    return Exhibit(
        key="position",
        title="Carried against indicated" if compared else "The reserve position",
        section=SECTION,
        row_title="Basis",
        units=book.units,
        columns=columns,
        rows=rows,
        notes=[_SIGN] if compared else [],
    )


def _basis_row(key: str, label: str, values: dict[str, float | None], formulas: dict[str, str]) -> Row:
    if "redundancy" in values and "carried_reserve" in values:
        values = {**values, "share": ratio(values["redundancy"], values["carried_reserve"])}
    return Row(key=key, label=label, values=dict(values), formulas=formulas)


def _less(first: object, second: object) -> float | None:
    return first - second if isinstance(first, float) and isinstance(second, float) else None
