"""The numbers of a rate indication's exhibits, and those that its answer rests on."""

from app.exhibits.outline import Outline

OUTLINE = Outline(
    {
        "Indication": "indication* experience* bridge* dates",
        "Premium": "premium* on_level",
        "Premium trend": "premium_trend_selection* premium_trend_factors premium_trend_fits premium_trend_data",
        "Losses": "losses* loads* ulae",
        "Loss development": "net_incurred* net_incurred_factors* net_incurred_factors_curve",
        "Loss trend": "loss_trend_selection* loss_trend_factors loss_trend_fits loss_trend_data",
        "Expenses and profit": "provisions* expenses",
        "Credibility": "credibility*",
        "Sensitivity": "sensitivity*",
    }
)
