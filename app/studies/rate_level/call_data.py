"""The call data as matched pairs, checked for what development needs."""

import re
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from app.data.tables import Table
from app.engines.rate_level.development import PREMIUM, Links, Pair, Pairs, link_ratios, owner_of, policy_year_of
from app.engines.rate_level.rounding import Rounding
from app.findings import Finding, InputError
from app.studies.rate_level.assumptions import Development
from app.studies.rate_level.names import key_of, link_name, repeated, title, words
from app.wording import listed

_LOSS_MEASURE = re.compile(r"(?P<name>.+)_(?P<basis>paid|incurred)|(?P<basis2>paid|incurred)_(?P<name2>.+)")
_MOST_ERRORS = 20
_ODD_RATIO = 1.6  # a link ratio this many times the other years' is more likely a slip than development


@dataclass(frozen=True)
class CallData:
    table: Table
    components: list[str]
    pairs: Mapping[str, Pairs]  # by measure
    calendar_years: list[int]  # those averaged
    last_report: int

    @property
    def valuation_year(self) -> int:
        return self.calendar_years[-1]

    def sides(self, measure: str) -> tuple[Pairs, Pairs]:
        """The pairs that a measure's ratios open on and close on."""
        if measure in self.pairs:
            return self.pairs[measure], self.pairs[measure]
        name = measure.removesuffix("_bridge")
        return self.pairs[f"{name}_paid"], self.pairs[f"{name}_incurred"]

    def links(self, rounding: Rounding) -> dict[str, Links]:
        measures = [*self.pairs, *(f"{name}_bridge" for name in self.components)]
        return {m: link_ratios(*self.sides(m), self.calendar_years, self.last_report, rounding) for m in measures}

    def row_of(self, measure: str, report: int) -> int:
        """The latest row of a link."""
        return self.sides(measure)[1][self.valuation_year, policy_year_of(self.valuation_year, report)].row


def components_in(table: Table) -> list[str]:
    first_rows = {text: index for index, text in reversed(list(enumerate(table.columns["measure"])))}
    measures = (_measure(table, index) for index in sorted(first_rows.values()))
    return list(dict.fromkeys(owner_of(measure) for measure in measures if measure != PREMIUM))


def read_call_data(table: Table, development: Development) -> CallData:
    pairs, components = _pairs(table), components_in(table)
    for measure in [PREMIUM, *(f"{name}_{basis}" for name in components or ["loss"] for basis in ("paid", "incurred"))]:
        if measure not in pairs:
            remedy = "Give premium, and both paid and incurred for each loss component."
            raise table.error("missing-measure", f"The call data has no {words(measure)}.", remedy, column="measure")
    held = sorted({year for each in pairs.values() for year, _ in each})
    years = list(range(held[-1] - development.average_years + 1, held[-1] + 1))
    if lacking := [year for year in years if year not in held]:
        absent = listed(lacking, most=None)
        message = f"The latest {len(years)} calendar years are averaged, and the call data lacks {absent}."
        latest = list(table.columns["calendar_year"]).index(held[-1])
        remedy = "Add the missing years, correct the latest, or average fewer years."
        raise table.error("missing-year", message, remedy, latest, "calendar_year")
    reach = min(
        max((year - py for each in pairs.values() for at, py in each if at == year and py), default=0) for year in years
    )
    last_report = development.last_report or max(reach, 3)
    if last_report > reach:
        message = f"Development runs to report {last_report}, and the call data reaches only report {reach}."
        raise table.error("missing-year", message, "Add the older policy years, or set an earlier last report.")
    call = CallData(table, components, pairs, years, last_report)
    if errors := list(_gaps(call)):
        raise InputError(*errors[:_MOST_ERRORS])
    return call


def _pairs(table: Table) -> dict[str, dict[tuple[int, int | None], Pair]]:
    pairs: dict[str, dict[tuple[int, int | None], Pair]] = {}
    measures: dict[str, str] = {}
    for index, row in enumerate(table.rows()):
        if row["measure"] not in measures:
            measures[row["measure"]] = _measure(table, index)
        own = pairs.setdefault(measures[row["measure"]], {})
        key = row["calendar_year"], _policy_year(table, index)
        if key in own:
            raise repeated(table, index, own[key].row, "policy_year")
        own[key] = Pair(row["opening"] or 0.0, row["closing"], index)
    return pairs


def _measure(table: Table, index: int) -> str:
    text = table.columns["measure"][index]
    key = key_of(text)
    if key in (PREMIUM, "standard_premium", "earned_premium", "standard_earned_premium"):
        return PREMIUM
    match = _LOSS_MEASURE.fullmatch(key)
    if match is None:
        remedy = "Write premium, or a loss component and then paid or incurred, such as medical_paid."
        raise table.error("unknown-measure", f"“{text}” is not a measure.", remedy, index, "measure")
    name = match["name"] or match["name2"]
    if name in ("total", PREMIUM):
        remedy = "The components are added together, so leave totals out. A lone component may be called loss."
        raise table.error("unknown-measure", f"“{text}” cannot be a loss component.", remedy, index, "measure")
    return f"{name}_{match['basis'] or match['basis2']}"


def _policy_year(table: Table, index: int) -> int | None:
    text, calendar_year = table.columns["policy_year"][index], table.columns["calendar_year"][index]
    if "prior" in text.lower():
        return None
    if not (match := re.fullmatch(r"([12][0-9]{3})(\.0+)?", text.strip())) or int(match[1]) > calendar_year:
        remedy = f"Write a year up to {calendar_year}, or “prior” for the pooled older years."
        raise table.error("bad-policy-year", f"“{text}” is not a policy year here.", remedy, index, "policy_year")
    return int(match[1])


def _gaps(call: CallData) -> Iterator[Finding]:
    table, openings = call.table, call.table.columns["opening"]
    for year in call.calendar_years:
        newest = policy_year_of(year, 0 if year == call.valuation_year else 1)
        oldest = min(py for each in call.pairs.values() for at, py in each if at == year and py)
        for measure, pairs in call.pairs.items():
            pooled = measure != PREMIUM and any(py is None for _, py in pairs)
            wanted: list[int | None] = [*([None] if pooled else []), *range(oldest, newest + 1)]
            held = [pairs[year, py].row for py in wanted if (year, py) in pairs]
            near = held[0] if held else None
            for py in wanted:
                if (year, py) not in pairs:
                    what = f"Policy year {py}" if py else "The row of prior years"
                    message = f"{what} is missing from the call data's {words(measure)} in calendar year {year}."
                    remedy = "Add its row beside this one." if held else "Add that calendar year's rows."
                    yield table.finding("error", "missing-year", message, remedy, near, "policy_year")
                    continue
                near = pairs[year, py].row
                if openings[near] is None and py != year - 1:
                    remedy = "Only a policy year at its first report may leave it empty."
                    yield table.finding(
                        "error", "missing-value", "The opening amount is empty.", remedy, near, "opening"
                    )


def call_findings(call: CallData, links: Mapping[str, Links]) -> Iterator[Finding]:
    """Amounts that can be used, but look wrong, and those that cannot be used."""
    if early := sorted(pair.row for pairs in call.pairs.values() for (year, py), pair in pairs.items() if py == year):
        numbers = listed(call.table.place(index)["row"] or index + 1 for index in early)
        message = (
            f"{'Rows' if len(early) > 1 else 'Row'} {numbers} of the call data {'are' if len(early) > 1 else 'is'} not "
            "used: the policy year is the calendar year, and a policy year's first report comes a year later."
        )
        remedy = "If these are accident years, the indication is wrong: use a pricing study."
        yield call.table.finding("warning", "before-first-report", message, remedy, early[0], "policy_year")
    for measure, pairs in call.pairs.items():
        for report, ratios in links[measure].ratios.items():
            for year, ratio in ratios.items():
                others = [each for at, each in ratios.items() if at != year and each]
                usual = statistics.median([*others, ratio or 0]) if len(others) > 1 else None
                where = f"{title(measure)} from report {link_name(report)} in {year}"
                row = pairs[year, policy_year_of(year, report)].row
                if ratio is None:
                    message = f"{where} opens at zero, so it has no link ratio and is left out of the average."
                    yield call.table.finding("warning", "undefined-link-ratio", message, None, row, "opening")
                elif usual and not usual / _ODD_RATIO < ratio < usual * _ODD_RATIO:
                    message = f"{where} has a link ratio of {ratio:.4f}, where {usual:.4f} is usual."
                    remedy = "Check the opening and closing amounts."
                    yield call.table.finding("warning", "odd-link-ratio", message, remedy, row, "closing")
    for name in call.components:
        paid, incurred = call.sides(f"{name}_bridge")
        for key, pair in paid.items():
            if key in incurred and pair.closing > incurred[key].closing:
                message = (
                    f"{title(name)} paid for policy year {key[1] or 'prior'} closes {key[0]} at {pair.closing:,.0f}, "
                    f"above its incurred of {incurred[key].closing:,.0f}."
                )
                remedy = "Check both amounts."
                yield call.table.finding("warning", "paid-above-incurred", message, remedy, pair.row, "closing")
