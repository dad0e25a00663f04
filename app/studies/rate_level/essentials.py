"""The assumptions that have no sensible default, asked for all at once, and the slips made in giving them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from app.data.dataset import Dataset
from app.exhibits.formats import show
from app.findings import Finding, InputError
from app.studies.kind import Essentials
from app.studies.rate_level.assumptions import RateLevelAssumptions, RateOfReturn
from app.studies.rate_level.call_data import components_in
from app.studies.rate_level.names import key_of, title, words
from app.wording import listed

_TINY = 0.02  # below this, fractions were probably typed where percentages were asked for


def essentials(data: Dataset, given: RateLevelAssumptions) -> Iterator[Essentials]:
    def column(table: str, name: str) -> list[str]:
        return list(data.tables[table].columns[name]) if table in data.tables else []

    filing = "effective_date state experience_years future_benefit_change future_benefit_change_date"
    yield Essentials("Filing", " ".join(f"filing.{name}" for name in filing.split()))
    yield Essentials("Expenses in current rates", "expenses.current.", "All as shares of premium.")
    hint = "As shares of premium, but for adjustment expense and the assessment, which here are ratios to losses."
    yield Essentials("Expenses in proposed rates", "expenses.proposed.", hint)
    if groups := column("collectible_premium", "industry_group"):
        hint = "Manual ÷ collected premium in current rates, such as 1.05. Each industry group needs one."
        boxes = _boxes(groups, given.current_collectible_ratio)
        yield Essentials("Current collectible premium ratios", "current_collectible_ratio", hint, boxes)
    if len(set(map(key_of, markets := column("rate_changes", "market")))) > 1:
        hint = "Of premium. Needed only for policy years that have no rate level portions."
        yield Essentials("Market shares", "markets.shares", hint, _boxes(markets, given.markets.shares))
    spans = "development.average_years development.premium_unity_from_report"
    spans += " trend.severity_points trend.frequency_points"
    yield Essentials("Years used", spans, "With a short history, use fewer.")
    with suppress(InputError, KeyError):  # the frame says what is wrong with the call data
        hint = "Factors, such as 1.05. Needed where the call data has no prior years."
        boxes = _boxes(components_in(data.tables["call_data"]), given.development.selected_tail)
        yield Essentials("Selected tails", "development.selected_tail", hint, boxes)
    if "irr_patterns" in data.tables:
        needed = "irr.pre_tax_return irr.investment_tax irr.reserve_to_surplus irr.cost_of_capital"
        yield Essentials("Internal rate of return", needed)


def _boxes(names: Iterable[str], standing: Iterable[str]) -> dict[str, str]:
    """A box for each name that the data holds, in place of a list that the user would have to spell."""
    spelled = {key_of(name): name for name in standing}
    keys = dict.fromkeys([*map(key_of, names), *spelled])
    return {spelled.get(key) or (key if set(words(key)) & set(".[]") else words(key)): title(key) for key in keys}


def require_essentials(data: Dataset, given: RateLevelAssumptions) -> None:
    remedy = "Set this in the assumptions."
    needed = [
        Finding(severity="error", code="assumption-needed", message=message, remedy=remedy, field=field)
        for field, message in _lacking(data, given)
    ]
    if needed:
        raise InputError(*needed)


def _lacking(data: Dataset, given: RateLevelAssumptions) -> Iterator[tuple[str, str]]:
    if given.filing.effective_date is None:
        yield "filing.effective_date", "The filing has no effective date."
    for name, loading in (("current", given.expenses.current), ("proposed", given.expenses.proposed)):
        if not any(loading.of_premium.model_dump().values()):
            yield f"expenses.{name}.of_premium", f"The {name} rates have no expense provisions."
    if table := data.tables.get("collectible_premium"):
        # A row of totals is refused later, at its own place.
        settled = {"total", "", *map(key_of, given.current_collectible_ratio)}
        groups = dict.fromkeys(map(key_of, table.columns["industry_group"]))
        if bare := [f"“{words(group)}”" for group in groups if group not in settled]:
            yield (
                "current_collectible_ratio",
                f"There is no current collectible premium ratio for {listed(bare, most=None)}.",
            )
    if data.tables.get("irr_patterns"):
        for name in ("pre_tax_return", "reserve_to_surplus", "cost_of_capital"):
            if getattr(given.irr, name) is None:
                yield f"irr.{name}", f"The rate of return model needs “{RateOfReturn.model_fields[name].title}”."


def expense_findings(given: RateLevelAssumptions) -> Iterator[Finding]:
    def warning(code: str, message: str, remedy: str, field: str) -> Finding:
        return Finding(severity="warning", code=code, message=message, remedy=remedy, field=f"expenses.{field}")

    for name, loading in (("current", given.expenses.current), ("proposed", given.expenses.proposed)):
        if (total := sum(map(abs, loading.of_premium.model_dump().values()))) < _TINY:
            message = f"The {name} expense provisions come to only {show(total, 'percent:2')} of premium."
            yield warning("tiny-expenses", message, "On a page, type 7 for 7%.", f"{name}.of_premium")
    if not given.expenses.proposed.of_loss.loss_adjustment_expense:
        message = "The proposed rates have no loss adjustment expense."
        remedy = "Give its ratio to losses, unless the call data's losses include it."
        yield warning("no-adjustment-expense", message, remedy, "proposed.of_loss.loss_adjustment_expense")
