"""A line's opening reserves and payout pattern, taken from a reserve review's result."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from app.data.statements import origin_period, size_of_units
from app.exhibits.model import Result
from app.findings import Finding, InputError
from app.studies.dfa.inputs.reading import numbers
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.tables import MOST_RESERVE_CV

Units = Literal["dollars", "thousands", "millions"]
_BY_YEAR = 12
_NINETY = 2 * NormalDist().inv_cdf(0.95)  # standard deviations in a 90% range


class Taking(BaseModel):
    """What to take from a reserve review, and for which line."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    line: str = Field(max_length=300)
    reserves: Literal["indicated", "carried", "none"] = Field(
        default="indicated",
        description="`carried` opens at the carried reserve, and the gap to the indication emerges in the first year.",
    )
    payout: bool = True
    ulae: float = Field(
        default=0, ge=0, le=1, description="A load on the reserves, for LAE that the review leaves out."
    )
    units: Units | None = Field(default=None, description="The review's units. Needed only if it does not state them.")


class ReserveRow(BaseModel):
    accident_year: int
    reserve: float
    deficiency: float


class Taken(BaseModel):
    """In the units of the study that takes them."""

    line: str
    reserves: list[ReserveRow] | None
    payout: list[float] | None = Field(description="The share paid in each year of development.")
    reserve_cv: float | None = Field(default=None, description="The uncertainty of the reserves, if they are taken.")
    reserve_before: float
    reserve_after: float
    findings: list[Finding]


class _Origin(BaseModel):
    origin: str
    year: int
    indicated: float | None
    carried: float | None


class RunOff(BaseModel):
    valuation: int
    ages: list[int]
    share_paid: list[float | None]
    prior: float
    origins: list[_Origin]


@dataclass
class Notes:
    findings: list[Finding]

    def add(self, severity: Literal["info", "warning"], code: str, message: str, remedy: str | None = None) -> None:
        self.findings.append(Finding(severity=severity, code=code, message=message, remedy=remedy))


def take(setup: Setup, review: Result, tail_years: int, taking: Taking) -> Taken:
    line, notes = setup.inputs.lines.named(taking.line, "line"), Notes([])
    if taking.reserves == "none" and not taking.payout:
        raise InputError.of("nothing-taken", "Nothing is chosen.", "Take the reserves, the pattern or both.")
    if not (summary := review.summary.get("net_run_off") or review.summary.get("gross_run_off")):
        raise InputError.of("no-run-off", "That review has no reserve to take.", "Choose one with a paid triangle.")
    if not review.summary.get("net_run_off"):
        notes.add("warning", "gross-reserves", "The review is gross of reinsurance, but this study holds reserves net.")
    run_off = RunOff.model_validate(summary)
    reserves = None if taking.reserves == "none" else _reserves(setup, run_off, review.units, taking, notes)

    table = setup.inputs.table("reserves")
    before = float(numbers(table, "reserve")[setup.inputs.lines.column(table, "line") == line].sum())
    after = before if reserves is None else sum(row.reserve for row in reserves)
    if before and not 0.2 < after / before < 5:
        message = f"The line's reserve goes from {before:,.0f} to {after:,.0f}."
        notes.add("warning", "reserve-moves", message, "Check that this is the right line, in the right units.")
    return Taken(
        line=setup.model.lines[line],
        reserves=reserves,
        payout=payout_of(run_off, tail_years, notes) if taking.payout else None,
        reserve_cv=None if reserves is None else _variation(review, run_off, notes),
        reserve_before=before,
        reserve_after=after,
        findings=notes.findings,
    )


def deviation_of(summary: Mapping[str, Any], basis: str) -> tuple[float, str] | None:
    """The standard deviation of a review's reserve and where it comes from; None if the review gives no range."""
    if percentiles := summary.get(f"{basis}_outcome_percentiles"):
        low, high = percentiles[4], percentiles[94]
    else:
        low, high = (summary.get(f"{basis}_calibrated_reserve_{each}") for each in ("p5", "p95"))
    if low is not None and high is not None:
        return (high - low) / _NINETY, f"the width of the review's 90% range, over {_NINETY:.2f}"
    errors = (summary.get(f"{basis}_{measure}_mack_se") for measure in ("paid", "incurred"))
    error = next((each for each in errors if each is not None), None)
    return None if error is None else (error, "the review's Mack standard error")


def variation_of(deviation: float, reserve: float) -> float:
    return round(min(deviation / reserve, MOST_RESERVE_CV), 6) if reserve > 0 else 0.0


def _variation(review: Result, run_off: RunOff, notes: Notes) -> float | None:
    found = deviation_of(review.summary, "net" if review.summary.get("net_run_off") else "gross")
    if found is None:
        message = "The review gives no range, so its reserves bring no uncertainty."
        notes.add("warning", "no-range", message, "Give the variation of opening reserves in the table of lines.")
        return None
    cv = variation_of(found[0], run_off.prior + sum(origin.indicated or 0 for origin in run_off.origins))
    notes.add("info", "uncertainty-taken", f"The reserves take a standard deviation of {cv:.1%}: {found[1]}.")
    return cv


def _scale(setup: Setup, stated: str | None, taking: Taking, notes: Notes) -> float:
    theirs, ours = stated or taking.units, setup.given.run.units
    if theirs is None:
        message = "That review does not say whether its amounts are dollars, thousands or millions."
        raise InputError.of("unknown-units", message, "Say which they are.", field="units")
    if taking.units and size_of_units(taking.units) != size_of_units(theirs):
        raise InputError.of("other-units", f"That review is in {theirs}.", "Leave its units as stated.", field="units")
    if (scale := size_of_units(theirs) / size_of_units(ours)) != 1:
        theirs = theirs.replace("units", "dollars")
        notes.add("info", "units-converted", f"The review's {theirs} are converted to this study's {ours}.")
    return scale * (1 + taking.ulae)


def _reserves(setup: Setup, run_off: RunOff, units: str | None, taking: Taking, notes: Notes) -> list[ReserveRow]:
    scale, opening = _scale(setup, units, taking, notes), setup.model.years[0] - 1
    latest = max(origin.year for origin in run_off.origins)
    year, month = divmod(run_off.valuation, 100)
    shift = opening - max(year, latest)
    if shift:
        message = f"The review is valued in {year}, but this study opens at the end of {opening}."
        notes.add("warning", "other-valuation", f"{message} Its accident years are moved, so that each keeps its age.")
    if month != 12:
        message = "The review is not at 31 December. Its reserves are taken as they stand, as if at the year's end."
        notes.add("warning", "other-month", message)
    if not taking.ulae:
        message = (
            "Reserves here should include all LAE, but a review's triangles usually leave out the unallocated part."
        )
        notes.add("info", "no-ulae", message, "Add a load for it if they do.")

    amounts: dict[int, list[float]] = {}
    for origin in run_off.origins:
        held = origin.carried if taking.reserves == "carried" else origin.indicated
        if origin.indicated is None or held is None:
            lacking = "indicated" if origin.indicated is None else "carried"
            remedy = "Complete the review." if origin.indicated is None else "Take the indicated reserve instead."
            raise InputError.of(
                "no-reserve", f"The review has no {lacking} reserve for {origin.origin}.", remedy, field="reserves"
            )
        total = amounts.setdefault(origin.year, [0.0, 0.0])
        total[:] = total[0] + held, total[1] + origin.indicated - held
    if run_off.prior:
        amounts[min(amounts) - 1] = [run_off.prior, 0.0]
    return [
        ReserveRow(accident_year=year + shift, reserve=round(held * scale, 6), deficiency=round(short * scale, 6))
        for year, (held, short) in sorted(amounts.items())
    ]


def payout_of(run_off: RunOff, tail_years: int, notes: Notes) -> list[float]:
    """A year's pattern is the mean of those of its quarters or months, each at the age it has reached."""
    if not run_off.ages or None in run_off.share_paid:
        message = "The review has no paid pattern, or its pattern is undefined at some age."
        raise InputError.of(
            "no-pattern", message, "Select its paid factors, or take the reserves alone.", field="payout"
        )
    ages, paid = [0, *run_off.ages], np.array([0, *run_off.share_paid], float)
    months = min(origin_period(run_off.origins[0].origin)[1], _BY_YEAR)
    ends = np.arange(_BY_YEAR, ages[-1] + _BY_YEAR - months + _BY_YEAR, _BY_YEAR)
    wanted = ends[:, None] - np.arange(0, _BY_YEAR, months)
    if not set(wanted[wanted <= ages[-1]].tolist()) <= set(ages):
        notes.add("info", "pattern-interpolated", "The pattern is interpolated, in a straight line, to whole years.")
    shares = np.diff(np.interp(wanted, ages, paid).mean(axis=1), prepend=0)
    if abs(tail := 1 - paid[-1]) > 1e-9:
        shares = np.append(shares, np.full(tail_years, tail / tail_years))
        notes.add(
            "info", "tail-spread", f"The tail, {tail:.1%} of ultimate, is paid evenly over {tail_years} more years."
        )
    return np.round(shares, 10).tolist()
