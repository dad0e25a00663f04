"""Results by line and by age of business: the mean over a run, or one trial's."""

from app.engines.dfa.model import AGES
from app.engines.dfa.ratios import loss_ratio
from app.exhibits.build import ExhibitBuilder, added, blanked
from app.exhibits.formulas import safe_key
from app.exhibits.model import Column, Exhibit, plain
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.exhibits.opening import age_key
from app.studies.dfa.inputs.business import premium_rows
from app.studies.dfa.inputs.reading import BLANK
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import AGE_AMOUNTS, AGE_TITLES
from app.studies.dfa.samples import Means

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
    table = common.new_table(setup, "lines", "Underwriting by line", section, "", *columns)
    for line, name in enumerate(setup.model.lines):
        common.heading(table, safe_key(name), setup.line_titles[line])
        for at, year in enumerate(setup.model.years):
            table.add(f"{safe_key(name)}_{year}", year, {each.key: means.lines[each.key][at, line] for each in columns})
    return table.done()


def loss_ratios(setup: Setup, means: Means, section: str) -> list[Exhibit]:
    """A table of years for each basis, and then the premium and losses behind them."""
    years, amount = setup.model.years, common.amount_format(setup)
    groups = {"earned": "Earned premium", "losses": "Loss and ALAE"}
    workings = common.new_table(setup, "losses_by_age", "Premium and losses by line and age", section)
    workings.columns = [
        *(simulated(name, name.split("_")[0].title(), amount, groups[name.split("_")[1]]) for name in AGE_AMOUNTS),
        *(Column(key=b, title=b.title(), format="percent", group="Loss ratio", formula=_RATIOS[b]) for b in _RATIOS),
    ]
    columns, tables = [Column(key=str(year), title=str(year), format="percent") for year in years], {}
    for basis in _RATIOS:
        title = f"{basis.title()} loss ratios by line and age"
        tables[basis] = ExhibitBuilder(f"{basis}_loss_ratios", title, section, "", *columns, layout="triangle")
    cedes = means.lines["net_earned"] < means.lines["direct_earned"] * (1 - 1e-9)
    for line, title in enumerate(setup.line_titles):
        own = {basis: table for basis, table in tables.items() if basis != "ceded" or cedes[:, line].any()}
        for table in (workings, *own.values()):
            common.heading(table, age_key(setup, line, None), title)
        ages = range(len(AGES) if premium_rows(setup.inputs)[line] == BLANK else 0)
        for age in (*ages, None):
            key, label = age_key(setup, line, age), "All ages" if age is None else AGE_TITLES[age]
            figures = {
                name: means.lines[name][:, line] if age is None else means.ages[name][:, line, age]
                for name in AGE_AMOUNTS
            }
            ratios = {basis: loss_ratio(figures, basis) for basis in _RATIOS}
            for at, year in enumerate(years):
                cells = {name: plain(each[at]) for name, each in (figures | ratios).items()}
                if age is None and ages:
                    parts = [f"{age_key(setup, line, each)}_{year}" for each in range(len(AGES))]
                    cells |= {name: (cells[name], added(f"[{name}@{part}]" for part in parts)) for name in AGE_AMOUNTS}
                workings.add(f"{key}_{year}", f"{label}, {year}", blanked(cells))
            for basis, table in own.items():
                pairs = zip(ratios[basis], (f"[losses_by_age!{basis}@{key}_{year}]" for year in years), strict=True)
                table.add(key, label, common.by_year(setup, pairs), "total" if age is None and ages else "body")
    note = (
        "The accident year's loss and ALAE over earned premium. A line's catastrophes are shared among its ages by "
        "premium, and stop loss recoveries among all lines and ages by net loss."
    )
    notes = {"ceded": "Lines that cede no premium are left out."}
    return [*(table.done(notes.get(basis, note)) for basis, table in tables.items() if table.rows), workings.done()]
