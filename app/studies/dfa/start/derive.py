"""From an insurer's statements to the tables and assumptions of a model of it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.data.dataset import Dataset
from app.data.financials import line_item
from app.findings import InputError
from app.studies.assumptions import validated
from app.studies.company.insurer import Insurer, insurer_of
from app.studies.dfa.assumptions import Run
from app.studies.dfa.inputs.reading import refusal
from app.studies.dfa.start.draft import Draft, Start, Value, default
from app.studies.dfa.start.lines import add_lines
from app.studies.dfa.start.sheet import add_sheet, mean_invested, surplus_and_assets
from app.wording import listed


def derive(data: Dataset) -> Dataset:
    """The data's own tables and assumptions take the place of derived ones. Those under `start` are used up."""
    given = dict(data.assumptions)
    start = validated(Start, given.pop("start", {}), "start")
    run = validated(Run, given.get("run", {}), "run")
    insurer = _in_units(insurer_of(data, start), run)
    surplus_and_assets(insurer, start)

    draft = Draft(range(insurer.year + 1, insurer.year + 1 + run.years))
    units = "dollars" if insurer.units == "units" else insurer.units
    for name, value in (("first_year", draft.years[0]), ("units", units)):
        if name in run.model_fields_set and getattr(run, name) not in (value, None):
            raise refusal(f"run.{name}", f"The statements set this to {value}.", "Leave it out.")
        draft.assumptions[f"run.{name}"] = value
    draft.assumptions["run.large_claims"] = "drawn"
    add_lines(draft, insurer, start)
    add_sheet(draft, insurer, start)
    if len(draft.rows["lines"]) > 1:
        draft.assume("correlation.reserves", Value(start.correlation, "Company review"))
        draft.assume("correlation.losses", default(start.correlation, "as the review has it for reserves"))
    _cite_statement(draft, insurer)
    _note_doubts(draft, insurer)

    derived = draft.dataset()
    return Dataset(
        tables={**derived.tables, **data.tables},
        findings=(*data.findings, *(each for each in derived.findings if each.table not in data.tables)),
        assumptions=_overlaid(derived.assumptions, given),
    )


def _in_units(insurer: Insurer, run: Run) -> Insurer:
    if not 1900 <= insurer.year < 2200:
        message = "The origins are numbered, so there is no year for the projection to start in."
        raise InputError.of("undated-origins", message, "Give the triangles their accident years.")
    if insurer.units:
        return insurer
    if "units" not in run.model_fields_set:
        message = "The data does not say whether its amounts are dollars, thousands or millions."
        raise InputError.of("assumption-needed", message, "Say which they are.", field="run.units")
    units = run.units.replace("dollars", "units")
    lines = [replace(each, book=replace(each.book, units=units)) if each.book else each for each in insurer.lines]
    return replace(insurer, units=units, lines=lines, summary=None)


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    nested = (key for key in over if isinstance(over[key], Mapping) and isinstance(under.get(key), Mapping))
    return {**under, **over, **{key: _overlaid(under[key], over[key]) for key in nested}}


def _cite_statement(draft: Draft, insurer: Insurer) -> None:
    """The statement's own year, under the names of the outputs that the first year is compared in."""
    income = insurer.financial
    figures = {
        "net_written": income("earned", line_item("net_written")),
        "net_earned": income("income", "net_earned_premium"),
        "incurred_losses": income("income", "losses_incurred") + income("income", "lae_incurred"),
        "development": income("five_year", "one_year_development"),
        "expenses": income("income", "other_underwriting_expenses")
        + (income("income", "underwriting_write_ins").value or 0),
        "policyholder_dividends": income("income", "policyholder_dividends"),
        "investment_income": income("income", "net_investment_income"),
        "other_income": income("income", "other_income"),
    }
    amounts = {name: term.value for name, term in figures.items()} | {"invested_assets": mean_invested(insurer)}
    for name, amount in amounts.items():
        if amount is not None:
            draft.cite(f"statement.{name}", Value(amount, f"The statement of {insurer.year}"))


def _note_doubts(draft: Draft, insurer: Insurer) -> None:
    message = (
        "Premium, losses and reserves are net of the company's present reinsurance. The model calls them direct, "
        "and a treaty added here comes on top."
    )
    draft.note("info", "starts-net", message)
    if doubted := [each.title for each in insurer.lines if each.is_uncertain("net")]:
        message = (
            f"The company review has doubts about the reserves of {listed(doubted)}, which this projection inherits."
        )
        draft.note("warning", "review-in-doubt", message, "Read those lines' reviews first.", table="reserves")
    for review, why in insurer.left_out.items():
        draft.note("warning", "line-left-out", f"{review.title} is not in the company review: {why}.", table="lines")
    if insurer.valuation % 100 != 12:
        message = "The review is not at 31 December. Its figures are taken as they stand, as if at the year's end."
        draft.note("warning", "other-month", message, table="reserves")
