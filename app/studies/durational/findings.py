"""What a durational study has to say about its data and its projection."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import pairwise

from app.engines.durational.persistency import Cell
from app.exhibits.build import ratio
from app.exhibits.formats import show
from app.findings import Finding, Severity
from app.studies.durational.assumptions import Projection
from app.studies.durational.block import Block, claims_table
from app.studies.durational.outlook import Outlook, Persistency, at_current_level
from app.studies.durational.slope import in_use
from app.wording import listed

# The codes of the findings that also qualify the answer.
CAVEATS = (
    *("claims-missing", "claims-as-expected", "part-year", "no-actual-claims"),
    *("projection-cut-short", "no-trend-or-interest", "premium-grows", "tiny-ratio"),
    *("history-incomplete", "slope-as-relativities", "claims-far-from-expected"),
    *("experience-drifts", "rate-change-later", "no-level-increase"),
)
_ODD_PERSISTENCY = 0.12
_TIMES_APART = 5  # actual and expected this far apart are more likely in different units
_DRIFT = 0.1  # the latest year this far from the years used, once all are on one level
_MATERIAL_TAIL = 0.02
_TINY = 0.02  # below this, a fraction was probably typed where a percentage was asked for


def _say(severity: Severity, code: str, message: str, remedy: str | None = None, **place: str) -> Finding:
    return Finding.model_validate({"severity": severity, "code": code, "message": message, "remedy": remedy, **place})


def _named(cells: Sequence[Cell]) -> str:
    return listed((f"duration {duration} in {year}" for year, duration in cells), "", 4)


def block_findings(
    block: Block, persistency: Persistency, outlook: Outlook | None, raised: Collection[str]
) -> list[Finding]:
    found = [*_valuation(block), *_premium(block, persistency), *_slope(block), *_claims(block), *_tiny(block)]
    if outlook is None:
        return found
    return [*found, *_persistency(block, persistency), *_projection(block, outlook), *_rates(block, outlook, raised)]


def _tiny(block: Block) -> Iterator[Finding]:
    given = block.projection or Projection()
    for field, name, share in (
        ("slope.first_year_ratio", "first-year loss ratio", block.assumptions.slope.first_year_ratio),
        ("projection.persistency", "highest persistency", max(given.persistency, default=None)),
        ("projection.actual_to_expected", "selected actual to expected", given.actual_to_expected),
    ):
        if share and share < _TINY:
            message = f"The {name} is only {show(share, 'percent:2')}."
            yield _say("warning", "tiny-ratio", message, "On a page, type 80 for 80%.", field=field)


def _valuation(block: Block) -> Iterator[Finding]:
    given, now = block.assumptions.valuation_date, block.valuation_year
    if given is None:
        return
    if given.year > now:
        message = f"The premium ends in {now}, so the block is valued at the end of that year."
        yield _say("warning", "valued-earlier", message, "Add the later years.", field="valuation_date")
    elif given != date(now, 12, 31):
        message = f"The valuation date falls within {now}, but that year's premium counts as a whole year's."
        remedy = "Value at a year end, or gross the year up."
        yield _say("warning", "part-year", message, remedy, field="valuation_date")
    if max(block.data.tables["premium"].columns["calendar_year"]) > now:
        yield _say("info", "after-valuation", f"Calendar years after {now} are left out.", field="valuation_date")


def _premium(block: Block, persistency: Persistency) -> Iterator[Finding]:
    table, premium = block.data.tables["premium"], block.premium
    rows = {(row["calendar_year"], row["duration"]): index for index, row in enumerate(table.rows())}
    earlier = [cell for cell in premium if cell[0] < block.valuation_year and premium[cell].amount]
    if holes := [(year + 1, duration + 1) for year, duration in earlier if (year + 1, duration + 1) not in premium]:
        message = f"There is no premium for {_named(holes)}, though those policies had some the year before."
        yield table.finding("warning", "premium-missing", message, "Add it, or write 0 if they all lapsed.")
    for duration, found in persistency.estimates.items():
        kept = {
            y: premium[y + 1, duration + 1].amount * block.on_level[y + 1] / each
            for y in found.years
            if (each := premium[y, duration].amount * block.on_level[y])
        }
        usual = sorted(kept.values())[len(kept) // 2]
        for year, share in kept.items():
            if len(kept) > 2 and abs(share - usual) > _ODD_PERSISTENCY:
                message = (
                    f"Policies issued in {year - duration + 1} kept {show(share, 'percent:0')} of their premium into "
                    f"duration {duration + 1}, where {show(usual, 'percent:0')} is usual."
                )
                index, remedy = rows[year + 1, duration + 1], "Check this premium and the year before's."
                yield table.finding("info", "odd-persistency", message, remedy, index, "premium")


def _slope(block: Block) -> Iterator[Finding]:
    slope = block.slope
    if slope.table is None:
        if "slope" in block.data.tables:
            yield _say("info", "slope-stepped", "The slope is built from its steps; the slope table is not used.")
        return
    if beyond := [cell for cell in block.premium if slope.locate(*cell)[1] != cell[1]]:
        message = f"The slope stops short of {_named(beyond)}, where its last ratio is used."
        yield slope.table.finding("warning", "slope-extended", message, "Add the older durations.")
    if "calendar_year" in slope.table.columns and (unlisted := [y for y in block.years if y not in slope.scales]):
        message = f"The slope does not list {', '.join(map(str, unlisted))}; each takes the latest earlier year's."
        yield slope.table.finding("info", "slope-carried", message)
    for scale in slope.scales.values():
        if min(in_use(level) for level in scale.values()) >= 1:
            message = "Every ratio in the slope is 100% or more, so it may hold relativities instead of loss ratios."
            remedy = "If so, multiply them by the first-year loss ratio."
            yield slope.table.finding("warning", "slope-as-relativities", message, remedy)
        pairs = pairwise(sorted(scale))
        if falls := [later for earlier, later in pairs if in_use(scale[later]) < 0.9 * in_use(scale[earlier])]:
            message = f"The slope falls by more than a tenth at duration {falls[0]}."
            yield slope.table.finding("warning", "slope-falls", message, "Check that ratio and the one before.")


def _claims(block: Block) -> Iterator[Finding]:
    if not block.has_claims:
        return
    table = claims_table(block.data)
    if table.name != "premium" and "actual_claims" in block.data.tables["premium"].columns:
        yield table.finding("info", "claims-twice", "These claims are used in place of those beside the premium.")
    if missing := block.without_claims:
        message = f"Actual claims are missing for {_named(missing)}. Actual to expected leaves that premium out."
        yield table.finding("warning", "claims-missing", message, "Add them, writing 0 where there were none.")
    actual, expected = block.actual() or 0.0, block.expected_of(block.compared())
    if actual and expected and not 1 / _TIMES_APART < actual / expected < _TIMES_APART:
        message = f"Actual claims are {show(actual / expected, 'percent')} of expected, and may be in other units."
        yield table.finding("warning", "claims-far-from-expected", message, "Check them against the premium.")
    if stray := [cell for cell, given in block.claims.items() if given.amount and not block.expected.get(cell)]:
        message = f"There are claims for {_named(stray)}, where none are expected. They count in the totals."
        yield table.finding("warning", "claims-without-premium", message, "Check the premium and the duration.")
    if len(block.claims) > 2 and all(abs(g.amount - block.expected.get(c, 0)) <= 1 for c, g in block.claims.items()):
        message = "The actual claims equal the expected claims in every cell."
        yield table.finding("warning", "claims-as-expected", message, "Check that this is not the table of expected.")


def _persistency(block: Block, persistency: Persistency) -> Iterator[Finding]:
    last = max(persistency.selected)
    if persistency.source == "estimate":
        basis = " at current rates" if block.rate_changes else ", so any past rate increases are in it"
        message = (
            f"Persistency is estimated from the premium{basis}. "
            f"From duration {last} it stays at {show(persistency.rate(last), 'percent')}."
        )
        yield _say("info", "persistency-estimated", message, "Enter your own to replace it.", exhibit="persistency")
    if gaps := [str(duration) for duration in range(1, last) if duration not in persistency.selected]:
        message = f"There is no persistency for duration {', '.join(gaps[:8])}, so a neighbouring rate serves."
        yield _say("info", "persistency-filled", message, exhibit="persistency")
    if growing := [str(duration) for duration in persistency.selected if persistency.rate(duration) > 1]:
        message = f"Persistency is above 100% at duration {', '.join(growing[:8])}, so projected premium grows."
        remedy = "Enter persistency at current rates, without rate increases."
        yield _say("warning", "premium-grows", message, remedy, exhibit="persistency")


def _unseen_past(block: Block) -> list[Cell]:
    """The cells that policies with premium must have passed through, and that the table lacks."""
    held = [cell for cell, given in block.premium.items() if given.amount]
    earlier = {(year - back, duration - back) for year, duration in held for back in range(1, duration)}
    return sorted(earlier - block.premium.keys())


def _projection(block: Block, outlook: Outlook) -> Iterator[Finding]:
    given, last = outlook.given, outlook.future_years[-1]
    if outlook.past.claims is None:
        message = "The lifetime loss ratio needs actual claims for every past year."
        if outlook.experience_ratio is None and given.actual_to_expected is None:
            message += " Without any, future claims start from 100% of expected."
        yield _say("warning", "no-actual-claims", message, "Add them.", table="actual_claims")
    elif unseen := _unseen_past(block):
        message = f"The lifetime loss ratio leaves out {_named(unseen)}, for which no premium is given."
        remedy = "Add the block's history from its first policy. Early durations usually lower the ratio."
        yield _say("warning", "history-incomplete", message, remedy, table="premium")
    if not given.trend and not given.interest:
        yield _say("info", "no-trend-or-interest", "The projection has no claim trend and no interest.")
    share = (last.claims or 0) * last.weight / outlook.future.claims if outlook.future.claims else 0
    if share > _MATERIAL_TAIL:
        message = (
            f"The projection stops at {last.year}, a year that still holds {show(share, 'percent')} of the value of "
            "future claims."
        )
        yield _say("warning", "projection-cut-short", message, "Project more years.", field="projection.years")
    if (test := outlook.governing) and outlook.rate_change is None:
        message = f"No rate change brings the {test.title.lower()} to {show(test.minimum, 'percent')}."
        remedy = "Even with no future premium, claims would fall short."
        yield _say("warning", "target-out-of-reach", message, remedy, exhibit="rate_change")
    if block.slope.table and (oldest := max(outlook.premium)[1]) > (held := block.slope.locate(last.year, oldest)[1]):
        yield _say("info", "slope-level", f"The projection holds the slope level after duration {held}.")


def _rates(block: Block, outlook: Outlook, raised: Collection[str]) -> Iterator[Finding]:
    given, now, history = outlook.given, block.valuation_year, block.data.tables.get("rate_history")
    if history is None:
        message = "No rate history is given, so all past premium is taken to be at current rates."
        yield _say("info", "no-rate-history", message, "If rates have changed, add one.", table="rate_history")
    elif later := [at for at in range(len(history)) if at not in block.rate_changes]:
        message, remedy = f"Rate changes after {now} are left out of current rates.", "Enter them as future increases."
        yield history.finding("warning", "rate-change-later", message, remedy, later[0], "effective_date")
    if given.actual_to_expected is None and len(outlook.experience_years) > 2 and (level := outlook.experience_ratio):
        year = outlook.experience_years[-1]
        latest = ratio(*at_current_level(block, year, given.trend))
        if latest is not None and abs(latest / level - 1) > _DRIFT:
            cause = "rates have risen by more than is given" if latest < level else "trend is higher than assumed"
            message = (
                f"At the costs of {now} and current rates, actual to expected is {show(latest, 'percent')} in {year}, "
                f"but the projection starts from {show(level, 'percent')}. It may be that {cause}."
            )
            remedy = "Check the trend and the rate history, or use fewer years of experience."
            yield _say("warning", "experience-drifts", message, remedy, exhibit="current_level")
    if outlook.rate_change is not None and "level" not in raised:
        message = "No level yearly change from −50% to 100% brings the block to its target."
        yield _say(
            "warning", "no-level-increase", message, "Allow more years.", field="projection.level_increase_years"
        )
