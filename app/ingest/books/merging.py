"""Joins what several blocks or files say about one company, line and valuation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from app.data.statements import Statement, StatementValue, from_month_index, origin_period
from app.findings import Finding, InputError
from app.ingest.checks.identities import identities_of
from app.ingest.filings.printed.gaps import LEFT_OUT
from app.ingest.limits import MAX_ERRORS
from app.ingest.triangles.assembly import EXPOSURE_LAYOUT, UNSPECIFIED, dated_by_origin
from app.ingest.vocabulary.measures import BOOKED


def merge(statements: Sequence[Statement]) -> list[Statement]:
    groups: dict[tuple[str, str, int], list[Statement]] = defaultdict(list)
    for statement in _with_exposure_attached(statements):
        groups[(*statement.book, statement.valuation)].append(statement)
    return [_merged(group) for group in groups.values()]


def conflicts_in(statements: Sequence[Statement]) -> list[Finding]:
    """The errors for figures that a statement gives twice, differently."""
    try:
        for statement in statements:
            _without_repeats([statement], list(statement.values))
    except InputError as error:
        return list(error.findings)
    return []


def _with_exposure_attached(statements: Sequence[Statement]) -> list[Statement]:
    """A file of premium by origin has no valuation of its own, so it takes that of its book's latest triangle."""
    attached = [statement for statement in statements if statement.layout != EXPOSURE_LAYOUT]
    latest = {statement.book: statement for statement in sorted(attached, key=lambda each: each.valuation)}
    for statement in statements:
        if statement.layout == EXPOSURE_LAYOUT:
            for owner in _owners(statement, latest):
                values = tuple(dated_by_origin(statement.values, owner.valuation, statement.year_end_month))
                attached.append(
                    replace(
                        owner,
                        layout="triangle",
                        units=statement.units,
                        values=values,
                        findings=statement.findings,
                        year_end_month=statement.year_end_month,
                    )
                )
    return attached


def _owners(exposure: Statement, latest: dict[tuple[str, str], Statement]) -> list[Statement]:
    """A plan's members serve each of its claim categories."""
    if exposure.book in latest:
        return [latest[exposure.book]]
    members = any(finding.code == "exposure-unit" for finding in exposure.findings)
    code, line = exposure.book
    heirs = [
        each
        for each in latest.values()
        if members and code in ("", each.company_code) and (line == UNSPECIFIED or each.line.startswith(f"{line}: "))
    ]
    return heirs or [exposure]


def _merged(group: list[Statement]) -> Statement:
    first = group[0]
    values = [value for statement in group for value in statement.values]
    if len({value[:4] for value in values}) < len(values):
        values = _without_repeats(group, values)
    units = {statement.units: statement for statement in group if statement.units}
    if len(units) > 1 or len({statement.year_end_month for statement in group}) > 1:
        files = " and ".join(dict.fromkeys(statement.values[0].file for statement in group))
        message = f"{files} describe the same book at the same date in different units or with different year ends."
        remedy = "State the units, or read the files separately."
        raise InputError.of("conflicting-units", message, remedy, file=first.values[0].file)
    values, noticed = _with_amounts(values)
    if any(item.startswith(BOOKED) for item in {value.item for value in values}):
        values = _with_carried(values, first)
    about = {"company": first.company_code, "line": first.line, "statement_year": first.year}
    findings = dict.fromkeys(
        finding.model_copy(update=about | ({"line": finding.line} if finding.code == LEFT_OUT else {}))
        for each in (*(s.findings for s in group), noticed)
        for finding in each
    )
    return replace(first, values=tuple(values), units=next(iter(units), None), findings=tuple(findings))


def _with_carried(values: list[StatementValue], statement: Statement) -> list[StatementValue]:
    """A column of booked ultimates is the latest diagonal of carried amounts, unless a triangle gives those."""
    booked = [value for value in values if value.item.startswith(BOOKED)]
    others = [value for value in values if not value.item.startswith(BOOKED)]
    start, months = max(origin_period(value.origin, statement.year_end_month) for value in booked)
    # Ultimates that take in later origins were not known at the valuation.
    date = (
        statement.valuation if from_month_index(start) <= statement.valuation else from_month_index(start + months - 1)
    )
    dated = len({(value.item, value.origin) for value in booked}) < len(booked)
    carried = (
        v._replace(item=v.item.replace(BOOKED, "carried"), evaluation=v.evaluation if dated else date) for v in booked
    )
    given = {value.item for value in others}
    return [*others, *(value for value in carried if value.item not in given)]


def _with_amounts(values: list[StatementValue]) -> tuple[list[StatementValue], list[Finding]]:
    """Loss ratios become amounts where their origin's premium is known."""
    items = {value.item for value in values if value.part == "triangle"}
    wanted = {item for item in items if item.replace("_ratio", "") not in items}
    if not wanted:
        return values, []
    ratios = [value for value in values if value.item in wanted]
    premiums = {(v.item, v.origin): v.value for v in sorted(values, key=lambda v: v.evaluation) if "premium" in v.item}
    amounts = [
        value._replace(item=value.item.replace("_ratio", ""), value=round(value.value * premium, 9))
        for value in ratios
        if (premium := premiums.get((f"premium_{value.item.rpartition('_')[2]}", value.origin))) is not None
    ]
    place = {"file": ratios[0].file, "sheet": ratios[0].sheet, "row": ratios[0].row}
    if len(amounts) < len(ratios):
        message = f"{len(ratios) - len(amounts):,} loss ratios have no premium on their basis, so they give no amounts."
        remedy = "Upload them together with each origin's premium. If they are amounts, say so in the preview."
        noticed = Finding(severity="warning", code="ratios-without-premium", message=message, remedy=remedy)
    else:
        message = "The figures are loss ratios, and were multiplied by each origin's premium."
        noticed = Finding(severity="info", code="ratios-multiplied", message=message)
    return [*amounts, *values], [noticed.model_copy(update=place)]


def _without_repeats(group: list[Statement], values: list[StatementValue]) -> list[StatementValue]:
    kept: dict[tuple[str, str, str, int], StatementValue] = {}
    conflicts = [(old, new) for new in values if (old := kept.setdefault(new.key, new)).value != new.value]
    if conflicts:
        sound = _sounder_file(group)
        raise InputError(*(_conflict(group[0], old, new, sound) for old, new in conflicts[: MAX_ERRORS + 1]))
    return list(kept.values())


def _sounder_file(group: list[Statement]) -> str | None:
    """Of files that disagree, the only one whose own figures satisfy the identities of Schedule P."""
    by_file: dict[str, list[StatementValue]] = defaultdict(list)
    for statement in group:
        by_file[statement.values[0].file] += statement.values
    checked = {file: list(identities_of([replace(group[0], values=tuple(own))])) for file, own in by_file.items()}
    sound = [file for file, identities in checked.items() if all(identity.holds() for identity in identities)]
    return sound[0] if len(sound) == 1 and checked[sound[0]] else None


def _conflict(statement: Statement, old: StatementValue, new: StatementValue, sound: str | None) -> Finding:
    where = ", ".join(filter(None, [old.file, old.sheet, f"row {old.row}", f"column {old.column}"]))
    message = f"The same figure for origin {new.origin} is {new.value:,.15g} here and {old.value:,.15g} in {where}."
    if old.file == new.file:
        remedy = (
            "To read only one, drag over it in the preview, or give its range, such as B4:L14. If they belong to "
            "different books, name the line of each there, or add a company or line column."
        )
    elif sound in (old.file, new.file):
        other = new.file if sound == old.file else old.file
        remedy = f"Keep {sound} and leave out {other}, whose own figures do not add up."
    else:
        remedy = (
            f"If both files hold the same statement, keep either {old.file} or {new.file} and leave the other out. "
            "If not, give each its own company, line or measure."
        )
    return Finding(
        severity="error",
        code="conflicting-values",
        message=message,
        remedy=remedy,
        file=new.file,
        sheet=new.sheet,
        row=new.row,
        column=new.column,
        company=statement.company_code,
        line=statement.line,
        statement_year=statement.year,
        part=new.part,
        item=new.item,
        origin=new.origin,
        evaluation=new.evaluation,
        found=new.value,
    )
