"""The numbers of a stop-loss study's exhibits, and those that its answer rests on."""

from app.exhibits.outline import Outline

OUTLINE = Outline(
    {
        "By year": "experience_by_year* standard_by_year* experience_by_coverage*",
        "Against the standard": "monitoring* comparison",
        "Movement": "reserve_bridge+ payments_since+ movement_by_year+",
        "By month": "experience_by_month standard_by_month",
        "Run-off": "runoff_#",
        "Loss ratios": "revised_ratios* expense_loads* premium",
        "Payment pattern": "specific_lags* aggregate_lags*",
    }
)
