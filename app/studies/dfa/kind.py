"""The `dfa` study."""

from collections.abc import Iterable
from typing import Any

from app.data.dataset import Dataset
from app.exhibits.charts import in_workbook, of_columns
from app.exhibits.model import Result
from app.findings import by_severity
from app.studies.dfa import samples, verdict
from app.studies.dfa.assumptions import DfaAssumptions
from app.studies.dfa.exhibits import charts, common, lines, opening, ratios, statements
from app.studies.dfa.exhibits.action_levels import action_levels, levels_in_words
from app.studies.dfa.exhibits.sources import starting_values
from app.studies.dfa.exhibits.surplus import SECTION, Surplus, capital, risk_measures, surplus_exhibit
from app.studies.dfa.exhibits.treaties import treaties_by_year
from app.studies.dfa.inputs.setup import setup_of
from app.studies.dfa.inputs.treaties import opening_cessions
from app.studies.dfa.start.derive import derive
from app.studies.dfa.tables import TABLES
from app.studies.kind import Chunk, Essentials, Simulation, StudyKind
from app.studies.running import require_tables


def count_chunks(data: Dataset, assumptions: DfaAssumptions) -> int:
    return setup_of(data, assumptions).chunks


def run_chunk(data: Dataset, assumptions: DfaAssumptions, index: int) -> Chunk:
    return samples.run_chunk(setup_of(data, assumptions), index)


def combine(data: Dataset, assumptions: DfaAssumptions, chunks: Iterable[Chunk]) -> Result:
    setup = setup_of(data, assumptions)
    outcome = samples.gather(setup, chunks)
    surplus, years, units = Surplus.of(setup, outcome), setup.model.years, assumptions.run.units
    summary, amount, ruin = verdict.summary(setup, outcome, surplus), surplus.format, assumptions.risk.ruin_level

    by_year = surplus_exhibit(setup, surplus)
    start = {str(years[0] - 1): {f"p{each}": setup.opening["surplus"] for each in common.PERCENTILES}}
    fan = charts.fan("surplus_fan", "Surplus by year", by_year, amount, start | summary["surplus"], ruin, lead=True)
    fan = in_workbook(fan, "line", "p5", "p25", "p50", "p75", "p95")
    title = f"Surplus at the end of {years[-1]}"
    bands, histogram = charts.histogram(
        "surplus_histogram", title, SECTION, surplus.by_year[-1], amount, units, ruin, True
    )
    allocations, allocation_charts = capital(setup, outcome, amount)
    curve, curve_chart = opening.yield_curve(setup)
    levels = action_levels(setup, outcome, amount)
    return Result(
        kind="dfa",
        title=f"Projection from the end of {years[0] - 1} to {years[-1]}",
        verdict=" ".join([verdict.verdict(setup, surplus), *levels_in_words(setup, levels)]),
        caveats=verdict.caveats(setup, surplus),
        units=units,
        summary=summary | levels.summary,
        key_figures=verdict.key_figures(setup, summary, amount),
        findings=by_severity(verdict.findings(setup, outcome)),
        methods=[*verdict.methods(setup), *levels.methods],
        selections=verdict.selections(setup),
        exhibits=[
            *(by_year, risk_measures(setup, surplus), bands, *levels.exhibits, *allocations),
            *starting_values(setup, outcome.means).exhibits,
            *([ratios.actual_results(setup, outcome)] if setup.actuals else ()),
            *statements.statements(setup, outcome.means, "Mean statements", amount),
            ratios.percentiles(setup, outcome, "ratios", "Trade ratios", "Ratios", ratios.TRADE),
            *ratios.iris(setup, outcome, "Ratios"),
            lines.line_results(setup, outcome.means, "Mean results by line"),
            *lines.loss_ratios(setup, outcome.means, "Mean results by line"),
            ratios.percentiles(setup, outcome, "economy", "The economy", "Economy and catastrophes", ratios.ECONOMY),
            ratios.percentiles(
                setup, outcome, "catastrophes", "Catastrophes", "Economy and catastrophes", ratios.CATASTROPHES
            ),
            *(opening.opening_book(setup), opening.exposure_plan(setup), opening.portfolio(setup), curve),
            *treaties_by_year(setup),
        ],
        charts=[
            *(
                fan,
                histogram,
                of_columns("ruin", "Chance of ruin by each year's end", by_year, ["ruin"], "bar", "Chance"),
            ),
            *(*levels.charts, *allocation_charts, curve_chart),
        ],
    )


def _kept_by_copies(data: Dataset, assumptions: DfaAssumptions) -> dict[str, Any]:
    """A scenario opens on its source's balance sheet, whatever becomes of its treaties."""
    require_tables(KIND, data)
    return opening_cessions(setup_of(data, assumptions).model)


def _essentials(data: Dataset, assumptions: DfaAssumptions) -> list[Essentials]:
    return [
        Essentials("The projection", "run.first_year run.years run.units run.large_claims"),
        Essentials("The economy", "interest.initial_rate interest.long_run_mean equity.risk_premium"),
    ]


KIND: StudyKind[DfaAssumptions] = StudyKind(
    name="dfa",
    title="Dynamic financial analysis",
    description="Simulates an insurer for years ahead, from its statement or tables: surplus, ruin, reinsurance.",
    assumptions=DfaAssumptions,
    run=Simulation(count_chunks, run_chunk, combine),
    example_title="ABC Insurance Company, 1998 to 2002",
    tables=TABLES,
    order=50,
    essentials=_essentials,
    derive=derive,
    kept_by_copies=_kept_by_copies,
    recommended={"run.large_claims": "drawn"},
)
