"""The screen by company: each insurer's lines added up, as its company review adds them."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from app.cache import remembered
from app.data.financials import figures_of, financials_among
from app.data.statements import Statement, line_title, size_of_units
from app.engines.reserving.aggregation import MEASURED_CORRELATION, joined
from app.studies.reserves.answer.totals import holds_other_lines, rounding_over
from app.studies.reserves.forecasting.screen import ScreenRow, ibnr_figures, share_of
from app.wording import listed

Surplus = Mapping[tuple[str, int], float]  # in whole currency, by company code and valuation
_joined = remembered(joined)


class CompanyRow(BaseModel):
    """One company, over its lines. Where there is no estimate, `reason` says why."""

    company_code: str
    company_name: str
    lines: list[str] = Field(default=[], description="Those in the totals.")
    valuation: int | None = Field(default=None, description="YYYYMM")
    basis: str | None = None
    units: str | None = None
    paid_to_date: float | None = Field(default=None, description="Of the lines that have an estimate.")
    horizon_paid: float | None = Field(default=None, description="The sum of theirs, each at its own last age.")
    horizon_paid_percentiles: list[float] | None = Field(default=None, description="Its 1st to 99th percentiles.")
    carried_reserve: float | None = None
    benchmark_reserve: float | None = Field(default=None, description="A line with no estimate is taken at carried.")
    benchmark_low: float | None = Field(default=None, description="Its 5th percentile.")
    benchmark_high: float | None = Field(default=None, description="Its 95th percentile.")
    benchmark_without_ibnr: float | None = Field(default=None, description="With the booked IBNR ignored.")
    ibnr_gap: float | None = Field(default=None, description="That less the benchmark, as a share of the benchmark.")
    ibnr_flag: bool = Field(default=False, description="Whether the gap is wide, so that booked IBNR may be too low.")
    suggested_reserve: float | None = Field(default=None, description="What its company review starts at.")
    redundancy: float | None = Field(default=None, description="Carried less the benchmark.")
    redundancy_ratio: float | None = Field(default=None, description="As a share of the carried reserve.")
    carried_percentile: float | None = Field(default=None, description="In the benchmark's range, from 0 to 1.")
    surplus: float | None = Field(default=None, description="Where the statement's financial pages are held.")
    redundancy_to_surplus: float | None = None
    notes: list[str] = []
    reason: str | None = None
    company_id: int | None = Field(default=None, description="Where the statements are stored.")

    @property
    def unit_size(self) -> float:
        """So that companies in different units can be ranked by size."""
        return size_of_units(self.units)


def surplus_in(statements: Iterable[Statement]) -> dict[tuple[str, int], float]:
    """Each company's surplus at each year end that its financial pages print. A later statement stands."""
    return {
        (statement.company_code, value.evaluation): value.value
        for statement in financials_among(statements)
        for (part, item, _), value in figures_of(statement).items()
        if (part, item) == ("liabilities", "surplus")
    }


def company_rows(rows: Iterable[ScreenRow], surplus: Surplus | None = None) -> list[CompanyRow]:
    """A row for each company, in the order in which they first come."""
    companies: dict[str, list[ScreenRow]] = {}
    for row in rows:
        companies.setdefault(row.company_code, []).append(row)
    return [_company(lines, surplus or {}) for lines in companies.values()]


def _company(rows: list[ScreenRow], surplus: Surplus) -> CompanyRow:
    about: dict[str, Any] = rows[-1].model_dump(include={"company_code", "company_name", "company_id"})
    held = [row for row in rows if row.reason is None or row.held_reserve is not None]
    lines = [row for row in held if not holds_other_lines(row.line)] or held[:1]
    if all(row.reason for row in lines):
        return CompanyRow(**about, reason=(lines or rows)[0].reason)
    valuation = max(row.valuation or 0 for row in lines)
    current = [row for row in lines if row.valuation == valuation]
    units = min({row.units for row in current} - {None}, key=size_of_units, default=None)
    basis = "net" if any(row.held_basis == "net" for row in current) else "gross"
    terms = valuation, basis, bool(units)
    alike = [row for row in held if (row.valuation, row.held_basis, bool(row.units)) == terms]
    counted = [row for row in lines if row in alike]
    if all(row.reason for row in counted):
        return CompanyRow(**about, valuation=valuation, reason="No line has an estimate at the latest valuation.")
    whole = next((row for row in alike if row not in lines and row.line != "unspecified"), None)
    figures = _figures(counted, whole, units)
    notes = {
        "Left out, as of another date, basis or unit": [row for row in lines if row not in counted],
        "Taken at carried, with no benchmark": [row for row in counted if row.reason],
        "Booked IBNR looks low in": [row for row in counted if row.ibnr_flag],
    }
    figures["notes"] += [f"{why}: {listed(line_title(row.line) for row in of)}." for why, of in notes.items() if of]
    if units and (amount := surplus.get((about["company_code"], valuation))) is not None:
        figures["surplus"] = amount / size_of_units(units)
        figures["redundancy_to_surplus"] = share_of(figures.get("redundancy"), figures["surplus"])
    about |= {"lines": [row.line for row in counted], "valuation": valuation, "basis": basis, "units": units}
    return CompanyRow(**about, **figures)


def _figures(lines: Sequence[ScreenRow], whole: ScreenRow | None, units: str | None) -> dict[str, Any]:
    """`whole` is the Summary. What it carries beyond the lines is taken at carried."""
    size = size_of_units(units)

    def total(rows: Sequence[ScreenRow], *names: str) -> float | None:
        """The sum of the first of these figures that each row has; None if a row has none."""
        amounts = [next((x for name in names if (x := getattr(row, name)) is not None), None) for row in rows]
        known = [amount * row.unit_size / size for amount, row in zip(amounts, rows, strict=True) if amount is not None]
        return fsum(known) if len(known) == len(rows) else None

    carried, in_summary = total(lines, "held_reserve"), total([whole], "held_reserve") if whole else None
    unread = in_summary - carried if carried is not None and in_summary is not None else 0.0
    unread = unread if unread > rounding_over(len(lines), units) else 0.0

    def reserve(*names: str) -> float | None:
        amount = total(lines, *names, "held_reserve")
        return (
            amount + unread if amount is not None and any(getattr(row, names[0]) is not None for row in lines) else None
        )

    estimated, benchmark = [row for row in lines if row.reason is None], reserve("benchmark_reserve")
    horizons = np.array([np.array(row.horizon_paid_percentiles) * row.unit_size / size for row in estimated])
    found: dict[str, Any] = {
        "paid_to_date": total(estimated, "paid_to_date"),
        "horizon_paid": total(estimated, "horizon_paid"),
        "horizon_paid_percentiles": _joined(horizons, MEASURED_CORRELATION).percentiles.tolist(),
        "carried_reserve": reserve("held_reserve"),
        "benchmark_reserve": benchmark,
        "suggested_reserve": reserve("suggested_reserve"),
        "notes": ["The Summary carries more than these lines. The rest is taken at carried."] * (unread > 0),
        **ibnr_figures(benchmark, reserve("benchmark_without_ibnr", "benchmark_reserve")),
    }
    if benchmark is not None and found["carried_reserve"] is not None:
        found["redundancy"] = found["carried_reserve"] - benchmark
        found["redundancy_ratio"] = share_of(found["redundancy"], found["carried_reserve"])
    if benchmark is not None and all(row.reserve_percentiles is not None for row in estimated):
        spreads = np.array([np.asarray(row.reserve_percentiles) * row.unit_size / size for row in estimated])
        outcomes, known = _joined(spreads, MEASURED_CORRELATION), benchmark - spreads[:, 49].sum()
        found["benchmark_low"], found["benchmark_high"] = (outcomes.percentiles[[4, 94]] + known).tolist()
        if found["carried_reserve"] is not None:
            level = outcomes.level_of(found["carried_reserve"] - known)
            found["carried_percentile"] = level if len(estimated) > 1 else estimated[0].carried_percentile
    return found
