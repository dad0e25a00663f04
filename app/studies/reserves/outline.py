"""The numbers of a reserve review's exhibits, and those that its answer rests on."""

from collections.abc import Iterator

from app.exhibits.formulas import references
from app.exhibits.model import Result
from app.exhibits.outline import Outline

BASES = ("net", "gross")
_MEASURES = ("paid", "incurred")
_DEVELOPMENT = " ".join(
    [*(f"{m} {m}_factors {m}_factors_curve {m}_factors_interpolated {m}_ultimate" for m in _MEASURES), "carried"]
)
_METHODS = "selection weights methods ibnr expected cape_cod case_outstanding " + " ".join(
    f"{family}_{measure} {family}_{measure}_restated"
    for family in ("clark", "munich", "berquist_sherman")
    for measure in _MEASURES
)
_DEVELOPMENT += " paid_factors_blend* incurred_factors_blend*"
_METHODS += " levels* rate_changes* loss_changes*"
_INPUTS = {
    "frequency and severity": "frequency_severity incurred_per_claim incurred_per_claim_factors disposal disposal_ages "
    "disposal_rates closings closing_paid closing_costs ultimate_claims claims_closed claims_closed_factors",
    "inflation": "inflation price_index real_paid real_paid_factors inflated",
    "large losses": "added_back large "
    + " ".join(f"large_{m} catastrophe_{m} attritional_{m} attritional_{m}_factors" for m in _MEASURES),
    "components": "components* "
    + " ".join(f"{c}* {c}_paid {c}_incurred {c}_ratio {c}_factors" for c in ("expense", "salvage")),
}
# What a method rests on, beside the exhibit that its ultimate is taken from.
_ALSO_WORKED_IN = {
    "frequency_severity": "incurred_per_claim_factors ultimate_claims",
    "disposal_rate": "disposal_ages ultimate_claims",
    "inflation": "price_index real_paid_factors",
    "large": "added_back large attritional_paid_factors attritional_incurred_factors",
}


def _on(keys: str, *bases: str) -> str:
    return " ".join(f"{basis}_{key}" for basis in bases or BASES for key in keys.split())


def weighted_methods(result: Result, basis: str) -> list[str]:
    """The keys of the methods that have a weight on some origin."""
    tables = [each for each in result.exhibits if each.key == f"{basis}_weights"]
    return [c.key for each in tables for c in each.columns if any(row.values.get(c.key) for row in each.rows)]


def _rests_on(result: Result) -> Iterator[str]:
    """On each basis with an estimate: the triangles, their factors, and the workings of each method with a weight."""
    exhibits = {each.key: each for each in result.exhibits}
    for basis in BASES:
        if not (methods := weighted_methods(result, basis)):
            continue
        keys = [f"{measure} {measure}_factors {measure}_factors_curve" for measure in _MEASURES]
        keys += [_ALSO_WORKED_IN.get(each.removesuffix("_paid").removesuffix("_incurred"), "") for each in methods]
        keys += ["weights"] * (len(methods) > 1) + ["methods"] * (not set(methods) <= set(_MEASURES))
        # Its two usual columns only repeat the indicated ultimate.
        keys += ["selection"] * (f"{basis}_selection" in exhibits and len(exhibits[f"{basis}_selection"].columns) > 2)
        yield from _on(" ".join(keys), basis).split()
        if table := exhibits.get(f"{basis}_methods"):
            formulas = {table.formula(row, c) or "" for c in table.columns if c.key in methods for row in table.rows}
            yield from (each.scope for formula in formulas for each in references(formula) if each.scope)


def _columns(result: Result, key: str) -> list[str] | None:
    """Of the methods side by side, those with a weight."""
    basis, _, name = key.partition("_")
    return weighted_methods(result, basis) if name == "methods" else None


OUTLINE = Outline(
    {
        "Carried and indicated": f"position* {_on('comparison*', 'gross', 'net')} {_on('answer*', 'gross', 'net')}",
        "Since the prior review": _on("close+ bridge+ year_to_date actual_against_expected+"),
        "Net development": _on(_DEVELOPMENT, "net"),
        "Net methods": _on(_METHODS, "net"),
        "Gross development": _on(_DEVELOPMENT, "gross"),
        "Gross methods": _on(_METHODS, "gross"),
        "Ceded losses": _on(f"{_DEVELOPMENT} selection weights methods ibnr comparison", "ceded"),
        "Benchmark": _on("calibrated_range calibrated calibrated_blend calibrated_signals"),
        "Model ranges": _on("range errors mack_range bootstrap"),
        "Payout and expense": f"{_on('payments payout payout_pattern')} adjusting_unpaid adjusting_ratios "
        "adjusting_paid",
        "Claim counts": "claims_reported claims_outstanding claims_closed closing_rates net_case gross_case "
        "average_case paid_in_period closed_in_period average_paid reserve_against_payment counts_averages "
        "ultimate_claims claims_reported_factors paid_per_claim paid_per_claim_factors severity_trend",
        "Diagnostics": f"checklist patterns {_on('paid_to_incurred')} {_on('past_development+')} iris",
        "Residuals and tests": f"mack_tests {_on('paid_residuals incurred_residuals')}",
        "Flawed shortcuts": "shortcut_average shortcut_average_workings shortcut_net_pattern",
        "Claim reserve": _on("claim_liability* claims* completion* pmpm pmpm_level* seasons hindsight+"),
        **{f"{basis.capitalize()} {name}": _on(keys, basis) for basis in BASES for name, keys in _INPUTS.items()},
    },
    _rests_on,
    _columns,
)
