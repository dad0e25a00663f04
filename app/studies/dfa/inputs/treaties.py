"""The reinsurance of each year, what the opening sheet is net of, and the claims that the treaties meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.engines.dfa.catastrophes import mean_annual_size
from app.engines.dfa.model import Book, DevelopmentCover, Events, Floats, Integers, Layer, Model, Reserves, Treaties
from app.engines.dfa.projection import opening_position
from app.studies.dfa.assumptions import OpeningCessions
from app.studies.dfa.inputs.business import premium_rows
from app.studies.dfa.inputs.reading import BLANK, Inputs, listed, numbers, refusal, refuse_repeats, refuse_where

_COVERS = {"catastrophe": "catastrophe cover", "stop_loss": "stop loss"}
_FREE = "has no cost, so its recoveries are pure gain and surplus is overstated."
_CESSIONS = ("quota_share", "ceding_commission", "cost")


@dataclass(frozen=True, eq=False)
class Programme:
    years: tuple[Treaties, ...]
    opening: Treaties  # those that began before the projection
    opening_with_undated: Treaties  # and those with no first year too


def rows_in(inputs: Inputs, year: int, undated: bool) -> Integers:
    """Each line's row of the treaties table in a year, or BLANK. `undated` starts those with no first year early."""
    table = inputs.table("treaties")
    lines, starts = inputs.lines.column(table, "line"), numbers(table, "first_year", 0 if undated else inputs.years[0])
    rows = np.full(len(inputs.lines), BLANK)
    for row in np.argsort(starts).tolist():
        if starts[row] <= year:
            rows[lines[row]] = row
    return rows


def _sized_lines(inputs: Inputs) -> Integers:
    """Those whose claims have a mean size."""
    rows = premium_rows(inputs)
    return np.flatnonzero(np.append(numbers(inputs.table("premiums"), "mean_claim"), 1)[rows] > 0)


def _claim_cvs(inputs: Inputs) -> Floats:
    """Of each row of the treaties table: its own, or else its line's. NaN where neither has one."""
    table = inputs.table("treaties")
    of_lines = numbers(inputs.table("lines"), "claim_cv", np.nan)
    return numbers(table, "claim_cv", of_lines[inputs.lines.column(table, "line")])


def drawn_claims(inputs: Inputs) -> dict[int, float]:
    """The lines whose claims are drawn, each with the variation of one claim. With every switch off, none is."""
    run, table = inputs.given.run, inputs.table("treaties")
    if run.large_claims != "drawn" or not any(inputs.given.random.model_dump().values()):
        return {}
    lines, stated = inputs.lines.column(table, "line"), numbers(table, "claim_cv", np.nan)
    cvs = numbers(inputs.table("lines"), "claim_cv", np.nan)
    stated[(stated == 0) & (numbers(table, "limit") == 0)] = np.nan  # a zero that only fills the row
    for row in np.flatnonzero(~np.isnan(stated)).tolist():
        cvs[lines[row]] = stated[row] if np.isnan(cvs[lines[row]]) else cvs[lines[row]]
    message = "The line's claims are given another variation, in the table of lines or an earlier row."
    refuse_where(table, ~np.isnan(stated) & (stated != cvs[lines]), "claim_cv", message, "Give it once, for the line.")
    sized = _sized_lines(inputs).tolist()
    if lacking := [inputs.lines.names[line] for line in sized if np.isnan(cvs[line])]:
        message = f"One claim's coefficient of variation is taken to be {run.claim_cv:g} for {listed(lacking)}."
        remedy = "Give each line its own in the table of lines."
        inputs.note("warning", "default-claim-cv", message, remedy, field="run.claim_cv")
    business = inputs.table("business")
    if (numbers(business, "frequency_sd") + numbers(business, "severity_sd")).any():
        message = "Claims are drawn, so the deviations of frequency and severity add to the chance in them."
        remedy = "Lower those that were measured from yearly results, which already hold that chance."
        inputs.note("info", "parameter-uncertainty", message, remedy, table="business")
    return {line: run.claim_cv if np.isnan(cvs[line]) else float(cvs[line]) for line in sized}


def programme(inputs: Inputs, book: Book, events: Events) -> Programme:
    _check_rows(inputs)
    premium, exposed = (book.exposures[0] * book.rate).sum(axis=1), np.zeros(len(inputs.lines))
    exposed[events.lines] = events.share[0] @ mean_annual_size(events)
    weights = {"catastrophe": exposed if exposed.any() else premium, "stop_loss": premium}
    years = tuple(_in_year(inputs, year, False, weights) for year in inputs.years)
    _note_free_covers(inputs, years)
    return Programme(years, *(_in_year(inputs, inputs.years[0] - 1, undated, weights) for undated in (False, True)))


def _check_rows(inputs: Inputs) -> None:
    table = inputs.table("treaties")
    lines, starts = inputs.lines.column(table, "line"), numbers(table, "first_year", inputs.years[0])
    refuse_repeats(table, "line", lines, starts.astype(np.intp))
    has_excess = numbers(table, "limit") > 0
    for column, values in (("retention", numbers(table, "retention", np.nan)), ("claim_cv", _claim_cvs(inputs))):
        lacking = has_excess & np.isnan(values)
        refuse_where(table, lacking, column, "An excess of loss treaty needs this.", "Give it, or remove the limit.")
    lacking = (numbers(table, "retention") > 0) & np.isnan(numbers(table, "limit", np.nan))
    refuse_where(table, lacking, "limit", "There is a retention but no limit.", "Give one; 0 means no cover.")
    message, remedy = "Excess of loss needs the line's mean claim.", "Give it in the table “Premium and loss ratio”."
    refuse_where(table, has_excess & ~np.isin(lines, _sized_lines(inputs)), "limit", message, remedy)
    inputs.note_unused(sorted({int(year) for year in starts if year > inputs.years[-1]}), table="treaties")
    for name in _COVERS:
        for term, changes in getattr(inputs.given.reinsurance, name):
            if term.endswith("_from"):
                inputs.by_year(changes, f"reinsurance.{name}.{term}")


def _term(inputs: Inputs, cover: str, term: str, year: int) -> float:
    terms = getattr(inputs.given.reinsurance, cover)
    changes = {int(start): value for start, value in getattr(terms, f"{term}_from").items() if int(start) <= year}
    return float(changes[max(changes)] if changes else getattr(terms, term))


def _in_year(inputs: Inputs, year: int, undated: bool, weights: Mapping[str, Floats]) -> Treaties:
    table, covers, rows = inputs.table("treaties"), inputs.given.reinsurance, rows_in(inputs, year, undated)

    def by_line(column: str) -> Floats:
        return np.append(numbers(table, column), 0)[rows]  # BLANK picks the zero

    limits, flat = {}, np.zeros(len(rows))
    cost = by_line("excess_cost") * (by_line("limit") > 0)
    for name in _COVERS:
        start = getattr(covers, name).first_year
        limits[name] = _term(inputs, name, "limit", year) if year >= (start or 0) else 0
        if limits[name]:
            cost += by_line(f"{name}_cost")
        if limits[name] and (start or undated or year >= inputs.years[0]):
            flat += _shared(_term(inputs, name, "premium", year), weights[name])
    message = "The quota share and the costs of the covers come to more than the line's premium."
    too_much = np.isin(np.arange(len(table)), rows[by_line("quota_share") + cost > 1 + 1e-12])
    refuse_where(table, too_much, "quota_share", message, "Lower them.")
    annual_limit = np.inf if covers.catastrophe.annual_limit is None else covers.catastrophe.annual_limit
    retention = _term(inputs, "catastrophe", "retention", year)
    return Treaties(
        quota_share=by_line("quota_share"),
        ceding_commission=by_line("ceding_commission"),
        retention=by_line("retention"),
        limit=by_line("limit"),
        claim_cv=np.nan_to_num(np.append(_claim_cvs(inputs), 0)[rows]),
        cost=cost,
        flat_premium=flat,
        catastrophe=Layer(retention, limits["catastrophe"] * (annual_limit > 0), annual_limit or np.inf),
        stop_loss=Layer(_term(inputs, "stop_loss", "attachment_loss_ratio", year), limits["stop_loss"]),
    )


def _shared(amount: float, weights: Floats) -> Floats:
    return amount * weights / weights.sum() if weights.any() else np.full_like(weights, amount / len(weights))


def _note_free_covers(inputs: Inputs, years: tuple[Treaties, ...]) -> None:
    table = inputs.table("treaties")
    for row in np.flatnonzero((numbers(table, "limit") > 0) & (numbers(table, "excess_cost") == 0)).tolist()[:5]:
        message = f"This excess of loss treaty {_FREE}"
        remedy = "Give its cost, unless the line's rates are already net of it."
        inputs.findings.append(table.finding("warning", "free-cover", message, remedy, row, "excess_cost"))
    for name, title in _COVERS.items():
        costs = np.append(numbers(table, f"{name}_cost"), 0)
        in_force = (year for year, each in zip(inputs.years, years, strict=True) if getattr(each, name).limit)
        if any(
            not _term(inputs, name, "premium", at) and not costs[rows_in(inputs, at, False)].any() for at in in_force
        ):
            remedy = "Give it a flat premium, or a cost by line in the treaties table."
            inputs.note("warning", "free-cover", f"The {title} {_FREE}", remedy, field=f"reinsurance.{name}.premium")


def at_opening(inputs: Inputs, model: Model, terms: Programme) -> Treaties:
    """What the opening sheet is net of.

    A treaty with no first year starts with the projection, unless the sheet ties to the stated surplus only with it.
    """
    if inputs.first_rules:
        return terms.opening_with_undated
    if inputs.given.reinsurance.opening != OpeningCessions():
        return _as_given(inputs, terms.opening)
    without, with_undated = (
        float(opening_position(replace(model, opening_treaties=each))["surplus"][0])
        for each in (terms.opening, terms.opening_with_undated)
    )
    stated, first = inputs.given.balance_sheet.stated_surplus, inputs.years[0]
    if stated is not None and abs(with_undated - stated) < min(abs(without - stated), 0.01 * abs(stated)):
        message = f"Treaties with no first year are taken to be in force in {first - 1}, as the stated surplus implies."
        inputs.note("info", "treaties-in-force", message, "Give each its first year.", table="treaties")
        return terms.opening_with_undated
    if without != with_undated:
        message = f"Treaties with no first year start in {first}, and take over the premium then unearned."
        remedy = f"If the opening sheet is already net of one, give it the first year {first - 1}."
        inputs.note("info", "treaties-start", message, remedy, table="treaties")
    return terms.opening


def _as_given(inputs: Inputs, otherwise: Treaties) -> Treaties:
    given, by_line = inputs.given.reinsurance.opening, np.zeros((len(_CESSIONS), len(inputs.lines)))
    for term, values in zip(_CESSIONS, by_line, strict=True):
        for name, share in getattr(given, term).items():
            values[inputs.lines.named(name, f"reinsurance.opening.{term}")] = share
    quota_share, commission, cost = by_line
    if (quota_share + cost > 1 + 1e-12).any():
        raise refusal("reinsurance.opening.cost", "A line cedes more than its premium.", "Lower its shares.")
    flat = _shared(given.flat_premium, np.ones(len(cost)))
    return replace(otherwise, quota_share=quota_share, ceding_commission=commission, cost=cost, flat_premium=flat)


def opening_cessions(model: Model) -> dict[str, Any]:
    """The assumptions that keep a model's opening sheet, by dotted path."""
    terms = model.treaties_at_opening
    kept: dict[str, Any] = {"flat_premium": round(float(terms.flat_premium.sum()), 6)}
    for term in _CESSIONS:
        pairs = zip(model.lines, getattr(terms, term).tolist(), strict=True)
        kept[term] = {line: round(share, 12) for line, share in pairs if share}
    return {"reinsurance.opening": kept}


def development_cover(inputs: Inputs, reserves: Reserves) -> DevelopmentCover | None:
    terms, path = inputs.given.reinsurance.adverse_development, "reinsurance.adverse_development"
    named = [inputs.lines.named(name, f"{path}.lines") for name in terms.lines]
    if not terms.limit:
        return None
    lines = np.isin(np.arange(len(inputs.lines)), named) | (not named)
    if not (carried := reserves.carried[lines].sum()):
        raise refusal(f"{path}.limit", "The lines covered have no opening reserves.", "Cover others, or set it to 0.")
    if not terms.premium:
        message = f"The adverse development cover {_FREE}"
        inputs.note("warning", "free-cover", message, "Give its premium.", field=f"{path}.premium")
    if terms.retention >= carried:
        message = f"The adverse development cover pays only once reserves of {carried:,.0f} have more than doubled."
        remedy = "Give the retention as the amount above carried reserves."
        inputs.note("warning", "remote-cover", message, remedy, field=f"{path}.retention")
    return DevelopmentCover(lines, terms.retention, terms.limit, terms.share, terms.premium)
