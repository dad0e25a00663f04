"""The standard and experience models, by underwriting month, year and coverage."""

from collections.abc import Mapping, Sequence
from typing import Literal

from app.engines.stop_loss.model import Position
from app.exhibits.build import Cell, ExhibitBuilder, added, blanked, ratio
from app.exhibits.model import Column, Exhibit
from app.studies.stop_loss.book import Book, Entry, by_year, position_of
from app.studies.stop_loss.exhibits.references import TERM, given, lag, run_of

Model = Literal["standard", "experience"]

_COLUMNS = [
    Column(key="annualized_premium", title="Premium"),
    Column(key="paid_claims", title="Paid claims"),
    Column(key="paid_loss_ratio", title="Paid loss ratio", format="percent"),
    Column(key="lag_factor", title="Lag factor", format="factor:4"),
    Column(key="projected_ultimate", title="Projected ultimate"),
    Column(key="projected_loss_ratio", title="Projected loss ratio", format="percent"),
    Column(key="remaining_claims", title="Remaining claims"),
    Column(key="premium_offset", title="Premium offset"),
    Column(key="reserve", title="Reserve"),
    Column(key="model_ultimate", title="Model ultimate"),
    Column(key="paid_to_model_ultimate", title="Paid to model ultimate", format="percent"),
    Column(key="paid_to_projected_ultimate", title="Paid to projected ultimate", format="percent"),
    Column(key="difference", title="Projected less model"),
]
WITHIN_ROW = {
    "paid_loss_ratio": "[paid_claims]/[annualized_premium]",
    "projected_ultimate": "[paid_claims]+[remaining_claims]",
    "projected_loss_ratio": "[projected_ultimate]/[annualized_premium]",
    "reserve": "[remaining_claims]-[premium_offset]",
    "paid_to_model_ultimate": "[paid_claims]/[model_ultimate]",
    "paid_to_projected_ultimate": "[paid_claims]/[projected_ultimate]",
    "difference": "[projected_ultimate]-[model_ultimate]",
}
_SUMMED = ("annualized_premium", "paid_claims", "remaining_claims", "premium_offset", "model_ultimate")
_SUMS = {key: f"SUM([{key}@*])" for key in _SUMMED}
_DURATION = Column(key="duration_months", title="Duration", format="count")
_UNKNOWN = "Paid claims at the valuation date are not known."


def figures(position: Position) -> dict[str, float | None]:
    return {
        "annualized_premium": position.premium,
        "paid_claims": position.paid,
        "paid_loss_ratio": ratio(position.paid, position.premium),
        "lag_factor": position.lag,
        "projected_ultimate": position.projected_ultimate,
        "projected_loss_ratio": ratio(position.projected_ultimate, position.premium),
        "remaining_claims": position.remaining_claims,
        "premium_offset": position.premium_offset,
        "reserve": position.reserve,
        "model_ultimate": position.model_ultimate,
        "paid_to_model_ultimate": ratio(position.paid, position.model_ultimate),
        "paid_to_projected_ultimate": ratio(position.paid, position.projected_ultimate),
        "difference": position.difference,
    }


def model_columns(formulas: dict[str, str], notes: dict[str, str]) -> list[Column]:
    every = WITHIN_ROW | formulas
    return [each.model_copy(update={"formula": every.get(each.key), "note": notes.get(each.key)}) for each in _COLUMNS]


def with_formulas(values: Mapping[str, float | None], formulas: Mapping[str, str]) -> dict[str, Cell]:
    """The figures as cells; one with no formula here takes its column's."""
    return blanked({key: (value, formulas[key]) if key in formulas else value for key, value in values.items()})


def _cells(position: Position, model: Model, formulas: dict[str, str]) -> dict[str, Cell]:
    return with_formulas(figures(position.standard if model == "standard" else position), formulas)


def _total(entries: Sequence[Entry], model: Model, sums: Mapping[str, str] = _SUMS) -> dict[str, Cell]:
    cells = _cells(position_of(entries), model, {**WITHIN_ROW, **sums})
    del cells["lag_factor"]
    return cells


def by_month(book: Book, model: Model) -> Exhibit:
    formulas = {
        "annualized_premium": "[premium!annualized_premium]",
        "model_ultimate": "[premium!model_ultimate]",
        "remaining_claims": "[model_ultimate]*(1-[lag_factor])",
        "premium_offset": f"[model_ultimate]*MAX(0,{TERM}-1-[duration_months])/{TERM}",
    }
    notes = {"lag_factor": "is the selected factor at that duration, and 1 beyond the table."}
    if model == "standard":
        formulas["paid_claims"] = "[model_ultimate]*[lag_factor]"
    elif book.listing:
        notes["paid_claims"] = "sums the payment listing to the valuation date; in a workbook it is a value."
    title, columns = f"{model.title()} model by underwriting month", model_columns(formulas, notes)
    table = ExhibitBuilder(f"{model}_by_month", title, "By month", "Month", _DURATION, *columns)
    for entry in book.written:
        factor = lag(book, entry, book.valuation)
        own = {"lag_factor": "" if factor == "1" else factor}
        unknown = model == "experience" and entry.position.paid is None
        if model == "experience" and not book.listing:
            own["paid_claims"] = given(entry, "paid_claims")
        cells = {"duration_months": book.valuation - entry.month, **_cells(entry.position, model, own)}
        table.add(entry.key, entry.label, cells, notes={"paid_claims": _UNKNOWN} if unknown else {})
    return table.total((), _total(book.written, model)).done()


def by_underwriting_year(book: Book, model: Model) -> Exhibit:
    table = ExhibitBuilder(f"{model}_by_year", f"{model.title()} model by underwriting year", "By year", "Year")
    table.columns = model_columns({}, {"lag_factor": "is the simple mean of the months, and enters no other figure."})
    for year, entries in by_year(book.written).items():
        formulas = {key: f"SUM({run_of(f'{model}_by_month', key, entries)})" for key in _SUMMED}
        formulas["lag_factor"] = f"AVERAGE({run_of(f'{model}_by_month', 'lag_factor', entries)})"
        table.add(year, year, _cells(position_of(entries), model, formulas))
    return table.total((), _total(book.written, model)).done("Amounts are the sums of the year's underwriting months.")


def by_coverage(book: Book) -> Exhibit:
    """The experience model of each coverage, year by year, and of both together."""
    table = ExhibitBuilder("experience_by_coverage", "Experience model by coverage", "By year", "Year and coverage")
    table.columns = [column for column in model_columns({}, {}) if column.key != "lag_factor"]
    for coverage in book.patterns:
        if own := [entry for entry in book.written if entry.coverage == coverage]:
            for year, entries in by_year(own).items():
                sums = {name: added(f"[experience_by_month!{name}@{e.key}]" for e in entries) for name in _SUMMED}
                table.add(f"{year}-{coverage}", f"{year} {coverage}", _total(entries, "experience", sums))
            sums = {name: added(f"[{name}@{year}-{coverage}]" for year in by_year(own)) for name in _SUMMED}
            table.add(coverage, f"All {coverage}", _total(own, "experience", sums), "summary")
    return table.total((), _total(book.written, "experience")).done()


def comparison(book: Book) -> Exhibit:
    by_key = {column.key: column for column in _COLUMNS}
    carried = (
        *("annualized_premium", "projected_ultimate", "projected_loss_ratio", "model_ultimate", "remaining_claims"),
        *("premium_offset", "reserve", "paid_to_model_ultimate", "paid_to_projected_ultimate", "difference"),
    )
    formulas = {key: f"[experience_by_month!{key}]" for key in carried}
    formulas["standard_paid_to_model_ultimate"] = "[standard_by_month!paid_to_model_ultimate]"
    formulas["difference_to_premium"] = "[difference]/[annualized_premium]"

    def cells(position: Position) -> dict[str, Cell]:
        values = figures(position) | {
            "standard_paid_to_model_ultimate": ratio(position.standard_paid, position.model_ultimate),
            "difference_to_premium": ratio(position.difference, position.premium),
        }
        return blanked({key: (values[key], formula) for key, formula in formulas.items()})

    columns = [_DURATION, *(by_key[key] for key in carried)]
    columns.insert(-2, Column(key="standard_paid_to_model_ultimate", title="Standard paid to model", format="percent"))
    columns.append(Column(key="difference_to_premium", title="Difference to premium", format="percent"))
    table = ExhibitBuilder(
        "comparison", "The two models compared, by underwriting month", "Against the standard", "Month"
    )
    table.columns = [column.model_copy(update={"formula": formulas.get(column.key)}) for column in columns]
    for each in book.written:
        table.add(each.key, each.label, {"duration_months": book.valuation - each.month, **cells(each.position)})
    return table.total((), cells(book.total)).done()
