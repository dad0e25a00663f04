"""The bridge from the experience, as it was given, to the indication."""

from collections.abc import Iterator

from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.model import Column
from app.exhibits.terms import Term, sum_of_terms
from app.studies.pricing import provisions
from app.studies.pricing.indication import SHEET
from app.studies.pricing.workings import ONE, Workings

Step = tuple[str, str, Term]  # its key and label, and the level that it reaches


def bridge_part(work: Workings, section: str) -> Part:
    format = "percent" if work.by_premium else work.unit_format
    start, end = ("loss ratio", "rate level") if work.by_premium else ("pure premium", "rate")
    columns = Column(key="step", title="Step", format=format), Column(key="level", title="Level", format=format)
    title = f"From the experience {start} to the indicated {end}"
    sheet = ExhibitBuilder("bridge", title, section, "", *columns)
    (_, _, level), *steps = (step for step in _steps(work) if step[2].value is not None)
    sheet.add("experience", f"Experience {start}", {"level": level})
    bars = [(f"Experience {start}", level.value or 0, True)]
    for key, label, reached in steps:
        step, level = (reached.value or 0) - (level.value or 0), reached
        cells: dict[str, Cell] = {"step": (step, "[level]-[level@^]"), "level": reached}
        sheet.add(key, label, cells)
        bars += [(label, step, False)] if abs(step) > 1e-12 else []
    last = level.named(f"[level@{steps[-1][0]}]")
    sheet.add("indicated", f"Indicated {end}", {"level": last}, "total")
    if work.by_premium:
        sheet.add("change", "Change from current rates", {"level": last - 1}, "total")
    exhibit = sheet.done("Each step is measured after those above it, so its size depends on their order.")
    bars.append((f"Indicated {end}", level.value or 0, True))
    chart = charts.bridge("bridge", title + " (current rates are 100%)" * work.by_premium, exhibit, bars, format, True)
    # A dozen steps share half the page.
    for layer in chart.spec["layer"]:
        layer["mark"] |= {"fontSize": 10} if layer["mark"]["type"] == "text" else {"size": 22}
    return Part([exhibit], [chart])


def _steps(work: Workings) -> Iterator[Step]:
    """A step that the study does not take has an undefined level."""
    premium, losses, base = work.columns["premium"], work.columns["losses"], work.total("experience", "base")
    current = work.total("premium", "on_level_premium") if work.by_premium else base
    first = work.total("premium", "earned").otherwise(current) if work.by_premium else base
    yield "experience", "", work.total("losses", "given") / first
    yield "removed", "Losses taken out", work.total("losses", "ordinary") / first
    ultimate = work.total("losses", "ultimate")
    if "development" in losses:
        yield "development", "Development", ultimate / first
    if work.by_premium:
        yield "on_level", "Current rates", ultimate / current
        if "trend" in premium:
            yield "premium_trend", "Premium trend", ultimate / base
    level = work.total("losses", "trended") / base
    yield "loss_trend", "Loss trend", level
    for key, label, factor in (
        ("large_losses", "Large-loss load", ONE + work.at("loads", "losses_large_loss_load")),
        ("catastrophe_load", "Catastrophe load", ONE + work.at("loads", "losses_catastrophe_load")),
        ("ulae", "Adjusting expense", work.at("loads", "losses_ulae_factor")),
    ):
        yield key, label, level * factor
        level = (level * factor).otherwise(level)
    level = work.at(SHEET, "ratio")
    if work.given.weights.by_year:
        yield "weights", "Year weights", level
    if not work.by_premium:
        level = work.at(SHEET, "weighted")
        yield "credibility", "Credibility", level
    for key, label in provisions.TITLES.items():
        if (provision := work.at(SHEET, key)).value is not None:
            level = sum_of_terms([level, provision])
            yield key, label, level
    needed = level / work.at(SHEET, "permissible")
    yield "variable", "Variable expenses", level + needed * work.at(SHEET, "variable")
    yield "profit", "Profit", needed
    if work.by_premium:
        yield "credibility", "Credibility", ONE + work.at(SHEET, "weighted_change")
