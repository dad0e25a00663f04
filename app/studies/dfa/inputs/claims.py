"""Payout patterns, opening reserves and correlations."""

import numpy as np

from app.engines.dfa import reserves
from app.engines.dfa.distributions import matrix_root
from app.engines.dfa.model import AGES, Book, Events, Floats, Mixing, Reserves, Treaties
from app.studies.dfa.inputs.business import inflation_in_reserves
from app.studies.dfa.inputs.reading import Inputs, listed, numbers, refusal, refuse_repeats, refuse_where
from app.studies.dfa.inputs.treaties import programme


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
    longest = max(map(len, patterns))
    payments = np.zeros((len(inputs.lines), longest + 1))
    for line, year, unpaid in zip(lines, years.tolist(), carried + numbers(table, "deficiency"), strict=True):
        shares = reserves.run_off_shares(patterns[line], inputs.years[0] - year if year else None)
        payments[line] += unpaid * reserves.within_horizon(shares, longest)
    by_line = np.bincount(lines, carried, len(inputs.lines)).astype(float)
    message = "This line's reserves are negative in total."
    refuse_where(table, (by_line[lines] < 0) & (carried < 0), "reserve", message, "Give reserves as positive amounts.")
    if lacking := [name for at, name in enumerate(inputs.lines.names) if at not in lines]:
        message = f"There is no opening reserve for {listed(lacking)}, so none is held."
        inputs.note("warning", "no-reserve", message, "Add a row, with 0 if that is meant.", table="reserves")
    revision_cv = np.array(
        list(map(reserves.yearly_revision_cv, payments, numbers(inputs.table("lines"), "reserve_cv")))
    )
    return Reserves(
        carried=by_line,
        run_off=np.array([reserves.within_horizon(each, run.years) for each in payments]).T,
        payout=np.array([reserves.within_horizon(pattern, run.years) for pattern in patterns]).T,
        inflation=inflation_in_reserves(inputs),
        noise_cv=numbers(inputs.table("lines"), "payment_cv"),
        revision_cv=revision_cv if revision_cv.any() else None,
    )


def treaties(inputs: Inputs, book: Book, events: Events) -> Treaties:
    """Those of the first year."""
    return programme(inputs, book, events).years[0]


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
