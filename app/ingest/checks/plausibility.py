"""Flags what no identity can: a thousandfold change of units, a missing year and an outlying link ratio."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from app.data.items import item_words
from app.data.statements import PRIOR, TOTAL, Statement, StatementValue, age_at, month_index, origin_period
from app.findings import Finding

_DEVELOPING = ("loss_dcc_incurred_net", "loss_dcc_paid_net", "loss_paid_gross", "paid_", "reported_", "carried_")
_PREMIUMS = ("premium_earned_net", "premium_net", "premium_gross")
_THOUSANDFOLD = 200  # the least ratio that is put down to units
_MATERIAL = 0.05  # of the latest diagonal
_MOST_OUTLIERS = 3  # for each book


class Link(NamedTuple):
    old: StatementValue
    new: StatementValue
    age: int
    log: float


Cells = dict[tuple[str, int], StatementValue]  # by origin and evaluation


def check_plausibility(book: Sequence[Statement]) -> list[Finding]:
    """For one book's statements in one unit, oldest first."""
    triangles: dict[str, Cells] = defaultdict(dict)
    premiums: dict[str, dict[str, StatementValue]] = defaultdict(dict)
    for statement in book:
        developing = {item for item in {v.item for v in statement.values} if item.startswith(_DEVELOPING)}
        for value in statement.values:
            if value.evaluation <= statement.valuation and value.origin not in (PRIOR, TOTAL):
                if value.item in developing and "_ratio_" not in value.item:
                    triangles[value.item][value.origin, value.evaluation] = value
                elif value.item in _PREMIUMS:
                    premiums[value.item][value.origin] = value
    links = {item: _links(cells, book[-1].year_end_month) for item, cells in triangles.items()}
    units = [*_statement_units(book)] or [
        *(finding for item in triangles for finding in _triangle_units(book, triangles[item], links[item])),
        *_measure_units(book, triangles, premiums),
    ]
    outliers = [] if units else [each for item in links for each in _outliers(links[item])]
    outliers.sort(key=lambda each: -abs(each[0].new.value - each[0].old.value * each[1]))
    return [
        *units[:3],
        *_missing(book, triangles),
        *([] if units else _paid_above_reported(book, triangles)),
        *(_outlier(book, link, usual, links[link.new.item]) for link, usual in outliers[:_MOST_OUTLIERS]),
    ]


def _links(cells: Cells, year_end: int) -> list[Link]:
    following = dict(pairwise(sorted({evaluation for _, evaluation in cells})))
    pairs = ((old, cells.get((origin, following.get(evaluation, 0)))) for (origin, evaluation), old in cells.items())
    return [
        Link(old, new, age_at(old.origin, old.evaluation, year_end), math.log(new.value) - math.log(old.value))
        for old, new in pairs
        if new and old.value > 0 and new.value > 0
    ]


def _is_thousandfold(logs: Sequence[float], least: int = 2) -> bool:
    bound = math.log(_THOUSANDFOLD)
    return len(logs) >= least and max(sum(log > bound for log in logs), sum(log < -bound for log in logs)) > 0.7 * len(
        logs
    )


def _statement_units(book: Sequence[Statement]) -> Iterator[Finding]:
    """One statement against the one before, on the years that both report."""
    for old, new in pairwise(book):
        before, after = (
            {(v.item, v.origin): v.value for v in s.values if v.item.startswith(_DEVELOPING + _PREMIUMS)}
            for s in (old, new)
        )
        logs = [math.log(a) - math.log(before[key]) for key, a in after.items() if a > 0 and before.get(key, 0) > 0]
        if _is_thousandfold(logs):
            yield _units(
                book, new.values[0], f"The {new.year} statement's amounts are", logs, f"those of {old.year}", new.year
            )


def _triangle_units(book: Sequence[Statement], cells: Cells, links: list[Link]) -> Iterator[Finding]:
    diagonals: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        diagonals[link.new.evaluation].append(link)
    for evaluation, found in sorted(diagonals.items()):
        if _is_thousandfold(logs := [link.log for link in found]):
            what = f"At {_month(evaluation)}, {item_words(found[0].new.item)} is"
            yield _units(book, found[0].new, what, logs, "that of the diagonal before")
            return
    rows: dict[str, list[StatementValue]] = defaultdict(list)
    for _, value in sorted(cells.items()):
        rows[value.origin].append(value)
    for older, newer in pairwise(sorted(rows, key=origin_period)):
        pairs = zip(rows[older], rows[newer], strict=False)
        logs = [math.log(new.value) - math.log(old.value) for old, new in pairs if old.value > 0 and new.value > 0]
        if _is_thousandfold(logs, 1) and abs(median(logs) - math.copysign(math.log(1000), logs[0])) < 1:
            yield _units(
                book, rows[newer][0], f"For {newer}, {item_words(rows[newer][0].item)} is", logs, f"that of {older}"
            )
            return


def _measure_units(
    book: Sequence[Statement], triangles: dict[str, Cells], premiums: dict[str, dict[str, StatementValue]]
) -> Iterator[Finding]:
    """Measures that came in different files can be in different units."""
    latest = {item: {v.origin: v for _, v in sorted(cells.items())} for item, cells in triangles.items()} | premiums
    items = [item for item in latest if not item.endswith("ceded")]
    for item in items[1:]:
        pairs = [(latest[items[0]].get(origin), value) for origin, value in latest[item].items()]
        logs = [
            math.log(new.value) - math.log(old.value) for old, new in pairs if old and old.value > 0 and new.value > 0
        ]
        if _is_thousandfold(logs, 3):
            yield _units(book, pairs[0][1], f"The {item_words(item)} is", logs, f"the {item_words(items[0])}")


def _units(
    book: Sequence[Statement], cell: StatementValue, what: str, logs: list[float], other: str, year: int | None = None
) -> Finding:
    times = float(f"{math.exp(min(abs(median(logs)), 60)):.1g}")
    size = f"about {times:,.0f} times {'larger' if median(logs) > 0 else 'smaller'}"
    message = f"{what} {size} than {other}. The units seem to change."
    remedy = "Give every amount in the same units: dollars, thousands or millions."
    place = _place(book, cell) | ({"statement_year": year} if year else {})
    return Finding(severity="warning", code="units-change", message=message, remedy=remedy, **place)


def _paid_above_reported(book: Sequence[Statement], triangles: dict[str, Cells]) -> Iterator[Finding]:
    """Paid seldom exceeds paid plus case, so where it mostly does a caption was misread or misplaced."""
    for basis in ("net", "gross"):
        paid, reported = (triangles.get(f"{kind}_{basis}", {}) for kind in ("paid", "reported"))
        both = paid.keys() & reported.keys()
        above = sorted(key for key in both if paid[key].value > 1.01 * reported[key].value > 0)
        if len(above) > max(2, 0.7 * len(both)):
            message = f"Paid exceeds reported in {len(above):,} of {len(both):,} cells, so one seems to be mislabelled."
            remedy = "Check each triangle's measure in the preview: they may be swapped, or one may be case reserves."
            place = _place(book, paid[above[0]])
            yield Finding(severity="warning", code="measures-doubtful", message=message, remedy=remedy, **place)


def _missing(book: Sequence[Statement], triangles: dict[str, Cells]) -> Iterator[Finding]:
    about: dict[str, Any] = {
        "company": book[-1].company_code,
        "line": book[-1].line,
        "file": book[-1].values[0].file if book[-1].values else None,
    }
    about |= {"severity": "warning", "code": "missing-year"}
    years = [statement.year for statement in book if statement.layout != "triangle"]
    if lacking := sorted(set(range(min(years, default=0), max(years, default=0))) - set(years)):
        message = f"There is no statement for {_span(lacking)}, so the triangles made from Part 1 have a gap."
        yield Finding(message=message, remedy="Upload it.", statement_year=lacking[0], **about)
    keys = {key for cells in triangles.values() for key in cells}
    starts = {origin: origin_period(origin) for origin in {origin for origin, _ in keys}}
    for older, newer in pairwise(sorted(starts, key=starts.__getitem__)):
        if (gap := starts[newer][0] - starts[older][0]) > starts[older][1]:
            named = [str(int(older) + year) for year in range(1, gap // 12)] if older.isdigit() else []
            which = f"origin {_span(named)}," if named else "the origins"
            message = f"There are no figures for {which} between {older} and {newer}."
            yield Finding(
                message=message,
                remedy="Add them, with zeros if there were no claims.",
                origin=next(iter(named), None),
                **about,
            )
            break
    dates = sorted({evaluation for _, evaluation in keys})
    for older_date, newer_date in pairwise(dates if not lacking and len(dates) > 3 else ()):
        steps = (month_index(later) - month_index(earlier) for earlier, later in pairwise(dates))
        if month_index(newer_date) - month_index(older_date) >= 24 and median(steps) <= 12:
            message = f"There are no figures between the diagonals of {_month(older_date)} and {_month(newer_date)}."
            yield Finding(message=message, remedy="Add the missing valuation.", **about)
            break


def _outliers(links: list[Link]) -> Iterator[tuple[Link, float]]:
    """Links far from the median of their age, in size and against its spread, that move a material amount."""
    by_span: dict[tuple[int, int], list[Link]] = defaultdict(list)  # by age and months to the next figure
    for link in links:
        by_span[link.age, month_index(link.new.evaluation) - month_index(link.old.evaluation)].append(link)
    typical = median(link.new.value for link in links) if links else 0
    named = set()
    for (age, months), alike in sorted(by_span.items()):
        logs = [link.log for link in alike]
        if len(logs) < 4 and age >= 36:  # too few to judge alone; late development is much like that of the age before
            logs += [link.log for link in by_span.get((age - months, months), ())]
        if len(logs) < 4:
            continue
        centre = median(logs)
        spread = 1.4826 * median(abs(log - centre) for log in logs)
        for link in alike:
            if len(alike) < 4 and min(0, centre) <= link.log <= max(0, centre):
                continue  # development slows with age
            far = abs(link.log - centre) > max(math.log(1.5), min(5 * spread, max(math.log(8), 2 * spread)))
            usual = math.exp(min(centre, 60))
            if far and abs(link.new.value - link.old.value * usual) > 0.1 * typical and link.old.key not in named:
                named.add(link.new.key)  # one wrong cell spoils two links
                yield link, usual


def _outlier(book: Sequence[Statement], link: Link, usual: float, links: list[Link]) -> Finding:
    old, new = link.old, link.new
    message = (
        f"For {new.origin}, {item_words(new.item)} goes from {old.value:,.10g} at {link.age} months to "
        f"{new.value:,.10g}: a link ratio of {math.exp(min(link.log, 60)):,.3f}, where the median is {usual:,.3f}."
    )
    remedy = "Check both figures. If they are right, consider leaving this ratio out of the averages."
    following = next((each for each in links if each.old.key == new.key), None)
    excess = link.log - math.log(usual)
    undone = following is not None and -following.log / excess > 0.5
    latest = sum({each.new.origin: each.new.value for each in sorted(links, key=lambda each: each.age)}.values())
    material = abs(new.value - old.value * usual) > _MATERIAL * latest
    places = round(excess / math.log(10))
    shifted = undone and places != 0 and abs(excess - places * math.log(10)) < math.log(1.25)
    return Finding(
        severity="warning" if shifted or (material and (undone or following is None)) else "info",
        suggested=round(new.value / 10**places, 6) if shifted else None,
        code="outlying-link-ratio",
        message=message,
        remedy=remedy,
        found=new.value,
        **_place(book, new),
    )


def _place(book: Sequence[Statement], cell: StatementValue) -> dict[str, Any]:
    fields = ("part", "item", "origin", "evaluation", "file", "sheet", "row", "column")
    return {"company": book[-1].company_code, "line": book[-1].line} | {name: getattr(cell, name) for name in fields}


def _month(yyyymm: int) -> str:
    return str(yyyymm // 100) if yyyymm % 100 == 12 else f"{yyyymm // 100}-{yyyymm % 100:02}"


def _span(years: Sequence[object]) -> str:
    return ", ".join(map(str, years)) if len(years) < 4 else f"{years[0]} to {years[-1]}"
