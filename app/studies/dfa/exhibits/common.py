"""Pieces that many of the exhibits share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from app.engines.dfa.reinsurance import covered_for_nothing
from app.engines.dfa.risk import Distribution
from app.exhibits.build import ExhibitBuilder
from app.exhibits.formats import in_words, show
from app.exhibits.model import Column
from app.studies.dfa.inputs.reading import listed
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import OUTPUTS

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
TO_THOUSANDS = "amount:-3"


def simulated(
    key: str, title: str, format: str = "amount", group: str | None = None, note: str | None = None
) -> Column:
    return Column(key=key, title=title, format=format, group=group, note=note, source="simulated")


def year_columns(years: Iterable[int], format: str = "amount") -> list[Column]:
    return [simulated(str(year), str(year), format) for year in years]


def by_year(setup: Setup, values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(map(str, setup.model.years), values, strict=True))


def new_table(
    setup: Setup, key: str, title: str, section: str, row_title: str = "", *columns: Column
) -> ExhibitBuilder:
    """An exhibit in the run's units."""
    return ExhibitBuilder(key, title, section, row_title, *columns, units=setup.given.run.units)


def heading(table: ExhibitBuilder, key: str, label: str) -> None:
    table.heading(f"about_{key}", label)


def amount_format(setup: Setup, distributions: Iterable[Distribution] = ()) -> str:
    """To the nearest thousand where even the surest of these means is out by several."""
    errors = [error for each in distributions if (error := each.mean().error) > 0]
    if setup.model.random and min(errors, default=0) >= 5_000:
        return TO_THOUSANDS
    return "amount:2" if setup.given.run.units == "millions" else "amount"


def format_of(setup: Setup, output: str, distributions: Iterable[Distribution] = ()) -> str:
    return amount_format(setup, distributions) if OUTPUTS[output].format == "amount" else OUTPUTS[output].format


def units_of(setup: Setup, output: str) -> str | None:
    return setup.given.run.units if OUTPUTS[output].format == "amount" else None


def amount_in_words(setup: Setup, amount: float) -> str:
    units = setup.given.run.units
    return f"{'minus ' if amount < 0 else ''}{in_words(amount, units)}"


def chance_in_words(chance: float) -> str:
    return show(chance, "percent" if chance >= 0.01 or not chance else "percent:2" if chance >= 0.0001 else "percent:4")


def unseen_chance(trials: int) -> str:
    """What can be said of something that happened in no trial."""
    return f"below {chance_in_words(1 - 0.05 ** (1 / trials))}, with 95% confidence"


def no_ceded_ratio(setup: Setup) -> list[str]:
    """Why the company has no ceded loss ratio, if its treaties are the cause."""
    lines = [setup.line_titles[at] for at in covered_for_nothing(setup.model)]
    why = f"Covers protect lines that cede no premium for them ({listed(lines, most=3)})"
    return [f"{why}, so the company's ceded loss ratio is undefined."] if lines else []


def level_in_words(level: float) -> str:
    return f"{level * 100:.6g}%"


def statistics(distribution: Distribution) -> dict[str, float]:
    mean = distribution.mean()
    percentiles = {f"p{each}": distribution.percentile(each / 100) for each in PERCENTILES}
    return {"mean": mean.value, "mean_error": mean.error, "sd": distribution.sd(), **percentiles}


def percentile_title(percentile: int) -> str:
    return "Median" if percentile == 50 else f"{percentile}{'st' if percentile == 1 else 'th'}"


def statistic_columns(format: str, percentiles: Sequence[int] = PERCENTILES) -> list[Column]:
    return [
        simulated("mean", "Mean", format),
        simulated("mean_error", "Simulation error", format, note="One standard error of the mean."),
        simulated("sd", "Standard deviation", format),
        *(simulated(f"p{each}", percentile_title(each), format, "Percentiles") for each in percentiles),
    ]


def shown(values: Mapping[str, Any], columns: Sequence[Column]) -> dict[str, Any]:
    return {column.key: values[column.key] for column in columns if column.key in values}


def figure_in_words(setup: Setup, value: float, format: str) -> str:
    if format.startswith("amount"):
        return amount_in_words(setup, value)
    return f"{'minus ' if value < 0 else ''}{show(abs(value), format)}"
