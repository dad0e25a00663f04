"""Risk-based capital, scaled from the filed figure. This is not the NAIC's formula."""

import numpy as np

from app.engines.dfa.model import ControlLevel, Figures
from app.engines.dfa.ratios import over

# Each level of the Risk-Based Capital for Insurers Model Act, as a multiple of the authorized control level.
ACTION_LEVELS = {"company_action": 2.0, "regulatory_action": 1.5, "authorized_control": 1.0, "mandatory_control": 0.7}


def risk_based_capital(terms: ControlLevel | None, figures: Figures, opening: Figures) -> Figures:
    """The control level, and adjusted capital over it. A part whose base opens at nothing stays as it is."""
    level = np.full_like(figures["surplus"], 0 if terms else np.nan)
    if terms is None:
        return {"acl_rbc": level, "rbc_ratio": level}
    for base, amount in terms.parts.items():
        level += amount * (np.maximum(figures[base], 0) / opening[base] if opening[base][0] > 0 else 1)
    return {"acl_rbc": level, "rbc_ratio": over(figures["surplus"] + terms.adjustment, level)}
