"""Payout patterns, opening reserves, treaties and correlations."""

from typing import Any

import numpy as np

from app.engines.dfa import reserves
from app.engines.dfa.catastrophes import mean_annual_size
from app.engines.dfa.distributions import matrix_root
from app.engines.dfa.model import AGES, Book, Events, Floats, Layer, Mixing, Reserves, Treaties
from app.studies.dfa.inputs.business import inflation_in_reserves
from app.studies.dfa.inputs.reading import Inputs, listed, numbers, refusal, refuse_repeats, refuse_where


def payouts(inputs: Inputs) -> list[Floats]:
    """Each line's share paid in each year of development."""
    table = inputs.table("payout")
    lines, years = inputs.lines.column(table, "line"), numbers(table, "development_year")
    shares, factors = numbers(table, "share_paid", np.nan), numbers(table, "factor", np.nan)
    message = "A row needs either a share paid or a factor."
    refuse_where(table, np.isnan(shares) == np.isnan(factors), "share_paid", message, "Give one of them.")
    patterns = []
    for line, name in enumerate(inputs.lines.names):
        rows = sorted(np.flatnonzero(lines == line).tolist(), key=lambda row: years[row])
        if not rows:
            raise table.error("no-payout", f"{name} has no payout pattern.", "Add its rows.", column="line")
        if gaps := [row for at, row in enumerate(rows, 1) if years[row] != at]:
            message = f"The years of development of {name} must run 1, 2, 3 and so on."
            raise table.error("payout-gap", message, "Add the missing year.", gaps[0], "development_year")
        if not np.isnan(factors[rows]).any():
            patterns.append(reserves.payout_from_factors(factors[rows]))
            continue
        if np.isnan(total := shares[rows].sum()):
            raise table.error("payout-mixed", f"{name} has both shares and factors.", "Use one.", rows[0], "factor")
        message = f"The shares paid of {name} sum to {total:.2%}."
        if abs(total - 1) > 0.005:
            raise table.error(
                "payout-sum", message, "Give each year's own share, to sum to 100%.", rows[0], "share_paid"
            )
        if abs(total - 1) > 1e-5:
            inputs.note("info", "payout-scaled", f"{message} They were scaled to 100%.", table="payout")
        patterns.append(shares[rows] / total)
    return patterns


def opening_reserves(inputs: Inputs) -> Reserves:
    table, run, patterns = inputs.table("reserves"), inputs.given.run, payouts(inputs)
    lines, years = inputs.lines.column(table, "line"), numbers(table, "accident_year").astype(np.intp)
    refuse_repeats(table, "line", lines, years)
    message = f"This accident year is not before the first year projected, {inputs.years[0]}."
    refuse_where(table, years >= inputs.years[0], "accident_year", message, "Correct it, or the first year.")
    carried = numbers(table, "reserve")
    run_off = np.zeros((run.years + 1, len(inputs.lines)))
    for line, year, unpaid in zip(lines, years.tolist(), carried + numbers(table, "deficiency"), strict=True):
        shares = reserves.run_off_shares(patterns[line], inputs.years[0] - year if year else None)
        run_off[:, line] += unpaid * reserves.within_horizon(shares, run.years)
    by_line = np.bincount(lines, carried, len(inputs.lines)).astype(float)
    message = "This line's reserves are negative in total."
    refuse_where(table, (by_line[lines] < 0) & (carried < 0), "reserve", message, "Give reserves as positive amounts.")
    if lacking := [name for at, name in enumerate(inputs.lines.names) if at not in lines]:
        message = f"There is no opening reserve for {listed(lacking)}, so none is held."
        inputs.note("warning", "no-reserve", message, "Add a row, with 0 if that is meant.", table="reserves")
    return Reserves(
        carried=by_line,
        run_off=run_off,
        payout=np.array([reserves.within_horizon(pattern, run.years) for pattern in patterns]).T,
        inflation=inflation_in_reserves(inputs),
        noise_cv=numbers(inputs.table("lines"), "payment_cv"),
    )


def treaties(inputs: Inputs, book: Book, events: Events) -> Treaties:
    table, covers = inputs.table("treaties"), inputs.given.reinsurance
    lines = inputs.lines.column(table, "line")
    refuse_repeats(table, "line", lines)
    has_excess = numbers(table, "limit") > 0
    for column in ("retention", "claim_cv"):
        lacking = has_excess & np.isnan(numbers(table, column, np.nan))
        refuse_where(table, lacking, column, "An excess of loss treaty needs this.", "Give it, or remove the limit.")
    lacking = (numbers(table, "retention") > 0) & np.isnan(numbers(table, "limit", np.nan))
    refuse_where(table, lacking, "limit", "There is a retention but no limit.", "Give one; 0 means no cover.")
    in_force: dict[str, Any] = {
        "excess": has_excess,
        "catastrophe": covers.catastrophe.limit > 0,
        "stop_loss": covers.stop_loss.limit > 0,
    }
    cost = np.sum([numbers(table, f"{cover}_cost") * bought for cover, bought in in_force.items()], axis=0)
    _note_free_covers(inputs, in_force)
    message = "The quota share and the costs of the covers come to more than the line's premium."
    refuse_where(table, numbers(table, "quota_share") + cost > 1 + 1e-12, "quota_share", message, "Lower them.")

    def by_line(values: Floats) -> Floats:
        return np.bincount(lines, values, len(inputs.lines)).astype(float)

    premium, exposed = (book.exposures[0] * book.rate).sum(axis=1), np.zeros(len(inputs.lines))
    exposed[events.lines] = events.share[0] @ mean_annual_size(events)
    flat = _shared(covers.catastrophe.premium * in_force["catastrophe"], exposed if exposed.any() else premium)
    annual_limit = np.inf if covers.catastrophe.annual_limit is None else covers.catastrophe.annual_limit
    return Treaties(
        quota_share=by_line(numbers(table, "quota_share")),
        ceding_commission=by_line(numbers(table, "ceding_commission")),
        retention=by_line(numbers(table, "retention")),
        limit=by_line(numbers(table, "limit")),
        claim_cv=by_line(numbers(table, "claim_cv")),
        cost=by_line(cost),
        flat_premium=flat + _shared(covers.stop_loss.premium * in_force["stop_loss"], premium),
        catastrophe=Layer(
            covers.catastrophe.retention, covers.catastrophe.limit * (annual_limit > 0), annual_limit or np.inf
        ),
        stop_loss=Layer(covers.stop_loss.attachment_loss_ratio, covers.stop_loss.limit),
    )


def _note_free_covers(inputs: Inputs, in_force: dict[str, Any]) -> None:
    table, covers = inputs.table("treaties"), inputs.given.reinsurance
    free = "has no cost, so its recoveries are pure gain and surplus is overstated."
    for row in np.flatnonzero(in_force["excess"] & (numbers(table, "excess_cost") == 0)).tolist()[:5]:
        message = f"This excess of loss treaty {free}"
        remedy = "Give its cost, unless the line's rates are already net of it."
        inputs.findings.append(table.finding("warning", "free-cover", message, remedy, row, "excess_cost"))
    for name, title in (("catastrophe", "catastrophe cover"), ("stop_loss", "stop loss")):
        if in_force[name] and not getattr(covers, name).premium and not numbers(table, f"{name}_cost").any():
            remedy = "Give it a flat premium, or a cost by line in the treaties table."
            inputs.note("warning", "free-cover", f"The {title} {free}", remedy, field=f"reinsurance.{name}.premium")


def _shared(amount: float, weights: Floats) -> Floats:
    return amount * weights / weights.sum() if weights.any() else np.full_like(weights, amount / len(weights))


def mixing(inputs: Inputs) -> Mixing:
    table = inputs.table("correlations")
    first, second = inputs.lines.column(table, "line"), inputs.lines.column(table, "other_line")
    refuse_where(table, first == second, "other_line", "This pairs a line with itself.", "Remove the row.")
    refuse_repeats(table, "other_line", np.minimum(first, second), np.maximum(first, second))

    def root(name: str, size: int) -> Floats | None:
        matrix = np.full((size, size), getattr(inputs.given.correlation, name), float)
        given = numbers(table, name, np.nan)
        used = ~np.isnan(given)
        matrix[first[used], second[used]] = matrix[second[used], first[used]] = given[used]
        np.fill_diagonal(matrix, 1)
        if (matrix == np.eye(size)).all():
            return None
        if (found := matrix_root(matrix)) is not None:
            return found
        message = "No lines can have all these correlations at once: their matrix is not positive semi-definite."
        if used.any():
            raise table.error("impossible-correlation", message, "Move them toward zero.", column=name)
        raise refusal(f"correlation.{name}", message, f"With {size} lines, the lowest is {-1 / (size - 1):.1%}.")

    between_lines = {name: root(name, len(inputs.lines)) for name in ("inflation", "cycle", "losses", "reserves")}
    return Mixing(**between_lines, ages=root("ages", len(AGES)))
