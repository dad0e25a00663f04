"""The numbers of a financial model's exhibits, and those that its answer rests on."""

from app.exhibits.outline import Outline

OUTLINE = Outline(
    {
        "Surplus and ruin": "surplus* risk_measures* surplus_histogram",
        "Capital": "capital* tail_drivers* action_levels*",
        "Mean statements": "balance_sheet* income_statement* surplus_account cash_and_tax",
        "Ratios": "ratios iris iris_unusual*",
        "Mean results by line": "lines direct_loss_ratios ceded_loss_ratios net_loss_ratios losses_by_age",
        "Economy and catastrophes": "economy catastrophes",
        "Opening position and plan": "opening_book exposures portfolio yield_curve treaties_by_year*",
        "Starting values": "",
    }
)
