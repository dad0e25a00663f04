"""Results by line and by age of business: the mean over a run, or one trial's."""

from app.engines.dfa.model import AGES
from app.engines.dfa.ratios import loss_ratio
from app.exhibits.formulas import safe_key
from app.exhibits.model import Column, Exhibit, Row
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.exhibits.opening import age_key
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import AGE_AMOUNTS, AGE_TITLES
from app.studies.dfa.samples import Means

_BASES = ("direct", "ceded", "net")
_RATIOS = {
    "direct": "[direct_losses]/[direct_earned]",
    "ceded": "([direct_losses]-[net_losses])/([direct_earned]-[net_earned])",
    "net": "[net_losses]/[net_earned]",
}


def line_results(setup: Setup, means: Means, section: str) -> Exhibit:
    amount = common.amount_format(setup)
    titles = {
        "net_written": "Net written",
        "net_earned": "Net earned",
        "net_losses": "Net loss and ALAE",
        "ulae": "ULAE",
        "development": "Development",
        "expenses": "Expenses",
        "policyholder_dividends": "Policyholder dividends",
    }
    gain = "[net_earned]-SUM([net_losses..policyholder_dividends])"
    columns = [
        simulated("inflation", "Inflation", "percent"),
        simulated("rate_change", "Rate change", "percent"),
        *(simulated(key, title, amount) for key, title in titles.items()),
        Column(key="underwriting_gain", title="Underwriting gain", format=amount, formula=gain),
        simulated("reserves", "Closing reserves", amount),
    ]
    rows = []
    for line, name in enumerate(setup.model.lines):
        rows.append(common.heading(safe_key(name), setup.line_titles[line]))
        for at, year in enumerate(setup.model.years):
            values = {column.key: means.lines[column.key][at, line] for column in columns}
            rows.append(Row(key=f"{safe_key(name)}_{year}", label=str(year), values=values))
    units = setup.given.run.units
    return Exhibit(key="lines", title="Underwriting by line", section=section, units=units, columns=columns, rows=rows)


def loss_ratios(setup: Setup, means: Means, section: str) -> list[Exhibit]:
    """A table of years for each basis, and then the premium and losses behind them."""
    years, amount = setup.model.years, common.amount_format(setup)
    workings: list[Row] = []
    tables: dict[str, list[Row]] = {basis: [] for basis in _BASES}
    cedes = means.lines["net_earned"] < means.lines["direct_earned"] * (1 - 1e-9)
    for line, title in enumerate(setup.line_titles):
        own = {basis: rows for basis, rows in tables.items() if basis != "ceded" or cedes[:, line].any()}
        for rows in (workings, *own.values()):
            rows.append(common.heading(age_key(setup, line, None), title))
        for age in (*range(len(AGES)), None):
            key, label = age_key(setup, line, age), "All ages" if age is None else AGE_TITLES[age]
            figures = {
                name: means.lines[name][:, line] if age is None else means.ages[name][:, line, age]
                for name in AGE_AMOUNTS
            }
            ratios = {basis: loss_ratio(figures, basis) for basis in _BASES}
            for at, year in enumerate(years):
                values = {name: each[at] for name, each in (figures | ratios).items()}
                formulas = {basis: "" for basis in _BASES if values[basis] != values[basis]}
                if age is None:
                    parts = [f"{age_key(setup, line, each)}_{year}" for each in range(len(AGES))]
                    formulas |= {name: "+".join(f"[{name}@{part}]" for part in parts) for name in AGE_AMOUNTS}
                workings.append(Row(key=f"{key}_{year}", label=f"{label}, {year}", values=values, formulas=formulas))
            for basis, rows in own.items():
                formulas = {str(year): f"[losses_by_age!{basis}@{key}_{year}]" for year in years}
                values = common.by_year(setup, ratios[basis])
                rows.append(
                    Row(key=key, label=label, kind="total" if age is None else "body", values=values, formulas=formulas)
                )
    notes = [
        "The accident year's loss and ALAE over earned premium. A line's catastrophes are shared among its ages by "
        "premium, and stop loss recoveries among all lines and ages by net loss."
    ]
    columns = [Column(key=str(year), title=str(year), format="percent") for year in years]
    exhibits = [
        Exhibit(
            key=f"{basis}_loss_ratios",
            title=f"{basis.title()} loss ratios by line and age",
            section=section,
            layout="triangle",
            columns=columns,
            rows=rows,
            notes=["Lines that cede no premium are left out."] if basis == "ceded" else notes,
        )
        for basis, rows in tables.items()
        if rows
    ]
    groups = {"earned": "Earned premium", "losses": "Loss and ALAE"}
    behind = [
        *(simulated(name, name.split("_")[0].title(), amount, groups[name.split("_")[1]]) for name in AGE_AMOUNTS),
        *(
            Column(key=basis, title=basis.title(), format="percent", group="Loss ratio", formula=_RATIOS[basis])
            for basis in _BASES
        ),
    ]
    title, units = "Premium and losses by line and age", setup.given.run.units
    return [
        *exhibits,
        Exhibit(key="losses_by_age", title=title, section=section, units=units, columns=behind, rows=workings),
    ]
