"""What moves surplus: by cause, and by line."""

from collections.abc import Mapping

import numpy as np

from app.engines.dfa.model import Floats
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import Selector
from app.studies.dfa.samples import Sample, line_gains

# Each driver's title, and its outputs with their signs. Together with capital paid in, they make the change in surplus.
DRIVERS: dict[str, tuple[str, dict[str, int]]] = {
    "pricing": ("Premium less expenses", {"net_earned": 1, "expenses": -1, "policyholder_dividends": -1}),
    "losses": (
        "Ordinary losses",
        {"net_losses": -1, "stop_loss_recoveries": -1, "net_catastrophe_losses": 1, "ulae": -1, "catastrophe_ulae": 1},
    ),
    "catastrophes": ("Catastrophes", {"net_catastrophe_losses": -1, "catastrophe_ulae": -1}),
    "stop_loss": ("Stop loss", {"stop_loss_recoveries": 1}),
    "development": ("Reserve development", {"development": -1}),
    "income": ("Investment income", {"investment_income": 1, "amortisation": 1}),
    "stocks": ("Stock prices", {"stock_gains": 1}),
    "defaults": ("Defaults and sales", {"default_losses": -1, "realised_gains": 1}),
    "tax": ("Tax", {"tax": -1}),
}


def needed(setup: Setup) -> list[Selector]:
    outputs = dict.fromkeys(output for _, signs in DRIVERS.values() for output in signs)
    return [*map(Selector, outputs), *line_gains(setup)]


def by_cause(totals: Mapping[Selector, Floats]) -> dict[str, Floats]:
    """What each driver added to surplus, from the outputs summed over the years in question."""
    return {
        key: np.sum([sign * totals[Selector(output)] for output, sign in signs.items()], axis=0)
        for key, (_, signs) in DRIVERS.items()
    }


def over_all_years(setup: Setup, samples: Mapping[Selector, Sample]) -> dict[Selector, Floats]:
    return {selector: samples[selector].sum(axis=0, dtype=float) for selector in needed(setup)}
