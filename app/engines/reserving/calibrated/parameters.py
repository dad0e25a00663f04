"""The fitted parameters: one set for each combination of inputs that a book may have."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from app.engines.reserving.calibrated.experience import Inputs

FILE = Path(__file__).with_name("parameters.json")


@dataclass(frozen=True)
class Parameters:
    weights: Mapping[str, float]  # of each view; they need not sum to one
    thin_multiple: float  # of the single view that a thin book rests on
    half_credible: float  # the reserve, in lumps, at which the blend and that view count alike
    signals: Mapping[str, float]  # the change in the log of the estimate for each unit of a signal
    spread: Mapping[str, float]  # see `ranges.range_of`


@cache
def fitted() -> dict[Inputs, Parameters]:
    return {inputs: Parameters(**values) for inputs, values in json.loads(FILE.read_text()).items()}
