"""The industry groups' premium, checked, and their manual level changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.rate_level.groups import Collected, GroupChanges, group_changes
from app.engines.rate_level.indication import Indication
from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector
from app.findings import InputError
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.names import by_key, key_of, repeated, words

_MOST_APART = 4  # no rating plan takes collected premium this far from manual


@dataclass(frozen=True)
class Groups:
    table: Table
    rows: Mapping[str, Mapping[int, int]]  # each row's index, by group and manual year
    current: Mapping[str, tuple[float, str]]  # each current ratio, and its path
    found: GroupChanges

    def of_row(self, table: Table, index: int) -> str:
        """The group that a row of another table names."""
        name = table.columns["industry_group"][index]
        if key_of(name) not in self.rows:
            message = f"The collectible premium has no industry group “{name}”."
            remedy = f"Use one of: {', '.join(map(words, self.rows))}."
            raise table.error("unknown-group", message, remedy, index, "industry_group")
        return key_of(name)


def premium_in(table: Table, *rows: int) -> Collected:
    manual, collected = table.columns["manual_premium"], table.columns["collected_premium"]
    return Collected.total(Collected(manual[row], collected[row]) for row in rows)


def read_groups(
    data: Dataset, given: RateLevelAssumptions, indication: Indication, rounding: Rounding, selector: Selector
) -> Groups | None:
    table = data.tables.get("collectible_premium")
    if not table:
        for name in ("expected_loss_rate_inputs", "class_book"):
            if data.tables.get(name):
                message = (
                    f"The table of collectible premium is missing, and the {words(name)} cannot be used without it."
                )
                raise InputError.of(
                    "missing-table", message, "Add collectible_premium.csv.", table="collectible_premium"
                )
        return None
    rows = _rows(table)
    current = by_key(given.current_collectible_ratio, "current_collectible_ratio")
    premium = {group: premium_in(table, *years.values()) for group, years in rows.items()}
    ratios = {group: current[group][0] for group in rows}
    found = group_changes(premium, ratios, indication, given.filing.surcharge_offset, rounding, selector)
    return Groups(table, rows, current, found)


def _rows(table: Table) -> dict[str, dict[int, int]]:
    rows: dict[str, dict[int, int]] = {}
    for index, row in enumerate(table.rows()):
        group, year = key_of(row["industry_group"]), row["manual_year"]
        if group in ("total", ""):
            message, remedy = (
                f"“{row['industry_group']}” is not an industry group.",
                "Leave totals out: they are computed.",
            )
            raise table.error("unknown-group", message, remedy, index, "industry_group")
        if not 1 / _MOST_APART < (ratio := row["manual_premium"] / row["collected_premium"]) < _MOST_APART:
            message = f"Manual premium is {ratio:.3g} times collected premium in this row."
            raise table.error("odd-collectible-ratio", message, "Check both, and their units.", index, "manual_premium")
        if year in rows.setdefault(group, {}):
            raise repeated(table, index, rows[group][year], "industry_group")
        rows[group][year] = index
    years = sorted(set(table.columns["manual_year"]))
    for group, own in rows.items():
        for year in years:
            if year not in own:
                message = f"Manual year {year} is missing from the collectible premium of “{words(group)}”."
                raise table.error(
                    "missing-year", message, "Add its row beside this one.", max(own.values()), "manual_year"
                )
    return {group: {year: own[year] for year in years} for group, own in rows.items()}
