"""Work on a stop-loss study: the monthly close, lag factors and loss ratios."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from app.data.dataset import Dataset, SourceFile
from app.engines.stop_loss.model import movement, standard_position
from app.exhibits.build import ratio
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of, result_of
from app.services.studies.revisions import Edit
from app.services.studies.tables import set_tables
from app.services.uploads.reading import read_for
from app.studies.assumptions import with_changes
from app.studies.running import require_tables
from app.studies.stop_loss import closing
from app.studies.stop_loss.assumptions import LagBasis
from app.studies.stop_loss.book import Book, by_year, cohort_rows, grouped_rows, implied_ratio, open_book, position_of
from app.studies.stop_loss.exhibits.basis import loss_ratio
from app.studies.stop_loss.listing import CohortKey
from app.studies.stop_loss.months import last_day, month_key, month_name, month_of
from app.studies.stop_loss.patterns import Pattern
from app.studies.stop_loss.tables import COVERAGES, Coverage

Amount = Annotated[float, Field(ge=-1e15, le=1e15, allow_inf_nan=False)]
Month = Annotated[str, Field(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$", examples=["2001-07"])]


class Payment(BaseModel):
    model_config = ConfigDict(extra="forbid")

    underwriting_month: Month
    coverage: Coverage | None = Field(default=None, description="Needed where the experience holds both.")
    amount: Amount = Field(description="Paid in the month being closed, not cumulative.")


class MonthsData(BaseModel):
    premium: dict[Coverage, Annotated[Amount, Field(ge=0)]] = Field(
        default={}, description="Written in the month being closed. A coverage left out keeps its planned premium."
    )
    payments: list[Payment] = []


class CloseLine(BaseModel):
    underwriting_month: str
    name: str
    coverage: Coverage
    paid_to_date: float | None
    expected_payments: float | None = Field(description="Null for a coverage or month that is not being valued.")


class NextClose(BaseModel):
    month: str
    name: str
    planned_premium: dict[Coverage, float | None]
    has_listing: bool
    already_listed: float | None = Field(description="What the listing already shows as paid in that month.")
    obstacle: str | None = Field(description="Why payments cannot be added, if they cannot.")
    lines: list[CloseLine] = Field(description="The underwriting months that may have payments, newest first.")


class Closed(BaseModel):
    study: StudyView
    movement: dict[str, float] = Field(description="From the opening reserve to the closing one; the steps add up.")


class LagLine(BaseModel):
    duration: int
    given: float | None
    derived: float | None
    months_observed: int | None
    typed: float | None
    selected: float


class LagChoice(BaseModel):
    coverage: Coverage
    basis: LagBasis
    reason: str
    reserve: float = Field(description="This coverage's reserve, on the selected factors.")
    reserve_on: dict[LagBasis, float] = Field(description="The same on each basis available, with nothing typed.")
    factors: list[LagLine]
    oldest_duration: int | None = Field(default=None, description="With no lag table: where `oldest_lag` applies.")
    oldest_lag: float | None = None


class YearsRatio(BaseModel):
    underwriting_year: int
    coverage: Coverage
    assumption: str = Field(description="The dotted path at which to set this ratio.")
    set_ratio: float | None
    reason: str | None = None
    loss_ratio: float = Field(description="The ratio in use.")
    projected_loss_ratio: float | None = Field(description="Null for a planned year, or where paid is not known.")
    implied_loss_ratio: float | None = Field(default=None, description="Paid claims / (premium × lag factor).")


def _book(context: Context, study: StudyView) -> Book:
    if study.kind != "stop-loss":
        raise NotFound("Only a stop-loss study has a monthly close, lag factors and loss ratios by year.")
    data = dataset_of(context, study)
    require_tables(study.study_kind, data)
    return open_book(data, assumptions_of(study))


def _coverages(book: Book) -> list[Coverage]:
    """Those in the experience, whether or not they are being valued."""
    held = {coverage for _, coverage in cohort_rows(book.experience, book.assumptions)}
    return [coverage for coverage in COVERAGES if coverage in held]


def next_close(context: Context, study: StudyView) -> NextClose:
    book = _book(context, study)
    month, rows = book.valuation + 1, grouped_rows(book.experience, book.assumptions)
    valued, premium = {entry.cohort_key: entry for entry in book.entries}, book.experience.columns["annualized_premium"]
    new = [(month, coverage) for coverage in _coverages(book)]

    def line(key: CohortKey) -> CloseLine:
        entry = valued.get(key)
        return CloseLine(
            underwriting_month=month_key(key[0]),
            name=month_name(key[0]),
            coverage=key[1],
            paid_to_date=entry.position.paid if entry else None,
            expected_payments=movement(entry.cohort, book.valuation, month).expected_paid if entry else None,
        )

    listed = [each[month] for each in book.listing.payments.values() if month in each] if book.listing else []
    return NextClose(
        month=month_key(month),
        name=month_name(month),
        planned_premium={key[1]: sum(premium[at] for at in rows[key]) if key in rows else None for key in new},
        has_listing=book.listing is not None,
        already_listed=sum(listed) if listed else None,
        obstacle=closing.obstacle(book),
        lines=[line(key) for key in sorted([*new, *(key for key in rows if key[0] < month)], key=lambda key: -key[0])],
    )


def _by_cohort(payments: Sequence[Payment], coverages: Sequence[Coverage]) -> dict[CohortKey, float]:
    sums: dict[CohortKey, float] = {}
    for each in payments:
        if each.coverage is None and len(coverages) > 1:
            message = f"The payment for {each.underwriting_month} names no coverage."
            raise InputError.of("payments-without-coverage", message, "Say specific or aggregate.", field="payments")
        key = month_of(date.fromisoformat(f"{each.underwriting_month}-01")), each.coverage or coverages[0]
        sums[key] = sums.get(key, 0.0) + each.amount
    return {key: amount for key, amount in sums.items() if amount}


def close_month(
    context: Context, study_id: int, given: MonthsData, edit: Edit, files: Sequence[SourceFile] = ()
) -> Closed:
    """Records the position at the valuation date, adds the next month's data and values the book there."""
    study = revisions.open_for_edit(context, study_id, edit)
    book = _book(context, study)
    month = book.valuation + 1
    read = read_for(context, files, study.study_kind.tables, ReadOptions()) if files else Dataset()
    if read.assumptions:
        message, remedy = "A close takes data, not assumptions.", "Leave that file out, and change them afterwards."
        raise InputError.of("assumptions-at-close", message, remedy)
    tables = closing.closed_tables(book, given.premium, _by_cohort(given.payments, _coverages(book)), read.tables)
    changes: dict[str, date | int] = {"valuation_date": last_day(month)}
    for coverage, pattern in book.patterns.items():
        if pattern.known_at is not None:  # or the selected lag would slide to next month's oldest duration
            changes[f"lags.{coverage}.oldest_duration"] = pattern.known_at
    if book.listing is None or "experience" in read.tables:
        changes["paid_through"] = last_day(month)
    elif book.assumptions.paid_through is None and "paid_claims" in book.experience.columns:
        changes["paid_through"] = last_day(max(book.valuation, book.listing.last_month))
    assumptions = revisions.complete(study.study_kind, with_changes(study.assumptions, changes))
    replaced = set(read.tables) - {"payments"}
    standing = [each for each in book.data.findings if each.table in tables and each.table not in replaced]
    change = f"Closed {month_name(month)}"
    closed = set_tables(context, study, tables, change, edit, [*standing, *read.findings], assumptions, files=files)
    return Closed.model_validate({"study": closed, "movement": result_of(context, closed).summary["movement"]})


def _choice(book: Book, pattern: Pattern) -> LagChoice:
    cohorts = [entry.cohort for entry in book.written if entry.coverage == pattern.coverage]

    def reserve(factors: Sequence[float]) -> float:
        return standard_position((replace(cohort, lags=factors) for cohort in cohorts), book.valuation).reserve

    is_known = pattern.known_at is not None
    return LagChoice(
        oldest_duration=pattern.known_at if is_known or pattern.given else pattern.oldest,
        oldest_lag=book.assumptions.lags.of(pattern.coverage).oldest_lag if is_known else None,
        coverage=pattern.coverage,
        basis=pattern.basis,
        reason=book.assumptions.lags.of(pattern.coverage).reason,
        reserve=reserve(pattern.selected),
        reserve_on={basis: reserve(factors) for basis, factors in pattern.bases.items()},
        factors=[
            LagLine(
                duration=at,
                given=pattern.given[at] if pattern.given else None,
                derived=pattern.derived[at] if at < len(pattern.derived) else None,
                months_observed=pattern.steps[at].months if at < len(pattern.derived) - 1 else None,
                typed=pattern.typed.get(at),
                selected=selected,
            )
            for at, selected in enumerate(pattern.selected)
        ],
    )


def lag_choices(context: Context, study: StudyView) -> list[LagChoice]:
    book = _book(context, study)
    return [_choice(book, pattern) for pattern in book.patterns.values()]


def select_lags(
    context: Context,
    study_id: int,
    coverage: Coverage,
    basis: str,
    typed: Mapping[int, float],
    edit: Edit,
    oldest_lag: float | None = None,
    oldest_duration: int | None = None,
) -> StudyView:
    """Replaces one coverage's selection. The edit's reason is printed with it."""
    study = revisions.open_for_edit(context, study_id, edit)
    if study.kind != "stop-loss":
        raise NotFound("Only a stop-loss study has lag factors.")
    selection = {"basis": basis, "typed": {str(at): typed[at] for at in sorted(typed)}, "reason": edit.reason or ""}
    known = {} if oldest_lag is None else {"oldest_lag": oldest_lag, "oldest_duration": oldest_duration}
    given = with_changes(study.assumptions, {f"lags.{coverage}": {**selection, **known}})
    return revisions.set_assumptions(context, study, given, edit, f"Selected the {coverage} lag factors")


def loss_ratios(context: Context, study: StudyView) -> list[YearsRatio]:
    """Each underwriting year and coverage, planned years included."""
    book, found = _book(context, study), []
    for year, entries in by_year(book.entries).items():
        for coverage in dict.fromkeys(entry.coverage for entry in entries):
            own = [entry for entry in entries if entry.coverage == coverage]
            written = [entry for entry in own if entry.month <= book.valuation]
            position = position_of(written)
            chosen = loss_ratio(book, year, coverage)
            found.append(
                YearsRatio(
                    underwriting_year=year,
                    coverage=coverage,
                    assumption=chosen.path,
                    set_ratio=chosen.selected,
                    reason=chosen.reason or None,
                    loss_ratio=own[0].cohort.loss_ratio,
                    projected_loss_ratio=ratio(position.projected_ultimate, position.premium),
                    implied_loss_ratio=implied_ratio(written, book.valuation),
                )
            )
    return found
