"""The tables behind the indication, checked and put in the engine's terms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.rate_level import trend
from app.engines.rate_level.development import PREMIUM
from app.engines.rate_level.indication import Experience
from app.engines.rate_level.on_level import Change, OnLevel, benefit_on_level, premium_on_level
from app.engines.rate_level.rounding import Rounding
from app.findings import Finding, InputError
from app.studies.rate_level import histories
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.call_data import CallData, call_findings, read_call_data
from app.studies.rate_level.names import words
from app.studies.rate_level.tables import PREMIUM_ADJUSTMENTS
from app.wording import listed

_USUAL_EXPERIENCE_YEARS = 4
FREQUENCY = "claims_per_million_expected_losses"


@dataclass(frozen=True)
class Inputs:
    call: CallData
    rates: histories.RateHistory
    portions: Mapping[int, histories.YearPortions]
    benefits: Mapping[str, Sequence[Change]]
    experience_years: Sequence[int]
    experience: Experience
    findings: Sequence[Finding]


def read_inputs(data: Dataset, given: RateLevelAssumptions, rounding: Rounding) -> Inputs:
    call = read_call_data(data.tables["call_data"], given.development)
    links = call.links(rounding)
    findings = list(call_findings(call, links))
    experience_years = _experience_years(call, given)
    years = _policy_years(data, call, given, experience_years)
    rates = histories.read_rate_history(data.tables["rate_changes"], given.markets, rounding)
    findings += histories.change_findings(rates)
    portions = histories.read_portions(data.tables.get("rate_portions"), rates, years, given.markets, findings)
    benefit_table = data.tables.get("benefit_changes")
    benefits = histories.read_benefit_histories(benefit_table, call.components) if benefit_table else {}
    term = given.filing.policy_term_months
    experience = Experience(
        components=call.components,
        years=years,
        valuation_year=call.valuation_year,
        last_report=call.last_report,
        links=links,
        reported=_reported(call, years),
        premium_levels={year: _premium_level(portions[year], rates, rounding) for year in years},
        benefit_levels={
            name: {year: benefit_on_level(name, year, history, term, rounding) for year in years}
            for name, history in benefits.items()
        },
        adjustments=_adjustments(data.tables.get("premium_adjustments"), years),
        frequency=trend.normalized(_frequency(data.tables["claim_frequency"], years, given), rounding),
    )
    inputs = Inputs(call, rates, portions, benefits, experience_years, experience, findings)
    findings += _timing_findings(data, inputs, given)
    return inputs


def adjustment_columns(table: Table | None) -> dict[str, str]:
    """The titles of those it has, by name."""
    return {each.name: each.title for each in PREMIUM_ADJUSTMENTS.columns[1:] if table and each.name in table.columns}


def _experience_years(call: CallData, given: RateLevelAssumptions) -> list[int]:
    held = range(call.valuation_year - call.last_report + 1, call.valuation_year)
    for year in given.filing.experience_years:
        if year not in held:
            message = (
                f"Policy year {year} is an experience year, and the call data develops only {held[0]} to {held[-1]}."
            )
            remedy = "Add it to the call data, or change the experience years."
            raise InputError.of("missing-year", message, remedy, table="call_data", field="filing.experience_years")
    if given.trend.severity_points > len(held):
        message = f"The severity fit needs {given.trend.severity_points} policy years, and {len(held)} are developed."
        raise InputError.of(
            "missing-year", message, "Fit fewer years.", table="call_data", field="trend.severity_points"
        )
    return sorted(given.filing.experience_years) or list(held[-_USUAL_EXPERIENCE_YEARS:])


def _policy_years(data: Dataset, call: CallData, given: RateLevelAssumptions, experience: Sequence[int]) -> list[int]:
    """Those that the indication needs, and earlier ones for as long as every table goes back."""
    needed = min(experience[0], call.valuation_year - given.trend.severity_points)
    tables = [data.tables.get(name) for name in ("claim_frequency", "premium_adjustments", "rate_portions")]
    starts = [min(table.columns["policy_year"]) for table in tables if table]
    covered = max(*starts, call.valuation_year - call.last_report + 1) if tables[2] else needed
    return list(range(min(needed, covered), call.valuation_year))


def _reported(call: CallData, years: Sequence[int]) -> dict[str, dict[int, float]]:
    for year in years:
        premium = call.pairs[PREMIUM][call.valuation_year, year]
        if premium.closing < 1:
            message = f"Policy year {year} has no premium, so it has no loss ratio."
            raise call.table.error("no-premium", message, "Give its premium.", premium.row, "closing")
    return {m: {year: pairs[call.valuation_year, year].closing for year in years} for m, pairs in call.pairs.items()}


def _premium_level(portions: histories.YearPortions, rates: histories.RateHistory, rounding: Rounding) -> OnLevel:
    values = {market: {when: each.value for when, each in own.items()} for market, own in portions.items()}
    return premium_on_level(values, rates.changes, rates.shares, rates.rate_market, rounding)


def _require_years(table: Table, what: str, years: Sequence[int]) -> None:
    held = list(table.columns["policy_year"])
    if lacking := [year for year in years if year not in held]:
        which = (
            f"Policy year {lacking[0]} is" if len(lacking) == 1 else f"Policy years {listed(lacking, most=None)} are"
        )
        near = min(range(len(held)), key=lambda at: abs(held[at] - lacking[0]), default=None)
        remedy = f"Add {'its row' if len(lacking) == 1 else 'their rows'} beside this one."
        raise table.error("missing-year", f"{which} missing from the {what}.", remedy, near, "policy_year")


def _adjustments(table: Table | None, years: Sequence[int]) -> dict[int, list[float]]:
    if not table:
        return {}
    _require_years(table, "premium adjustments", years)
    return {row["policy_year"]: [row[name] for name in adjustment_columns(table)] for row in table.rows()}


def _frequency(table: Table, years: Sequence[int], given: RateLevelAssumptions) -> dict[int, float]:
    held = table.columns["policy_year"]
    latest = max([*held, years[-1]])
    first = min([*held, years[0], latest - given.trend.frequency_points + 1])
    _require_years(table, "claim frequency", range(first, latest + 1))
    return dict(zip(held, table.columns[FREQUENCY], strict=True))


def _timing_findings(data: Dataset, inputs: Inputs, given: RateLevelAssumptions) -> Iterator[Finding]:
    """What is easily left behind when a filing is rolled forward a year."""
    filing, latest = given.filing, inputs.experience.years[-1]
    if inputs.experience_years[-1] < latest:
        message = (
            f"The call data reaches policy year {latest}, and the experience years end in "
            f"{inputs.experience_years[-1]}."
        )
        remedy = "Change the experience years if the latest should count."
        yield Finding(
            severity="warning", code="older-experience", message=message, remedy=remedy, field="filing.experience_years"
        )
    for market, history in inputs.rates.changes.items():
        if history[-1].effective >= (filing.effective_date or date.max):
            message = f"This {words(market)} change is on or after the effective date, yet counts as current rates."
            remedy = "Remove it if it is the change being filed, or correct the effective date."
            yield inputs.rates.table.finding(
                "warning", "late-change", message, remedy, history[-1].row, "effective_date"
            )
    for history in inputs.benefits.values():
        table = data.tables["benefit_changes"]
        if filing.future_benefit_change != 1 and history[-1].effective >= (
            filing.future_benefit_change_date or date.max
        ):
            message = "This benefit change is no earlier than the future benefit change, which may be counted twice."
            remedy = "Remove one of them, or bring the future benefit change up to date."
            yield table.finding("warning", "late-change", message, remedy, history[-1].row, "effective_date")
        if history[0].effective > date(inputs.experience.years[0], 1, 1):
            message = f"The benefit history begins after policy year {inputs.experience.years[0]} does."
            remedy = "No change before it is counted. Add any that there were."
            yield table.finding("warning", "short-history", message, remedy, history[0].row, "effective_date")
    for name, what in (
        ("benefit_changes", "losses are not brought to current benefits"),
        ("premium_adjustments", "premium is only put on level and developed"),
    ):
        if not data.tables.get(name):
            yield Finding(
                severity="info", code="table-absent", message=f"There are no {words(name)}, so {what}.", table=name
            )
