"""The `stop-loss` study."""

from app.data.dataset import Dataset
from app.exhibits import charts
from app.exhibits.model import Chart, Exhibit, Result
from app.findings import by_severity
from app.studies.kind import Essentials, StudyKind
from app.studies.stop_loss import verdict
from app.studies.stop_loss.assumptions import StopLossAssumptions
from app.studies.stop_loss.book import Book, by_year, open_book
from app.studies.stop_loss.exhibits import basis, models, movement
from app.studies.stop_loss.exhibits.monitoring import Flag, flags, monitoring
from app.studies.stop_loss.exhibits.runoff import runoff
from app.studies.stop_loss.findings import CAVEATS, book_findings
from app.studies.stop_loss.months import month_end_name
from app.studies.stop_loss.tables import TABLES


def run(data: Dataset, assumptions: StopLossAssumptions) -> Result:
    book = open_book(data, assumptions)
    flagged = flags(book)
    exhibits = {exhibit.key: exhibit for exhibit in _exhibits(book, flagged) if exhibit}
    findings = by_severity(book_findings(book, flagged))
    return Result(
        kind="stop-loss",
        title=f"Medical stop-loss, {book.coverage_name} coverage, at {month_end_name(book.valuation)}",
        verdict=verdict.verdict(book),
        beside_verdict=verdict.beside_verdict(book, exhibits["revised_ratios"]),
        caveats=[finding.message for finding in findings if finding.code in CAVEATS],
        summary=verdict.summary(book, flagged, exhibits["reserve_bridge"], exhibits["revised_ratios"]),
        key_figures=verdict.key_figures(exhibits["experience_by_year"]),
        findings=findings,
        methods=verdict.METHODS,
        selections=verdict.selections(book),
        exhibits=list(exhibits.values()),
        charts=_charts(book, exhibits),
    )


def _exhibits(book: Book, flagged: dict[int, Flag]) -> list[Exhibit | None]:
    """In reading order."""
    close = movement.last_close(book)
    return [
        models.by_underwriting_year(book, "experience"),
        models.by_underwriting_year(book, "standard"),
        models.by_coverage(book) if len(book.patterns) > 1 else None,
        monitoring(book, flagged),
        models.comparison(book),
        movement.reserve_bridge(book, close),
        movement.payments_since(book, close),
        movement.movement_by_year(book, close.month),
        models.by_month(book, "experience"),
        models.by_month(book, "standard"),
        *(runoff(book, year, entries) for year, entries in by_year(book.entries).items()),
        basis.revised_ratios(book),
        basis.expense_loads(book),
        basis.premium(book),
        *(basis.lag_factors(book, pattern) for pattern in book.patterns.values()),
    ]


def _charts(book: Book, exhibits: dict[str, Exhibit]) -> list[Chart]:
    def plot(key: str, title: str, series: tuple[str, ...], bars: bool = False, lead: bool = False) -> Chart:
        held = [name for name in series if any(column.key == name for column in exhibits[key].columns)]
        return charts.of_columns(key, title, exhibits[key], held, "bar" if bars else "line", lead=lead)

    bridge = exhibits["reserve_bridge"]
    steps = [(row.label, float(row.values["amount"] or 0), row.key in ("opening", "closing")) for row in bridge.rows]
    paid = ("paid_claims", "standard_paid")
    return [
        plot("monitoring", "Actual and standard paid claims, by underwriting year", paid, bars=True, lead=True),
        charts.bridge(bridge.key, bridge.title, bridge, steps, lead=True),
        plot("comparison", "Projected less model ultimate, by underwriting month", ("difference",), bars=True),
        *(
            plot(f"runoff_{year}", f"Run-off of {year}", ("paid_claims", "reserve", "actual_paid"))
            for year in by_year(book.entries)
        ),
        *(
            plot(pattern.exhibit, f"Share of {coverage} claims paid, by duration", ("given", "derived", "selected"))
            for coverage, pattern in book.patterns.items()
        ),
    ]


def _essentials(data: Dataset, assumptions: StopLossAssumptions) -> list[Essentials]:
    hint = "Give the loads, a ratio for each underwriting year, or both."
    ratio = Essentials("Expected loss ratio", "expense_loads loss_ratios", hint)
    return [Essentials("The book", "valuation_date coverage policy_term_months"), ratio]


KIND = StudyKind(
    name="stop-loss",
    title="Medical stop-loss",
    description="Reserves stop-loss business by underwriting month, and tracks paid claims against a standard model.",
    assumptions=StopLossAssumptions,
    run=run,
    example_title="Medical stop-loss at December 2001",
    tables=TABLES,
    order=30,
    essentials=_essentials,
)
