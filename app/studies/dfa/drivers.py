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
        "Ordinary losses and ULAE",
        {"net_losses": -1, "stop_loss_recoveries": -1, "net_catastrophe_losses": 1, "ulae": -1},
    ),
    "catastrophes": ("Net catastrophes", {"net_catastrophe_losses": -1}),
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


def _to_date(sample: Sample, years: int) -> Floats:
    return sample[:years].sum(axis=0, dtype=float)


def by_cause(samples: Mapping[Selector, Sample], years: int) -> dict[str, Floats]:
    """What each driver added to each trial's surplus in the first so many years."""
    return {
        key: np.sum([sign * _to_date(samples[Selector(output)], years) for output, sign in signs.items()], axis=0)
        for key, (_, signs) in DRIVERS.items()
    }


def by_line(setup: Setup, samples: Mapping[Selector, Sample], years: int) -> list[Floats]:
    """Each line's underwriting gain in the first so many years."""
    return [_to_date(samples[selector], years) for selector in line_gains(setup)]
