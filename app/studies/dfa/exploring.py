"""The distribution of any output."""

from pydantic import BaseModel, Field

from app.engines.dfa.model import AGES
from app.engines.dfa.risk import Distribution, Tail, tail_count
from app.exhibits.build import ExhibitBuilder
from app.exhibits.formats import show
from app.exhibits.model import Chart, Exhibit, plain
from app.findings import InputError
from app.studies.dfa import outputs
from app.studies.dfa.assumptions import DfaAssumptions
from app.studies.dfa.exhibits import charts, common
from app.studies.dfa.exhibits.common import chance_in_words, simulated
from app.studies.dfa.exhibits.surplus import level_key, risk_levels
from app.studies.dfa.inputs.reading import AGE_NAMES
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import OUTPUT_NAMES, OUTPUTS, Selector
from app.studies.dfa.samples import samples_of


class OutputListing(BaseModel):
    key: str
    title: str
    group: str
    format: str
    adverse: Tail = Field(description="The side on which it is bad news.")
    of_company: bool
    by_line: bool
    by_age: bool


class YearStatistics(BaseModel):
    """Each error is one standard error of simulation. Trials in which the output is undefined are left out."""

    year: int
    undefined_trials: int
    mean: float | None
    mean_error: float | None
    sd: float | None
    minimum: float | None
    maximum: float | None
    percentiles: dict[str, float | None]
    var: float | None = Field(description="The output's own value at the level, in the chosen tail.")
    var_error: float | None
    tvar: float | None = Field(description="Its mean beyond that.")
    tvar_error: float | None
    chance: float | None = Field(description="Of being beyond the threshold in this year.")
    chance_error: float | None


class Exploration(BaseModel):
    output: str
    line: str | None
    age: str | None
    title: str
    year: int
    tail: Tail
    level: float
    threshold: float | None
    answer: str
    years: list[YearStatistics]
    exhibits: list[Exhibit]
    charts: list[Chart]


def list_outputs(given: DfaAssumptions | None = None) -> list[OutputListing]:
    """Those of risk-based capital are listed only for assumptions that give a control level."""
    return [
        OutputListing(
            **vars(each),
            of_company=key in outputs.OF_COMPANY,
            by_line=key in outputs.BY_LINE,
            by_age=key in outputs.BY_AGE,
        )
        for key, each in OUTPUTS.items()
        if each.group != outputs.CAPITAL or (given and given.rbc.acl)
    ]


def selector_of(setup: Setup, output: str, line: str | None = None, age: str | None = None) -> Selector:
    selector = Selector(
        OUTPUT_NAMES.names[OUTPUT_NAMES.named(output, "output")],
        setup.inputs.lines.named(line, "line") if line else None,
        AGE_NAMES.named(age, "age") if age else None,
    )
    if fault := outputs.why_not(selector):
        raise InputError.of("unknown-output", *fault, field="line")
    return selector


def place_of_year(setup: Setup, year: int | None) -> int:
    """The last, if none is given."""
    years = setup.model.years
    if year is not None and year not in years:
        remedy = f"Choose one from {years[0]} to {years[-1]}."
        raise InputError.of("unknown-year", f"{year} is not among the years projected.", remedy, field="year")
    return years.index(year or years[-1])


def _statistics(
    year: int, distribution: Distribution, tail: Tail, level: float, threshold: float | None
) -> YearStatistics:
    estimates = {
        "mean": distribution.mean(),
        "var": distribution.value_at_risk(level, tail),
        "tvar": distribution.tail_value_at_risk(level, tail),
        "chance": None if threshold is None else distribution.chance_beyond(threshold, tail),
    }
    figures = {
        **{name: each and each.value for name, each in estimates.items()},
        **{f"{name}_error": each and each.error for name, each in estimates.items()},
        "percentiles": {f"p{each}": distribution.percentile(each / 100) for each in common.PERCENTILES},
        "sd": distribution.sd(),
        "minimum": distribution.percentile(0),
        "maximum": distribution.percentile(1),
    }
    return YearStatistics(year=year, undefined_trials=distribution.undefined, **plain(figures))


def explore(
    setup: Setup,
    selector: Selector,
    year: int | None = None,
    threshold: float | None = None,
    tail: Tail | None = None,
    level: float | None = None,
) -> Exploration:
    at, tail, level = (
        place_of_year(setup, year),
        tail or OUTPUTS[selector.output].adverse,
        level or setup.given.risk.level,
    )
    distributions = [Distribution(values) for values in samples_of(setup, [selector])[selector]]
    years = [
        _statistics(each, spread, tail, level, threshold)
        for each, spread in zip(setup.model.years, distributions, strict=True)
    ]
    title, format = (
        outputs.title_of(selector, setup.line_titles),
        common.format_of(setup, selector.output, distributions),
    )
    units = common.units_of(setup, selector.output)

    by_year = _by_year(years, format, units)
    exhibits, drawn = [by_year], []
    if threshold is not None:
        exhibits.append(
            _chances(
                years, f"Chance of being {_beyond(tail)} {show(threshold, common.format_of(setup, selector.output))}"
            )
        )
    if defined := {str(each.year): each.percentiles for each in years if each.mean is not None}:
        actuals = {str(setup.model.years[each.year]): each.value for each in setup.actuals if each.selector == selector}
        drawn.append(charts.fan("fan", f"{title}, by year", by_year, format, defined, threshold, actuals))
    if distributions[at].count:
        in_year = f"{title}, {years[at].year}"
        bands, histogram = charts.histogram("histogram", in_year, "", distributions[at], format, units, threshold)
        exhibits += [_tail(setup, distributions[at], years[at].year, tail, level, format, units), bands]
        drawn.append(histogram)
    why_undefined = common.no_ceded_ratio(setup) if selector == Selector("ceded_loss_ratio") else []
    return Exploration(
        output=selector.output,
        line=None if selector.line is None else setup.model.lines[selector.line],
        age=None if selector.age is None else AGES[selector.age],
        title=title,
        year=years[at].year,
        tail=tail,
        level=level,
        threshold=threshold,
        answer=" ".join([_answer(setup, title, years[at], format, tail, threshold), *why_undefined]),
        years=years,
        exhibits=exhibits,
        charts=drawn,
    )


def _beyond(tail: Tail) -> str:
    return "below" if tail == "low" else "above"


def _answer(setup: Setup, title: str, year: YearStatistics, format: str, tail: Tail, threshold: float | None) -> str:
    def spoken(value: float | None) -> str:
        return common.figure_in_words(setup, value or 0, format)

    if year.mean is None:
        return f"{title}, {year.year}: undefined in every trial."
    low, median, high = (spoken(year.percentiles[each]) for each in ("p5", "p50", "p95"))
    answer = f"{title}, {year.year}: the median is {median}, and nine trials in ten lie between {low} and {high}."
    if year.chance == 0 and setup.model.random:
        bound = common.unseen_chance(setup.given.run.trials - year.undefined_trials)
        answer += f" No trial is {_beyond(tail)} {spoken(threshold)}: that chance is {bound}."
    elif year.chance is not None:
        answer += f" The chance that it is {_beyond(tail)} {spoken(threshold)} is {chance_in_words(year.chance)}."
    if year.undefined_trials:
        answer += f" Trials where it is undefined are left out: {year.undefined_trials:,} of them."
    return answer


def _by_year(years: list[YearStatistics], format: str, units: str | None) -> Exhibit:
    """Years run across, since amounts in dollars leave room for few columns."""
    titles = {
        "mean": "Mean",
        "mean_error": "Simulation error of the mean",
        "sd": "Standard deviation",
        "minimum": "Lowest trial",
        **{f"p{each}": common.percentile_title(each) + " percentile" * (each != 50) for each in common.PERCENTILES},
        "maximum": "Highest trial",
    }
    if any(each.undefined_trials for each in years):
        titles["undefined_trials"] = "Trials left out as undefined"
    figures = {str(each.year): dict(each) | each.percentiles for each in years}
    columns = common.year_columns((each.year for each in years), format)
    table = ExhibitBuilder("percentiles", "Percentiles", "", "", *columns, units=units, layout="triangle")
    for key, title in titles.items():
        cells = {year: each[key] for year, each in figures.items()}
        table.add(key, title, cells, format="count" if key == "undefined_trials" else None)
    return table.done()


def _chances(years: list[YearStatistics], title: str) -> Exhibit:
    columns = common.year_columns((each.year for each in years), "percent:2")
    table = ExhibitBuilder("threshold", title, "", "", *columns, layout="triangle")
    for key, label in (("chance", "Chance in that year"), ("chance_error", "Simulation error")):
        table.add(key, label, {str(each.year): getattr(each, key) for each in years})
    return table.done()


def _tail(
    setup: Setup, distribution: Distribution, year: int, tail: Tail, level: float, format: str, units: str | None
) -> Exhibit:
    note = f"At 99%, one trial in a hundred is {_beyond(tail)} this."
    table = ExhibitBuilder("tail", f"VaR and TVaR in {year}, on the {tail} side", "", "Level", units=units)
    table.columns = [
        simulated("var", "Value at the level (VaR)", format, note=note),
        simulated("var_error", "Simulation error", format),
        simulated("tvar", "Mean beyond it (TVaR)", format),
        simulated("tvar_error", "Simulation error", format),
        simulated("trials", "Trials in the tail", "count"),
    ]
    for each in risk_levels(setup, level):
        var, tvar = distribution.value_at_risk(each, tail), distribution.tail_value_at_risk(each, tail)
        values = {"var": var.value, "var_error": var.error, "tvar": tvar.value, "tvar_error": tvar.error}
        table.add(
            level_key(each), common.level_in_words(each), values | {"trials": tail_count(distribution.count, each)}
        )
    return table.done()
