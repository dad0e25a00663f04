"""Each underwriting year under the standard model, month end by month end."""

from collections.abc import Sequence

from app.engines.stop_loss.model import standard_position
from app.exhibits.build import Cell, ExhibitBuilder, added, blanked, ratio
from app.exhibits.model import Column, Exhibit, Mark
from app.studies.stop_loss.book import Book, Entry
from app.studies.stop_loss.exhibits.models import figures, model_columns, with_formulas
from app.studies.stop_loss.exhibits.references import lag, run_of, ultimate, uncollected
from app.studies.stop_loss.months import last_day, month_name, month_names

_LEFT_OUT = ("paid_to_model_ultimate", "paid_to_projected_ultimate", "difference")
_SHORTEST = 36


def actual_paid(book: Book, entries: Sequence[Entry], month: int) -> float | None:
    """What the listing shows as paid by a month end that has passed."""
    if book.listing is None or month > book.valuation:
        return None
    return sum(book.listing.paid(entry.cohort_key, month) for entry in entries)


def _cells(book: Book, entries: Sequence[Entry], month: int) -> dict[str, Cell]:
    written = [entry for entry in entries if entry.month <= month]
    position = standard_position((entry.cohort for entry in written), month)
    lags = [lag(book, entry, month) for entry in written]
    formulas = {
        "annualized_premium": f"SUM({run_of('premium', 'annualized_premium', written)})",
        "model_ultimate": f"SUM({run_of('premium', 'model_ultimate', written)})",
        "paid_claims": added(f"{ultimate(entry)}*{factor}" for entry, factor in zip(written, lags, strict=True)),
        "lag_factor": f"AVERAGE({','.join(lags)})" if set(lags) != {"1"} else "",
        "premium_offset": added(f"{ultimate(entry)}*{uncollected(entry, month)}" for entry in written),
    }
    cells = with_formulas({key: value for key, value in figures(position).items() if key not in _LEFT_OUT}, formulas)
    cells["paid_to_full_year_ultimate"] = (
        ratio(position.paid, sum(entry.cohort.model_ultimate for entry in entries)),
        f"[paid_claims]/SUM({run_of('premium', 'model_ultimate', entries)})",
    )
    if (actual := actual_paid(book, written, month)) is not None:
        cells |= {"actual_paid": actual, "gap": actual - position.standard_paid}
    return blanked(cells)


def runoff(book: Book, year: int, entries: Sequence[Entry]) -> Exhibit:
    term = book.assumptions.policy_term_months
    settled = max(entry.month + max(book.patterns[entry.coverage].complete_at, term - 1) for entry in entries)
    months = range(entries[0].month, max(settled + 1, year * 12 + _SHORTEST))
    notes = {
        "paid_claims": "is model ultimate × lag factor, summed over the months written by then.",
        "lag_factor": "is the simple mean of those months.",
        "premium_offset": "is model ultimate × the share of premium still to be collected, summed likewise.",
    }
    every = model_columns({"remaining_claims": "[model_ultimate]-[paid_claims]"}, notes)
    columns = [column for column in every if column.key not in _LEFT_OUT]
    columns[1] = columns[1].model_copy(update={"title": "Standard paid"})
    whole_year = "is standard paid over the model ultimate of the whole year."
    columns.append(
        Column(key="paid_to_full_year_ultimate", title="Paid to full-year ultimate", format="percent", note=whole_year)
    )
    if book.listing and entries[0].month <= book.valuation:
        columns += [
            Column(key="actual_paid", title="Actual paid", note="sums the listing; in a workbook it is a value."),
            Column(key="gap", title="Actual less standard", formula="[actual_paid]-[paid_claims]"),
        ]
    planned = sorted({entry.month for entry in entries if entry.month > book.valuation})
    table = ExhibitBuilder(
        f"runoff_{year}", f"Standard run-off of underwriting year {year}", "Run-off", "Month end", *columns
    )
    for month in months:
        marks: dict[str, Mark] = {"reserve": "latest"} if month == book.valuation else {}
        table.add(last_day(month).isoformat(), month_name(month), _cells(book, entries, month), marks=marks)
    return table.done(f"Includes planned premium for {month_names(planned, 12)}." if planned else None)
