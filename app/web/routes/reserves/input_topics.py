"""What each tab of the inputs page asks for, and which exhibits answer it. Paths are within a basis."""

from dataclasses import dataclass
from typing import Literal

from app.web.pasted import Heading, PastedTable

TopicName = Literal["levels", "benchmarks", "claims", "inflation", "large-losses", "components"]


@dataclass(frozen=True)
class Block:
    title: str
    fields: tuple[str, ...] = ()
    tables: tuple[PastedTable, ...] = ()
    group: str | None = None  # the optional input that it starts, and can remove
    folded: bool = False


@dataclass(frozen=True)
class Topic:
    title: str
    hint: str
    blocks: tuple[Block, ...]
    exhibits: tuple[str, ...]  # their keys, after the basis


def _within(path: str, names: str) -> tuple[str, ...]:
    return tuple(f"{path}.{name}" for name in names.split())


def _mapping(path: str, title: str, key: str, value: Heading, example: str) -> PastedTable:
    return PastedTable(path, title, (Heading("key", key), value), example, is_mapping=True)


def _development(title: str, path: str) -> Block:
    typed = _mapping(
        f"{path}.ages", "Typed factors", "Age in months", Heading("factor", "factor", "number"), "12, 1.85"
    )
    return Block(f"{title}: factors", _within(path, "average latest drop_high_low tail.factor"), (typed,), folded=True)


def _changes(path: str, title: str) -> PastedTable:
    headings = Heading("date", "Effective date", "date"), Heading("change", "change", "percent")
    return PastedTable(path, title, headings, "2023-07-01, 5")


def _benchmark(measure: str) -> tuple[Block, ...]:
    path = f"{measure}_benchmark"
    factors = _mapping(
        f"{path}.to_ultimate", "Pattern", "Age in months", Heading("", "factor to ultimate", "number"), "12, 3.25"
    )
    by_age = _mapping(
        f"{path}.ages", "Credibility by age", "Age in months", Heading("", "credibility", "percent"), "96, 20"
    )
    return (
        Block(
            f"{measure.capitalize()} benchmark",
            _within(path, "name credibility half_credible_at tail"),
            (factors,),
            path,
        ),
        Block(
            f"More on the {measure} benchmark", _within(path, "source origin_months by_policy"), (by_age,), folded=True
        ),
    )


_AMOUNTS = (
    Heading("origin", "Origin"),
    Heading("valuation", "valuation", "month"),
    Heading("paid", "paid", "number"),
    Heading("incurred", "incurred", "number"),
)
_CLAIMS = *_AMOUNTS, Heading("name", "claim or event"), Heading("catastrophe", "catastrophe (yes)", "flag")


def _component(path: str, title: str) -> tuple[Block, ...]:
    rows = PastedTable(f"{path}.rows", "Cumulative amounts", _AMOUNTS, "2022, 2023-12, 140, 210")
    ratios = _mapping(
        f"{path}.ratios", "Typed ratios to losses", "Origin", Heading("", "ratio", "percent"), "2023, 34.5"
    )
    return Block(title, (f"{path}.method",), (rows, ratios), path), _development(title, f"{path}.development")


TOPICS: dict[TopicName, Topic] = {
    "levels": Topic(
        "Rates and trend",
        "These set the expected loss ratio, Bornhuetter-Ferguson, Benktander and Cape Cod.",
        (
            Block(
                "Premium and losses at one level",
                ("loss_trend", "rate_term", "expected_loss_ratio", "loss_ratio_origin"),
                (_changes("rate_changes", "Rate changes"), _changes("loss_changes", "Changes in law or benefits")),
            ),
        ),
        ("levels", "rate_changes", "loss_changes", "expected", "cape_cod"),
    ),
    "benchmarks": Topic(
        "Benchmark patterns",
        "A pattern is blended into the selected factors, and so into every method on them.",
        (*_benchmark("paid"), *_benchmark("incurred")),
        ("paid_factors_blend", "incurred_factors_blend"),
    ),
    "claims": Topic(
        "Frequency and severity",
        "Saving runs both methods, which count once they have a weight.",
        (
            Block("Claims", ("frequency_severity.counts", "severity_trend", "frequency_severity.pooled_from")),
            Block("Disposal rates", _within("frequency_severity.disposal_rates", "latest drop_high_low")),
            Block("Paid per claim closed", _within("frequency_severity.closing_costs", "latest drop_high_low")),
            _development("Incurred per reported claim", "frequency_severity.severity"),
            _development("Claims closed", "frequency_severity.closed"),
        ),
        ("frequency_severity", "incurred_per_claim_factors", "disposal", "disposal_ages", "ultimate_claims"),
    ),
    "inflation": Topic(
        "Inflation",
        "This adds a method on paid losses, which counts once it has a weight.",
        (
            Block(
                "Inflation",
                _within("inflation", "past future"),
                (_mapping("inflation.rates", "By calendar year", "Year", Heading("", "rate", "percent"), "2022, 8"),),
                "inflation",
            ),
            _development("Paid at level prices", "inflation.development"),
        ),
        ("inflation", "price_index", "real_paid_factors"),
    ),
    "large-losses": Topic(
        "Large losses",
        "List each claim's cumulative amounts at every valuation. The two methods count once they have a weight.",
        (
            Block(
                "Large losses and catastrophes",
                _within("large_losses", "threshold added_back load"),
                (
                    PastedTable("large_losses.rows", "Listing", _CLAIMS, "2022, 2023-12, 400, 1250, Warehouse fire"),
                    _mapping(
                        "large_losses.ultimates",
                        "Typed ultimates",
                        "Origin",
                        Heading("", "ultimate", "number"),
                        "2022, 1500",
                    ),
                ),
                "large_losses",
            ),
            _development("Attritional paid", "large_losses.paid"),
            _development("Attritional incurred", "large_losses.incurred"),
            _development("Large losses", "large_losses.development"),
        ),
        ("added_back", "large", "attritional_paid_factors", "attritional_incurred_factors", "large_factors"),
    ),
    "components": Topic(
        "Expense and salvage",
        "Give only what the loss triangles leave out, with recoveries as positive amounts.",
        (*_component("expense", "Expense"), *_component("salvage", "Salvage and subrogation")),
        ("components", "expense", "expense_factors", "salvage", "salvage_factors"),
    ),
}
