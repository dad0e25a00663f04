"""The answer as plain figures under the five names, for a line or for a whole company, and its sentences."""

from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from app.exhibits.formats import in_words, show

Standing = Literal["short", "adequate", "redundant"]


@dataclass(frozen=True)
class Answer:
    """Reserves on one basis, with the Prior row. A figure that the data does not give is None."""

    basis: str
    units: str | None
    carried: float | None
    indicated: float | None
    benchmark: float | None
    reasonable: tuple[float, float] | None
    percentiles: tuple[float, ...] | None  # the range of outcomes: the 1st to the 99th
    chance: float | None  # that the carried reserve is enough

    @property
    def rounding(self) -> float:
        """The gap that is too small for the data to show."""
        return 0.5 if self.units == "thousands" else 1e-9

    @property
    def standing(self) -> Standing | None:
        """The verdict: where the carried reserve stands against the reasonable range."""
        if self.carried is None or self.indicated is None or self.reasonable is None:
            return None
        (low, high), slack = self.reasonable, 1e-9 * max(abs(self.carried), 1)
        if low - slack <= self.carried <= high + slack or abs(self.carried - self.indicated) <= self.rounding:
            return "adequate"
        return "short" if self.carried < low else "redundant"

    @property
    def benchmark_is_opposed(self) -> bool:
        """Whether the benchmark and the indicated reserve are on different sides of the carried one."""
        if self.carried is None or self.indicated is None or self.benchmark is None:
            return False
        gap = self.carried - self.benchmark
        return abs(gap) > self.rounding and gap * (self.carried - self.indicated) < 0

    def summary(self) -> dict[str, Any]:
        """Its names in a result's summary, beside the carried and indicated reserves."""
        low, high = self.reasonable or (None, None)
        named = {
            "benchmark_reserve": self.benchmark,
            "reasonable_low": low,
            "reasonable_high": high,
            "standing": self.standing,
            "outcome_percentiles": self.percentiles and list(self.percentiles),
            "chance_enough": self.chance,
        }
        return {f"{self.basis}_{name}": value for name, value in named.items()}

    def in_words(self, amount: float) -> str:
        """An amount's size, no more finely than the data can tell."""
        return in_words(round(amount, 0 if self.units == "thousands" else 8), self.units)


def starting_range(indicated: float, within: float) -> tuple[float, float]:
    """The reserves that the indicated one is within this share of."""
    near, far = indicated / (1 + within), indicated / (1 - within) if within < 1 else inf if indicated >= 0 else -inf
    return min(near, far), max(near, far)


def chance_in_words(chance: float) -> str:
    """A chance with its article. No model can tell the far ends apart, so it is never 0% or 100%."""
    if not 0.01 <= chance <= 0.99:
        return "less than a 1%" if chance < 0.5 else "more than a 99%"
    shown = show(chance, "percent:0")
    return f"{'an' if shown.startswith(('8', '11%', '18%')) else 'a'} {shown}"


def verdict_clause(answer: Answer, verb: str = "are") -> str | None:
    """Such as "net reserves are 50.0 million redundant"; None without a carried and an indicated reserve."""
    if answer.standing is None or answer.carried is None or answer.indicated is None:
        return None
    gap = "" if answer.standing == "adequate" else f"{answer.in_words(answer.carried - answer.indicated)} "
    return f"{answer.basis} reserves {verb} {gap}{answer.standing}"


def beside_verdict(*answers: Answer) -> list[str]:
    """The sentences that stand with a verdict: the chance, and a benchmark that is on the other side of carried."""
    said, several = [], len(answers) > 1
    chances = [(each.basis, chance_in_words(each.chance)) for each in answers if each.chance is not None]
    if chances:
        (basis, first), *others = chances
        rest = "".join(f", and {chance} chance that {name} reserves are" for name, chance in others)
        said.append(f"There is {first} chance that {f'{basis} reserves' if several else 'they'} are enough{rest}.")
    for each in answers:
        if each.benchmark_is_opposed and each.carried is not None and each.benchmark is not None:
            gap = each.carried - each.benchmark
            found = f"{each.basis} " * several + ("redundancy" if gap > 0 else "shortfall")
            said.append(f"The benchmark, on the other side of carried, finds a {found} of {each.in_words(gap)}.")
    return said


def headline(answer: Answer) -> str:
    """The verdict and what stands beside it; empty where there is no verdict."""
    clause = verdict_clause(answer)
    return " ".join([f"{clause[0].upper()}{clause[1:]}.", *beside_verdict(answer)]) if clause else ""
