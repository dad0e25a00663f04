"""Whether paid claims run above, below or across the standard model."""

from collections.abc import Iterable
from typing import Literal

Side = Literal["above", "below", "in line"]
Course = Literal["above", "below", "across", "in line"]


def side(gap: float, margin: float) -> Side:
    """`gap` is actual less standard paid. Half a cent is allowed for the arithmetic."""
    return "in line" if abs(gap) <= margin + 0.005 else "above" if gap > 0 else "below"


def course(gaps: Iterable[float], margin: float) -> Course:
    """Across, if the gap has been beyond the margin on both sides; otherwise where it stands at the end."""
    sides = [side(gap, margin) for gap in gaps]
    return "across" if {"above", "below"} <= set(sides) else sides[-1]
