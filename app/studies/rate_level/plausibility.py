"""Results that can be worked out, but are more likely to come from a slip than from experience."""

import statistics
from collections.abc import Iterator

from app.engines.rate_level.development import PREMIUM
from app.engines.rate_level.indication import Indication
from app.findings import Finding
from app.studies.rate_level.call_data import CallData
from app.studies.rate_level.names import title

_METHODS_APART = 1.5
_YEARS_APART = 2.5
_LARGEST_USUAL_CHANGE = 2


def _apart(value: float, usual: float, times: float) -> bool:
    return value > usual * times or usual > value * times


def plausibility_findings(call: CallData, indication: Indication) -> Iterator[Finding]:
    """The latest policy year has no link ratio to betray a wrong amount, so its projections are compared instead."""

    def at(measure: str, year: int, code: str, message: str, remedy: str) -> Finding:
        row = call.pairs[measure][call.valuation_year, year].row
        return call.table.finding("warning", code, message, remedy, row, "closing")

    for name, component in indication.components.items():
        for year in component.trended:
            paid, incurred = component.losses[year].paid_ultimate, component.losses[year].incurred_ultimate
            if _apart(paid, incurred, _METHODS_APART):
                message = (
                    f"{title(name)} for policy year {year} develops to {paid:,.0f} from paid and {incurred:,.0f} "
                    "from incurred."
                )
                yield at(f"{name}_incurred", year, "methods-differ", message, "Check both amounts and their factors.")
    ratios = {
        year: sum(each.losses[year].loss_ratio for each in indication.components.values())
        for year in indication.premium
    }
    usual = statistics.median(ratios.values())
    for year, ratio in ratios.items():
        if _apart(ratio, usual, _YEARS_APART):
            message = f"Policy year {year} has a loss ratio of {ratio:.4f}, where {usual:.4f} is usual."
            yield at(PREMIUM, year, "odd-loss-ratio", message, "Check its premium and losses.")
    if _apart(indication.indicated_change, 1, _LARGEST_USUAL_CHANGE):
        yield Finding(
            severity="warning",
            code="extreme-indication",
            message="The indication would "
            f"{'more than double' if indication.indicated_change > 1 else 'more than halve'} rates.",
            remedy="Check the selections, and that premium and losses are in the same units and cover the "
            "same business.",
            exhibit="indication",
        )
