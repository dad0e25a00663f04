"""The numbers of a durational study's exhibits, and those that its answer rests on."""

from app.exhibits.outline import Outline

OUTLINE = Outline(
    {
        "Lifetime and future": "rate_change* lifetime* increases*",
        "Loss ratios": "by_calendar_year* by_duration*",
        "Expected claims": "premium* expected_claims*",
        "Slope": "slope*",
        "Actual to expected": "actual_to_expected* actual_claims",
        "Persistency": "persistency*",
        "Projection": "projection* selected_ratio* current_level projected_premium projected_expected rate_levels",
        "Future increases": "level_increases",
    }
)
