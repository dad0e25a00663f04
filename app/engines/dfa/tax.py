"""Income tax, in outline that of a US property and casualty insurer."""

import numpy as np

from app.engines.dfa.model import Figures, Floats, Tax


def taxable_income(tax: Tax, year: Figures, before: Figures) -> Floats:
    """Before losses carried forward. Capital gains and amortisation are left out."""
    sheltered = year["exempt_interest"] + tax.dividends_received_deduction * year["dividends"]
    return (
        year["underwriting_gain"]
        + year["investment_income"]
        - year["default_losses"]
        - (1 - tax.proration) * sheltered
        + tax.unearned_premium_offset * (year["unearned_premium"] - before["unearned_premium"])
        + tax.reserve_discount * (year["reserves"] - before["reserves"])
    )


class TaxLosses:
    """Losses carried forward, used oldest first. The opening loss counts as the opening year's."""

    def __init__(self, tax: Tax, trials: int) -> None:
        self.years = tax.carry_forward_years
        self.losses = [np.full(trials, tax.opening_loss, float)] if self.years else []
        self.carried = np.zeros(trials)

    def relieve(self, income: Floats) -> Floats:
        """The income left to tax."""
        left = np.maximum(income, 0)
        for loss in self.losses:
            used = np.minimum(loss, left)
            loss -= used
            left -= used
        if self.years:
            self.losses = [*self.losses, np.maximum(-income, 0)][-self.years :]
            self.carried = np.sum(self.losses, axis=0)
        return left
