"""Expected loss ratios by policy duration."""

from collections.abc import Sequence


def stepped(first_year_ratio: float, steps: Sequence[float], durations: int) -> list[float]:
    """Levels from duration 1, each the one before raised by its step. The last step repeats; with none it is level."""
    levels = [first_year_ratio]
    for at in range(durations - 1):
        levels.append(levels[-1] * (1 + steps[min(at, len(steps) - 1)]) if steps else levels[-1])
    return levels


def mid_year(earlier: float, level: float) -> float:
    """A calendar year spans half of each of two policy years."""
    return (earlier + level) / 2
