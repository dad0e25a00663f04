"""Everything that a run needs, built once and refused by field if it is impossible."""

import hashlib
import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np

from app.data.dataset import Dataset
from app.engines.dfa.draws import CHUNK_TRIALS
from app.engines.dfa.model import Accruals, ControlLevel, Interest, Model, Regression, Source, Tax
from app.engines.dfa.projection import opening_position
from app.findings import Finding
from app.studies.dfa.assumptions import DfaAssumptions
from app.studies.dfa.inputs import assets, business, claims, events, treaties
from app.studies.dfa.inputs.reading import AGE_NAMES, BLANK, Inputs, numbers, refusal, refuse_where
from app.studies.dfa.outputs import OUTPUT_NAMES, OUTPUTS, Selector, why_not

MOST_LINE_YEARS, MOST_TRIAL_YEARS, MOST_TRIAL_LINE_YEARS = 2_000, 2_500_000, 25_000_000
UNSIMULATED = ("actuals", "sources")  # tables that move no trial


@dataclass(frozen=True)
class Actual:
    row: int
    year: int  # its place among the years
    selector: Selector
    value: float


@dataclass(frozen=True, eq=False)
class Setup:
    inputs: Inputs
    model: Model
    actuals: tuple[Actual, ...]

    @property
    def given(self) -> DfaAssumptions:
        return self.inputs.given

    @property
    def findings(self) -> list[Finding]:
        return self.inputs.findings

    @property
    def chunks(self) -> int:
        return -(-self.given.run.trials // CHUNK_TRIALS)

    @cached_property
    def opening(self) -> dict[str, float]:
        return {name: float(values[0]) for name, values in opening_position(self.model).items()}

    @cached_property
    def line_titles(self) -> list[str]:
        names = self.inputs.table("lines").columns.get("name", [None] * len(self.model.lines))
        return [
            name if name and names.count(name) == 1 else line
            for line, name in zip(self.model.lines, names, strict=True)
        ]

    @cached_property
    def fingerprint(self) -> str:
        """The same for any two runs with the same trials."""
        data = Dataset(
            tables={name: table for name, table in self.inputs.data.tables.items() if name not in UNSIMULATED}
        )
        assumptions = self.given.model_dump_json(exclude={"commentary", "risk"})
        return hashlib.sha256(f"{data.checksum()}{assumptions}{self.inputs.first_rules}".encode()).hexdigest()


_recent: list[Setup] = []
_lock = threading.Lock()


def setup_of(data: Dataset, given: DfaAssumptions, first_rules: bool = False) -> Setup:
    """Every chunk and page asks for it, so the last few are kept. `first_rules` is for runs stored by 0.1.0."""
    with _lock:
        for setup in _recent:
            if setup.inputs.data is data and setup.given == given and setup.inputs.first_rules == first_rules:
                return setup
    inputs = Inputs(data, given, first_rules=first_rules)
    _refuse_too_large(inputs)
    with np.errstate(over="ignore", invalid="ignore"):
        setup = Setup(inputs, _model(inputs), _actuals(inputs))
    _check_opening(setup)
    _note_default_economy(inputs)
    with _lock:
        _recent[:] = [setup, *_recent[:7]]
    return setup


def _refuse_too_large(inputs: Inputs) -> None:
    run, lines = inputs.given.run, len(inputs.lines)
    if not lines:
        raise inputs.table("lines").error("no-lines", "There are no lines.", "Add a row for each line of business.")
    if lines * run.years > MOST_LINE_YEARS:
        message = (
            f"{lines:,} lines for {run.years} years is too many: lines × years may be {MOST_LINE_YEARS:,} at most."
        )
        raise refusal("run.years", message, "Project fewer years, or combine lines.")
    if run.trials > (most := min(MOST_TRIAL_YEARS, MOST_TRIAL_LINE_YEARS // lines) // run.years):
        message = f"With {lines} lines and {run.years} years, the most trials is {most:,}."
        raise refusal("run.trials", message, "Run fewer trials.")


def _model(inputs: Inputs) -> Model:
    given = inputs.given
    if given.interest.speed + given.interest.market_price_of_risk < 0.001:
        message = "With the speed of reversion, this must come to more than zero."
        raise refusal("interest.market_price_of_risk", message, "Raise one of them.")
    where = business.footprint(inputs)
    drawn = treaties.drawn_claims(inputs)
    book = business.book(inputs, where.growth, drawn)
    catastrophes = events.events(inputs, where, book)
    bonds, holdings = assets.bonds(inputs), assets.holdings(inputs)
    programme = treaties.programme(inputs, book, catastrophes)
    model = Model(
        years=inputs.years,
        lines=inputs.lines.names,
        seed=given.run.seed,
        random=frozenset(source for source in get_args(Source) if getattr(given.random, source)),
        interest=Interest(**given.interest.model_dump()),
        inflation=business.general_inflation(inputs),
        line_inflation=business.line_inflation(inputs),
        equity=Regression(given.equity.risk_premium, given.equity.rate_change_slope, given.equity.sd),
        pricing=business.prices(inputs, where),
        book=book,
        expenses=business.expenses(inputs),
        events=catastrophes,
        treaties=programme.years[0],
        reserves=claims.opening_reserves(inputs),
        bonds=bonds,
        holdings=holdings,
        strategy=assets.strategy(inputs, bonds, holdings),
        tax=Tax(**given.tax.model_dump()),
        accruals=Accruals(**given.balance_sheet.model_dump(exclude={"stated_surplus"})),
        capital=inputs.by_year(given.company.capital, "company.capital"),
        mixing=claims.mixing(inputs),
        later_treaties=programme.years[1:],
        drawn_claims=drawn,
        control_level=_control_level(inputs),
    )
    return replace(
        model,
        opening_treaties=treaties.at_opening(inputs, model, programme),
        development_cover=treaties.development_cover(inputs, model.reserves),
    )


def _control_level(inputs: Inputs) -> ControlLevel | None:
    terms = inputs.given.rbc
    if (rest := 1 - terms.premium_weight - terms.reserve_weight) < -1e-9:
        message = "The weights of premium and reserves come to more than 100%."
        raise refusal("rbc.reserve_weight", message, "Lower one of them.")
    if not terms.acl:
        return None
    weights = {"net_written": terms.premium_weight, "reserves": terms.reserve_weight, "invested_assets": max(rest, 0)}
    return ControlLevel({base: terms.acl * weight for base, weight in weights.items()}, terms.adjustment)


def _actuals(inputs: Inputs) -> tuple[Actual, ...]:
    table = inputs.table("actuals")
    message = "There may be 200 actual results at most."
    refuse_where(table, np.arange(len(table)) == 200, "actual", message, "Remove some.")
    places = OUTPUT_NAMES.column(table, "output"), inputs.lines.column(table, "line"), AGE_NAMES.column(table, "age")
    years, values, actuals = inputs.years_of(table), numbers(table, "actual"), []
    for row, (output, line, age) in enumerate(np.transpose(places).tolist()):
        selector = Selector(OUTPUT_NAMES.names[output], None if line == BLANK else line, None if age == BLANK else age)
        if fault := why_not(selector):
            raise table.error("unknown-output", *fault, row, "output")
        if OUTPUTS[selector.output].format.startswith("percent") and abs(values[row]) > 5:
            message = f"This actual result reads as {values[row]:,.0%}."
            inputs.findings.append(
                table.finding("warning", "large-ratio", message, "A percentage needs its % sign.", row, "actual")
            )
        if years[row] != BLANK:
            actuals.append(Actual(row, int(years[row]), selector, float(values[row])))
    return tuple(actuals)


def _note_default_economy(inputs: Inputs) -> None:
    given, usual = inputs.given, DfaAssumptions()
    if inputs.years[0] >= 2000 and (given.interest, given.equity) == (usual.interest, usual.equity):
        message = (
            f"Interest and stock returns are still at their defaults, which suit the 1990s: a short rate of "
            f"{given.interest.initial_rate:.0%}, and stock prices that grow {given.equity.risk_premium:.1%} faster."
        )
        inputs.note("info", "default-economy", message, "Set your own view.", field="interest.initial_rate")


def _check_opening(setup: Setup) -> None:
    surplus, stated = setup.opening["surplus"], setup.given.balance_sheet.stated_surplus
    if stated is not None and abs(surplus - stated) > 0.01 * abs(stated):
        message = f"The opening sheet gives a surplus of {surplus:,.0f}, against the {stated:,.0f} stated."
        remedy = "The run starts from the sheet. Check the reserves, the investments and the other balances."
        setup.inputs.note("warning", "opening-surplus", message, remedy, exhibit="balance_sheet")
    if surplus < setup.given.risk.ruin_level:
        message = f"The company opens below the ruin level, with a surplus of {surplus:,.0f}."
        remedy = "Check that every table is in the same units."
        setup.inputs.note("warning", "opens-ruined", message, remedy, exhibit="balance_sheet")
