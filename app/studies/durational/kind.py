"""The `durational` study."""

from app.data.dataset import Dataset
from app.exhibits import charts
from app.exhibits.model import Chart, Exhibit, Result
from app.findings import by_severity
from app.studies.durational import verdict
from app.studies.durational.assumptions import DurationalAssumptions
from app.studies.durational.block import Block, open_block
from app.studies.durational.exhibits import experience, projection, rates
from app.studies.durational.findings import CAVEATS, block_findings
from app.studies.durational.outlook import Outlook, Persistency, project, select_persistency
from app.studies.durational.schedules import Schedule, schedules
from app.studies.durational.tables import TABLES
from app.studies.kind import Essentials, StudyKind


def run(data: Dataset, assumptions: DurationalAssumptions) -> Result:
    block = open_block(data, assumptions)
    persistency = select_persistency(block)
    outlook = project(block, block.projection, persistency) if block.projection else None
    raised = schedules(outlook)
    exhibits = {exhibit.key: exhibit for exhibit in _exhibits(block, persistency, outlook, raised)}
    findings = by_severity(block_findings(block, persistency, outlook, raised))
    first, last = block.years[0], block.valuation_year
    return Result(
        kind="durational",
        title=f"Loss ratios by policy duration, {first}" + (f" to {last}" if last > first else ""),
        verdict=verdict.verdict(block, outlook, raised),
        caveats=[finding.message for finding in findings if finding.code in CAVEATS],
        summary=verdict.summary(block, outlook, raised),
        key_figures=verdict.key_figures(exhibits),
        findings=findings,
        methods=verdict.methods(outlook),
        selections=verdict.selections(block, persistency, outlook),
        exhibits=list(exhibits.values()),
        charts=_charts(block, exhibits),
    )


def _exhibits(
    block: Block, persistency: Persistency, outlook: Outlook | None, raised: dict[str, Schedule]
) -> list[Exhibit]:
    """In reading order."""
    found = []
    if outlook:
        found += [projection.rate_change(outlook)] if outlook.tests else []
        found.append(projection.lifetime(block, outlook))
        found += [rates.outcomes(outlook, raised)] if raised else []
    found += [experience.by_calendar_year(block), experience.by_duration(block)]
    found += [experience.premium(block), experience.expected_claims(block), experience.slope(block)]
    if block.claims:
        found += [experience.actual_to_expected(block), experience.actual_claims(block)]
    if persistency.selected:
        found.append(projection.persistency(block, persistency))
    if outlook:
        found += [projection.by_year(block, outlook), projection.selected_ratio(outlook)]
        found += [] if outlook.experience_ratio is None else [projection.current_level(block, outlook)]
        found += [rates.rate_levels(block)] if block.rate_changes else []
        found += [projection.projected_premium(block, outlook, persistency)]
        found += [projection.projected_expected(block, outlook)]
        found += [rates.by_year(outlook, schedule) for schedule in raised.values()]
    return found


def _charts(block: Block, exhibits: dict[str, Exhibit]) -> list[Chart]:
    projected = "projection" in exhibits
    current = block.slope.column(max(year for year in block.slope.scales if year <= block.valuation_year))
    ratios = ("expected_loss_ratio", "actual_loss_ratio")
    wanted = (
        ("by_calendar_year", "Loss ratios by calendar year", ratios, True),
        ("by_duration", "Loss ratios by duration", ratios, block.has_claims and not projected),
        ("slope", "The slope, by duration", (current, "mid_year_slope"), not block.has_claims and not projected),
        ("persistency", "Premium persistency", ("estimated", "selected"), False),
        ("projection", "Premium and claims, past and projected", ("premium", "claims"), True),
    )
    found = []
    for key, title, series, lead in wanted:
        if key in exhibits:
            held = [column.key for column in exhibits[key].columns if column.key in series]
            found.append(charts.of_columns(key, title, exhibits[key], held, lead=lead))
    return found


def _essentials(data: Dataset, assumptions: DurationalAssumptions) -> list[Essentials]:
    hint = "Left empty, the slope table is used." if "slope" in data.tables else "Or add a slope table to the data."
    steps = Essentials("Slope in steps", "slope.first_year_ratio slope.steps slope.last_duration", hint)
    return [Essentials("The block", "valuation_date"), steps]


KIND = StudyKind(
    name="durational",
    title="Durational loss ratios",
    description="Sets a health block's claims against those expected by policy duration, and tests its lifetime ratio.",
    assumptions=DurationalAssumptions,
    run=run,
    example_title="Individual health block, 1995 to 2002",
    tables=TABLES,
    order=40,
    essentials=_essentials,
)
