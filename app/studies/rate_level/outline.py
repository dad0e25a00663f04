"""The numbers of a rate level study's exhibits, and those that its answer rests on."""

from app.exhibits.outline import Outline


def _each(*keys: str) -> str:
    return " ".join(key.format(benefit) for benefit in ("indemnity", "medical") for key in keys)


_STAGES = ("paid", "bridge", "incurred")
_DEVELOPED = [f"{table}_{{}}_{stage}" for stage in _STAGES for table in ("development", "curve")]
OUTLINE = Outline(
    {
        "Indication": "indication* industry_groups* bridge*",
        "Sensitivity": "sensitivity* alternatives",
        "Expenses": "expenses* minimum_premiums",
        "Rate of return": "irr* irr_flows",
        "Loss ratios": f"loss_ratios* premium* {_each('ultimates_{}*', 'loss_ratios_{}*')}",
        "On-level factors": "premium_factors* premium_levels rate_history "
        + _each("benefit_factors_{}*", "benefit_levels_{}"),
        "Development": f"development_premium {_each(*_DEVELOPED)}",
        "Trend": f"frequency frequency_fit* trend_periods {_each('severity_{}', 'trend_{}*')}",
        "Class rates": "class_rates* class_present class_indicated class_tests class_formula class_proposed "
        "class_balance class_not_reviewed",
        "Experience rating": "collectible expected_loss_rates",
        "Retrospective rating": "tax_multiplier retro_development",
        "Workings": f"irr_at_none irr_at_all {_each(*(f'weights_{{}}_{stage}' for stage in _STAGES))} "
        "class_reference class_trials",
    }
)
