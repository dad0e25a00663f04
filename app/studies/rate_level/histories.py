"""Rate and benefit histories, and the portions of each policy year at each rate level."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from app.data.tables import Table
from app.engines.rate_level.on_level import Change, between, loss_cost_shares, months_written
from app.engines.rate_level.rounding import Rounding
from app.exhibits.formulas import table_cell
from app.findings import Finding, InputError
from app.studies.rate_level.assumptions import Markets
from app.studies.rate_level.names import by_key, key_of, repeated, words
from app.wording import listed

_SUM_TOLERANCE = 0.00031  # what rounding half a dozen portions to four decimals can leave
_LEAST_FACTOR = 0.2
_LEAST_LIKELY_FACTOR = 0.5
_USUAL_FACTORS = 0.75, 2


@dataclass(frozen=True)
class Portion:
    value: float
    formula: str
    estimated: bool = False  # by the parallelogram


YearPortions = dict[str, dict[date, Portion]]  # by market and rate level


@dataclass(frozen=True)
class RateHistory:
    table: Table
    changes: Mapping[str, Sequence[Change]]  # by market
    rate_market: str
    shares: Mapping[str, Mapping[date, float]]  # of the markets written at loss costs
    in_percent: bool = False  # whether the table holds 0.05 for a factor of 1.05

    def formula(self, change: Change) -> str:
        """That of a change's factor."""
        cell = table_cell(self.table.name, "change_factor", change.row or 0)
        return f"(1 + {cell})" if self.in_percent else cell


def _is_in_percent(table: Table) -> bool:
    """Whether the changes are fractions, not factors: some are too small for a factor, or all are unlikely as one."""
    given = {index: change for index, change in enumerate(table.columns["change_factor"]) if change is not None}
    small = [index for index, change in given.items() if change < _LEAST_FACTOR]
    large = [index for index, change in given.items() if change >= _USUAL_FACTORS[0]]
    if small and large:
        odd, usual = (small[0], large[0]) if len(small) <= len(large) else (large[0], small[0])
        message = (
            f"This change is {given[odd]:g} and another is {given[usual]:g}, so factors and percentages are mixed."
        )
        remedy = "Write them all as factors, such as 1.05, or all in percent, such as 5% or 0.05."
        raise table.error("out-of-range", message, remedy, odd, "change_factor")
    return bool(given) and (bool(small) or max(given.values()) < _LEAST_LIKELY_FACTOR)


def change_findings(rates: RateHistory) -> Iterator[Finding]:
    """How the changes were read, where that could be in doubt."""
    table, column = rates.table, "change_factor"
    given = {index: change for index, change in enumerate(table.columns[column]) if change is not None}
    if rates.in_percent:
        index = max(given, key=lambda each: abs(given[each]))
        message = f"The rate changes were read in percent: {given[index]:g} is a factor of {1 + given[index]:g}."
        yield table.finding("info", "changes-in-percent", message, None, index, column)
        return
    all_low = all(change < _USUAL_FACTORS[0] for change in given.values())
    for index, change in given.items():
        if all_low or change >= _USUAL_FACTORS[1]:
            message = f"The change of {change:g} was read as a factor, which is {change - 1:+.0%}."
            remedy = "If that is wrong, write its factor, such as 1.05 for 5%."
            yield table.finding("warning", "implausible-change", message, remedy, index, column)


def read_rate_history(table: Table, markets: Markets, rounding: Rounding) -> RateHistory:
    in_percent = _is_in_percent(table)
    changes = _histories(table, [key_of(name) for name in table.columns["market"]], "change_factor", in_percent)
    at_rates = [market for market, history in changes.items() if not any(change.share for change in history)]
    named = key_of(markets.rate_market) if markets.rate_market else None
    if named and named not in changes:
        message = f"The rate changes have no market “{markets.rate_market}”."
        remedy = f"Use one of: {', '.join(map(words, changes))}."
        raise InputError.of("unknown-market", message, remedy, field="markets.rate_market")
    if not (named or len(at_rates) == 1 or len(changes) == 1):
        message = "It is not clear which market is written at full rates."
        remedy = "Give every other market a loss cost share in its first row, or name that market in the assumptions."
        raise table.error("unknown-market", message, remedy, 0 if changes else None, "loss_cost_share")
    rate_market = named or (at_rates or list(changes))[0]
    rates, shares = changes[rate_market], {}
    for market, history in changes.items():
        if market == rate_market:
            continue
        if history[0].share is None:
            message = f"The {words(market)} market's first row has no loss cost share."
            remedy = "Give its loss costs as a share of the rates then in force, or 1 if it is written at those rates."
            raise table.error("missing-value", message, remedy, history[0].row, "loss_cost_share")
        if history[0].effective < rates[0].effective:
            message = f"The {words(market)} market's history begins before the {words(rate_market)} market's."
            remedy = f"Add the {words(rate_market)} rate level in force on {history[0].effective}."
            raise table.error("short-history", message, remedy, history[0].row, "effective_date")
        shares[market] = loss_cost_shares(history, rates, rounding)
    return RateHistory(table, changes, rate_market, shares, in_percent)


def read_benefit_histories(table: Table, components: Sequence[str]) -> dict[str, list[Change]]:
    named = [key_of(name) for name in table.columns["component"]]
    owners = [name if name in components else name.removesuffix("_factor") for name in named]
    for index, name in enumerate(owners):
        if name not in components:
            message = f"The call data has no loss component “{words(name)}”."
            remedy = f"Use one of: {', '.join(map(words, components))}."
            raise table.error("unknown-component", message, remedy, index, "component")
    histories = _histories(table, owners, "factor")
    for history in histories.values():
        if table.columns["factor"][history[0].row or 0] is not None:
            history.insert(0, Change(date.min, 1.0, None))
    return histories


def _histories(table: Table, owners: Sequence[str], column: str, in_percent: bool = False) -> dict[str, list[Change]]:
    histories: dict[str, list[Change]] = {owner: [] for owner in owners}
    for index, row in sorted(enumerate(table.rows()), key=lambda each: each[1]["effective_date"]):
        history = histories[owners[index]]
        if history and history[-1].effective == row["effective_date"]:
            raise repeated(table, index, history[-1].row or 0, "effective_date")
        if history and row[column] is None:
            remedy = "Give the change as a factor, such as 1.05. Only the first, base row may leave it empty."
            raise table.error("missing-value", "The change is empty.", remedy, index, column)
        factor = 1.0 if row[column] is None else row[column] + in_percent
        history.append(Change(row["effective_date"], factor, index, row.get("loss_cost_share")))
    return histories


def read_portions(
    table: Table | None, rates: RateHistory, years: Sequence[int], markets: Markets, findings: list[Finding]
) -> dict[int, YearPortions]:
    given = _given_portions(table, rates, years) if table else {}
    if table:
        findings += _stray_levels(table, rates, years)
    lacking = [year for year in years if year not in given]
    if not lacking:
        return given
    stated = _stated_shares(markets, rates)
    borrows = bool(given) and not stated and len(rates.changes) > 1
    portions = dict(given)
    for year in lacking:
        if borrows:
            nearest = given[min(given, key=lambda each: (abs(each - year), each))]
            shares = {market: _whole(list(levels.values())) for market, levels in nearest.items()}
        else:
            shares = stated or {rates.rate_market: Portion(1.0, "1")}
        portions[year] = {market: _spread(year, market, share, rates) for market, share in shares.items()}
    findings += _parallelogram_findings(table, rates, lacking, borrows, bool(stated))
    return portions


def _given_portions(table: Table, rates: RateHistory, years: Sequence[int]) -> dict[int, YearPortions]:
    rows: dict[int, list[int]] = {}
    for index, year in enumerate(table.columns["policy_year"]):
        rows.setdefault(year, []).append(index)
    for year, indices in rows.items():
        total = math.fsum(table.columns["portion"][index] for index in indices)
        if abs(total - 1) > _SUM_TOLERANCE:
            numbers = listed((table.place(index)["row"] or index + 1 for index in indices), most=None)
            message = f"The rate level portions of policy year {year} sum to {total:.4f}, not 1."
            remedy = f"Correct or complete {'rows' if len(indices) > 1 else 'row'} {numbers}."
            raise table.error("portions-do-not-sum", message, remedy, indices[0], "portion")
    return {year: _year_portions(table, rates, year, indices) for year, indices in rows.items() if year in years}


def _year_portions(table: Table, rates: RateHistory, year: int, indices: Sequence[int]) -> YearPortions:
    portions: YearPortions = {}
    for index in indices:
        market, when = key_of(table.columns["market"][index]), table.columns["effective_date"][index]
        if market not in rates.changes:
            remedy = f"Use one of: {', '.join(map(words, rates.changes))}."
            message = f"The rate changes have no market “{words(market)}”."
            raise table.error("unknown-market", message, remedy, index, "market")
        if when and when not in (change.effective for change in rates.changes[market]):
            message = f"The {words(market)} market has no rate level effective {when}."
            remedy = "Correct the date, or add that level to the rate changes."
            raise table.error("unknown-rate-level", message, remedy, index, "effective_date")
        portion = Portion(table.columns["portion"][index], table_cell(table.name, "portion", index))
        levels = {when: portion} if when else _spread(year, market, portion, rates)
        if levels.keys() & portions.setdefault(market, {}).keys():
            message = f"Policy year {year} has two portions for the same {words(market)} rate level."
            remedy = "Give a market either one row with no date, or one row for each level."
            raise table.error("repeated-key", message, remedy, index, "effective_date")
        portions[market] |= levels
    return portions


def _stray_levels(table: Table, rates: RateHistory, years: Sequence[int]) -> Iterator[Finding]:
    """A change may reach policies already written, so a level of the following year is no surprise."""
    for index, row in enumerate(table.rows()):
        year, when = row["policy_year"], row["effective_date"]
        if when and row["portion"] and year in years:
            replaced = between(rates.changes[key_of(row["market"])], when, date(year - 1, 1, 1))
            if replaced or when.year > year + 1:
                message = f"The rate level of {when} was not in force near policy year {year}, yet has a portion of it."
                yield table.finding("warning", "stray-rate-level", message, "Check the date.", index, "effective_date")


def _stated_shares(markets: Markets, rates: RateHistory) -> dict[str, Portion]:
    shares = by_key(markets.shares, "markets.shares")
    for market, (_, path) in shares.items():
        if market not in rates.changes:
            remedy = f"Use one of: {', '.join(map(words, rates.changes))}."
            raise InputError.of("unknown-market", f"There is no market “{words(market)}”.", remedy, field=path)
    if shares and abs((total := math.fsum(markets.shares.values())) - 1) > _SUM_TOLERANCE:
        message = f"The market shares sum to {total:.2%}, not 100%."
        raise InputError.of("portions-do-not-sum", message, "Correct them.", field="markets.shares")
    return {market: Portion(share, f"[${path}]") for market, (share, path) in shares.items()}


def _whole(parts: Sequence[Portion]) -> Portion:
    return Portion(math.fsum(part.value for part in parts), f"({' + '.join(part.formula for part in parts)})")


def _spread(year: int, market: str, share: Portion, rates: RateHistory) -> dict[date, Portion]:
    history = rates.changes[market]
    months = months_written(year, history)
    if sum(months.values()) < 12:
        message = f"The {words(market)} market's rate history begins after policy year {year} does."
        remedy = f"Add a base row for the level in force on 1 January {year}, or give that year's portions."
        raise rates.table.error("short-history", message, remedy, history[0].row, "effective_date")
    return {
        when: Portion(share.value * span / 12, f"{share.formula} * {span:g} / 12", True)
        for when, span in months.items()
    }


def _parallelogram_findings(
    table: Table | None, rates: RateHistory, years: Sequence[int], borrows: bool, stated: bool
) -> Iterator[Finding]:
    which = f"Policy year {years[0]} has" if len(years) == 1 else f"Policy years {listed(years, most=None)} have"
    message = f"{which} no rate level portions, so policies are taken as written evenly (the parallelogram method)"
    after = [at for at, year in enumerate(table.columns["policy_year"]) if year > years[0]] if table else []
    place = table.place(after[0] if after else len(table) - 1, "policy_year") if table else {"table": "rate_portions"}
    remedy = "Add the portions, or give the market shares in the assumptions."
    if stated or len(rates.changes) == 1:
        yield Finding(severity="info", code="parallelogram", message=f"{message}.", **place)
    elif borrows:
        message += ", with the market shares of the nearest year that has them."
        yield Finding(severity="warning", code="parallelogram", message=message, remedy=remedy, **place)
    else:
        message += (
            f", and all in the {words(rates.rate_market)} market. If some premium was written at loss costs, "
            "on-level premium is understated and the indication is too high."
        )
        yield Finding(severity="warning", code="no-market-shares", message=message, remedy=remedy, **place)
