"""The few assumptions that a study needs beside its tables, picked from its whole form."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.data.dataset import Dataset
from app.findings import InputError
from app.studies.rate_level.call_data import components_in
from app.studies.rate_level.names import key_of, title, words
from app.web.forms import FormField, FormGroup

Fields = Mapping[str, FormField]


def _group(heading: str, description: str, fields: Iterable[FormField]) -> FormGroup:
    return FormGroup((), heading, description, [*fields])


def _picked(fields: Fields, prefix: str, names: str) -> list[FormField]:
    return [fields[f"{prefix}{name}"] for name in names.split()]


def _under(fields: Fields, prefix: str) -> list[FormField]:
    return [field for name, field in fields.items() if name.startswith(prefix)]


def _one_each(entries: FormField, names: Iterable[str]) -> Iterator[FormField]:
    """A box for each name that the data holds, in place of a list that the user would have to spell."""
    standing: dict[str, Any] = entries.value or {}
    spelled = {key_of(name): name for name in standing}
    for key in dict.fromkeys([*map(key_of, names), *spelled]):
        name = spelled.get(key) or (key if set(words(key)) & set(".[]") else words(key))
        box = replace(entries, path=(*entries.path, name), title=title(key), description="", control="number")
        yield replace(box, value=standing.get(name), optional=True)


def _rate_level(fields: Fields, data: Dataset) -> Iterator[FormGroup]:
    def column(table: str, name: str) -> list[str]:
        return list(data.tables[table].columns[name]) if table in data.tables else []

    filing = "effective_date state experience_years future_benefit_change future_benefit_change_date"
    yield _group("Filing", "", _picked(fields, "filing.", filing))
    yield _group("Expenses in current rates", "All as shares of premium.", _under(fields, "expenses.current."))
    yield _group(
        "Expenses in proposed rates",
        "As shares of premium, but for adjustment expense and the assessment, which here are ratios to losses.",
        _under(fields, "expenses.proposed."),
    )
    if groups := column("collectible_premium", "industry_group"):
        hint = "Manual ÷ collected premium in current rates, such as 1.05. Each industry group needs one."
        yield _group("Current collectible premium ratios", hint, _one_each(fields["current_collectible_ratio"], groups))
    if len(set(map(key_of, markets := column("rate_changes", "market")))) > 1:
        hint = "Of premium. Needed only for policy years that have no rate level portions."
        yield _group("Market shares", hint, _one_each(fields["markets.shares"], markets))
    spans = _picked(fields, "development.", "average_years premium_unity_from_report")
    spans += _picked(fields, "trend.", "severity_points frequency_points")
    yield _group("Years used", "With a short history, use fewer.", spans)
    with suppress(InputError, KeyError):  # the frame says what is wrong with the call data
        tails = _one_each(fields["development.selected_tail"], components_in(data.tables["call_data"]))
        yield _group("Selected tails", "Factors, such as 1.05. Needed where the call data has no prior years.", tails)
    if "irr_patterns" in data.tables:
        needed = "pre_tax_return investment_tax reserve_to_surplus cost_of_capital"
        yield _group("Internal rate of return", "", _picked(fields, "irr.", needed))


def _stop_loss(fields: Fields, data: Dataset) -> Iterator[FormGroup]:
    yield _group("The book", "", _picked(fields, "", "valuation_date coverage policy_term_months"))
    hint = "Give the loads, a ratio for each underwriting year, or both."
    yield _group("Expected loss ratio", hint, _picked(fields, "", "expense_loads loss_ratios"))


def _durational(fields: Fields, data: Dataset) -> Iterator[FormGroup]:
    yield _group("The block", "", [fields["valuation_date"]])
    hint = "Left empty, the slope table is used." if "slope" in data.tables else "Or add a slope table to the data."
    yield _group("Slope in steps", hint, _picked(fields, "slope.", "first_year_ratio steps last_duration"))


def _dfa(fields: Fields, data: Dataset) -> Iterator[FormGroup]:
    yield _group("The projection", "", _picked(fields, "run.", "first_year years units"))
    yield _group(
        "The economy", "", _picked(fields, "", "interest.initial_rate interest.long_run_mean equity.risk_premium")
    )


ESSENTIALS = {"rate-level": _rate_level, "stop-loss": _stop_loss, "durational": _durational, "dfa": _dfa}


def essentials_form(kind: str, whole: FormGroup, data: Dataset) -> FormGroup:
    fields = {field.name: field for field in whole.every_field()}
    return replace(whole, members=[*ESSENTIALS[kind](fields, data)])
