"""The `rate-level` study."""

from typing import Any

from app.data.dataset import Dataset
from app.exhibits.formats import long_date
from app.exhibits.model import Result, Selection
from app.findings import by_severity
from app.studies.kind import StudyKind
from app.studies.rate_level import selections, wording
from app.studies.rate_level.analysis import Analysis, analyse, within_range
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.essentials import essentials
from app.studies.rate_level.exhibits.cells import WORKINGS
from app.studies.rate_level.exhibits.class_rates import class_rates_part
from app.studies.rate_level.exhibits.development import development_part
from app.studies.rate_level.exhibits.expenses import expenses_part
from app.studies.rate_level.exhibits.experience_rating import experience_rating_part
from app.studies.rate_level.exhibits.indication import indication_part
from app.studies.rate_level.exhibits.loss_ratios import loss_ratios_part
from app.studies.rate_level.exhibits.on_level import on_level_part
from app.studies.rate_level.exhibits.rate_of_return import rate_of_return_part
from app.studies.rate_level.exhibits.retro import retro_part
from app.studies.rate_level.exhibits.sensitivity import sensitivity_part
from app.studies.rate_level.exhibits.trend import trend_part
from app.studies.rate_level.sensitivity import without_each_selection
from app.studies.rate_level.tables import TABLES

# After the indication and its sensitivity, in the order of a filing.
_SUPPORT = (
    expenses_part,
    rate_of_return_part,
    loss_ratios_part,
    on_level_part,
    development_part,
    trend_part,
    class_rates_part,
    experience_rating_part,
    retro_part,
)


def run(data: Dataset, assumptions: RateLevelAssumptions) -> Result:
    with within_range():
        analysis = analyse(data, assumptions)
        withdrawn = list(without_each_selection(analysis))
        parts = [
            indication_part(analysis),
            sensitivity_part(analysis, withdrawn),
            *(part(analysis) for part in _SUPPORT),
        ]
    filing = assumptions.filing
    assert filing.effective_date
    return Result(
        kind="rate-level",
        title=f"{filing.state or 'Workers’ compensation'} rates effective {long_date(filing.effective_date)}",
        verdict=wording.verdict(analysis),
        caveats=list(wording.caveats(analysis, withdrawn)),
        summary=_summary(analysis),
        key_figures=wording.key_figures(analysis),
        findings=by_severity(analysis.findings),
        methods=list(wording.methods(analysis)),
        selections=_selections(analysis),
        exhibits=sorted((each for part in parts for each in part.exhibits), key=lambda each: each.section == WORKINGS),
        charts=[chart for part in parts for chart in part.charts],
    )


def _summary(analysis: Analysis) -> dict[str, Any]:
    found = analysis.indication
    summary: dict[str, Any] = {
        "indicated_change": found.indicated_change,
        "residual_market_change": found.rate_change,
        "voluntary_loss_cost_change": found.loss_cost_change,
        "trended_loss_ratio": found.trended_loss_ratio,
        "permissible_loss_ratio": analysis.method.proposed.loss_and_lae,
        "loss_cost_share": analysis.method.proposed.loss_cost_share,
        "profit_provision": analysis.method.proposed.provisions["profit"],
        "tax_multiplier": analysis.tax.multiplier,
    }
    if analysis.groups:
        changes = {**analysis.groups.found.changes, "total": analysis.groups.found.total}
        summary["collectible_ratio_change"] = {group: each.ratio_change for group, each in changes.items()}
        summary["residual_manual_change"] = {group: each.rates for group, each in changes.items()}
        summary["voluntary_manual_change"] = {group: each.loss_costs for group, each in changes.items()}
        summary["voluntary_adjusted_change"] = {group: each.adjusted_loss_costs for group, each in changes.items()}
    if model := analysis.rate_of_return:
        summary |= {"irr_loss_ratio": model.loss_ratio, "irr_profit_provision": model.profit}
    if analysis.class_book:
        summary["classes_balanced"] = all(each.balanced for each in analysis.class_book.found.groups.values())
    return summary


def _selections(analysis: Analysis) -> list[Selection]:
    return [
        Selection(
            label=selections.label(key),
            selected=each.value,
            computed=analysis.computed[key],
            format=selections.sort_of(key).format,
            reason=each.reason,
        )
        for key, each in analysis.overrides.items()
    ]


KIND = StudyKind(
    name="rate-level",
    title="Rate-level indication",
    description="A workers' compensation rate filing, from call data to the indicated change and class rates.",
    assumptions=RateLevelAssumptions,
    run=run,
    example_title="Delaware workers' compensation, December 2003",
    tables=TABLES,
    order=2,
    essentials=essentials,
)
