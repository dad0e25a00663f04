"""What a stop-loss study has to say about its data and its years."""

from collections.abc import Iterator

from app.engines.stop_loss.model import known_sum
from app.exhibits.build import ratio
from app.exhibits.formats import show
from app.findings import Finding, Severity
from app.studies.stop_loss.book import Book, implied_ratio, position_of
from app.studies.stop_loss.exhibits.monitoring import Flag
from app.studies.stop_loss.listing import Listing
from app.studies.stop_loss.months import last_day, month_end_name, month_name, month_names, month_of
from app.studies.stop_loss.patterns import Pattern, pattern_findings

# The codes of the findings that also qualify the answer.
CAVEATS = (
    "no-loads",
    "tiny-loads",
    "tiny-loss-ratio",
    "paid-at-another-date",
    "paid-may-be-later",
    "paid-missing",
    "paid-far-from-standard",
    "listing-ends-early",
    "listing-starts-late",
    "lags-open-ended",
)
_OUTLIER = 200
_TIMES_APART = 10  # actual and standard paid this far apart are more likely in different units
_TINY_RATIO = 0.02  # below this, a fraction was probably typed where a percentage was asked for


def _about(field: str, severity: Severity, code: str, message: str, remedy: str | None = None) -> Finding:
    return Finding(severity=severity, code=code, message=message, remedy=remedy, field=field)


def book_findings(book: Book, flagged: dict[int, Flag]) -> list[Finding]:
    return [
        *_assumptions(book),
        *(_listing(book, book.listing) if book.listing else _paid_column(book)),
        *_premium(book),
        *_units(book),
        *_patterns(book),
        *(() if book.open_ended else _years(book, flagged)),
    ]


def _patterns(book: Book) -> Iterator[Finding]:
    for coverage, pattern in book.patterns.items():
        is_open, field = pattern in book.open_ended, f"lags.{coverage}.oldest_lag"
        if is_open:
            yield _open_ended(book, pattern, field)
        yield from pattern_findings(pattern)
        if book.assumptions.lags.of(coverage).oldest_lag and pattern.known_at is None:
            why = "the lag table gives it" if pattern.given else "the payments show nothing at that duration"
            yield _about(field, "warning", "oldest-lag-unused", f"The selected {coverage} lag is not used: {why}.")


def _open_ended(book: Book, pattern: Pattern, field: str) -> Finding:
    position = position_of([entry for entry in book.written if entry.coverage == pattern.coverage])
    message = (
        f"The {pattern.coverage} payments cannot show how much is still to be paid after duration {pattern.oldest}."
    )
    if (share := ratio(position.paid, position.standard_paid)) and 0 < share < 0.995 and not pattern.typed:
        on_plan = position.reserve + position.standard_paid * (1 - share)
        message += f" If the book is on plan, the lag there is {share:.4f} and the reserve {show(on_plan)}."
    remedy = f"Give the lag at duration {pattern.oldest} under Select lag factors, or add a table of lag factors."
    return _about(field, "warning", "lags-open-ended", message, remedy).model_copy(update={"exhibit": pattern.exhibit})


def _assumptions(book: Book) -> Iterator[Finding]:
    given, valued = book.assumptions, f"The book is valued at {month_end_name(book.valuation)}"
    if not given.expense_loads and any(not given.set_ratio(entry.year, entry.coverage) for entry in book.entries):
        message = "No expense loads are given, so claims are expected to take 100% of premium."
        yield _about("expense_loads", "warning", "no-loads", message, "Enter the loads, or each year's loss ratio.")
    if 0 < (loads := sum(given.expense_loads.values())) < _TINY_RATIO:
        message = f"The expense loads come to only {show(loads, 'percent:2')} of premium."
        yield _about("expense_loads", "warning", "tiny-loads", message, "On a page, type 11 for 11%.")
    if given.valuation_date is None:
        message = f"{valued}, the last month that the data reaches."
        yield _about("valuation_date", "info", "valuation-assumed", message, "Set the valuation date if it is another.")
    elif given.valuation_date != last_day(book.valuation):
        message = f"{valued}, since the models work in whole months."
        yield _about("valuation_date", "info", "valuation-at-month-end", message)
    if "coverage" not in book.experience.columns and given.coverage != "specific":
        message = f"The experience names no coverage, so all its premium and claims count as {book.coverage_name}."
        yield _about("coverage", "info", "coverage-assumed", message, "Add a Coverage column to value the two apart.")
    if given.coverage == "both" and len(book.patterns) == 1:
        message = f"Both coverages were asked for, but the experience holds only {book.coverage_name}."
        yield _about("coverage", "warning", "one-coverage", message)
    if given.policy_term_months != 12:
        taken = "is taken to be for the whole term" if given.premium_basis == "term" else "is scaled up or down to it"
        message = f"The term is {given.policy_term_months} months, and the premium given {taken}."
        yield _about("premium_basis", "info", "unusual-term", message, "Check that the lag factors suit this term.")
    years = {str(entry.year) for entry in book.entries}
    for name, ratios in (("loss_ratios", given.loss_ratios), ("aggregate_loss_ratios", given.aggregate_loss_ratios)):
        if unused := sorted(set(ratios) - years):
            message = f"A loss ratio is set for {', '.join(unused)}, when nothing is written."
            yield _about(name, "warning", "unused-loss-ratio", message, "Check the year.")
        if tiny := [year for year, each in sorted(ratios.items()) if 0 < each < _TINY_RATIO]:
            message = f"The loss ratio set for {tiny[0]} is only {show(ratios[tiny[0]], 'percent:2')}."
            yield _about(name, "warning", "tiny-loss-ratio", message, "On a page, type 72 for 72%.")


def _paid_column(book: Book) -> Iterator[Finding]:
    table, through, now = book.experience, book.assumptions.paid_through, month_name(book.valuation)
    stands = "The reserve and the standard model stand, but the projected ultimate is not known."
    if book.paid_elsewhen:
        message = f"The paid column {book.paid_elsewhen}, so it does not give the claims paid to {now}. {stands}"
        remedy = "Add a payment listing, or the paid claims at that date, with 0 where nothing is paid."
        yield table.finding("warning", "paid-at-another-date", message, remedy, column="paid_claims")
    elif missing := [entry for entry in book.written if entry.position.paid is None]:
        message = f"Paid claims are missing for {month_names(sorted({entry.month for entry in missing}))}. {stands}"
        remedy = f"Write 0 where nothing is paid, and check that the other months are paid to the end of {now}."
        column = table.columns.get("paid_claims")
        blank = next(index for index in missing[0].rows if column is None or column[index] is None)
        yield table.finding("warning", "paid-missing", message, remedy, blank, "paid_claims")
    elif through is None and (later := [e for e in book.entries[len(book.written) :] if e.position.paid is not None]):
        message = f"Paid claims are filled in up to {later[-1].label}, so the column may be of a later date than {now}."
        remedy = "Check its date, and leave planned months blank."
        yield table.finding("warning", "paid-may-be-later", message, remedy, later[0].index, "paid_claims")
    for entry in book.written:
        if (paid := entry.position.paid) is not None and paid < 0:
            message = f"Cumulative paid claims for {entry.label} are negative: {show(paid)}."
            yield table.finding("warning", "negative-paid", message, "Check the sign.", entry.index, "paid_claims")


def _listing(book: Book, listing: Listing) -> Iterator[Finding]:
    table = book.data.tables["payments"]
    if listing.last_month < book.valuation:
        message = f"The listing ends in {month_name(listing.last_month)}, and nothing counts as paid after that."
        yield table.finding("warning", "listing-ends-early", message, "Add any later payments.")
    unlisted = sum(e.cohort.model_ultimate * e.cohort.lag(listing.first_month - 1) for e in book.written)
    if listing.first_month <= book.valuation and unlisted > 0.02 * book.total.standard_paid:
        message = (
            f"The listing starts in {month_name(listing.first_month)}, when the standard model had already paid "
            f"{show(unlisted)}. Paid claims and derived lag factors may be too low."
        )
        yield table.finding("warning", "listing-starts-late", message, "List every payment since the first policy.")
    if listing.other_coverage:
        message = (
            f"Payments on the coverage that the experience does not hold were left out: {listing.other_coverage:,}."
        )
        yield table.finding("warning", "other-coverage", message, "Add that coverage's premium to value them.")
    if column := book.experience.columns.get("paid_claims"):
        through = book.assumptions.paid_through
        dates = {month_of(through)} if through else {book.valuation, listing.last_month}
        sums = ((entry, known_sum(column[index] for index in entry.rows)) for entry in book.written)
        stated = [(entry, paid) for entry, paid in sums if paid is not None]
        differing = min(
            ([e for e, paid in stated if abs(paid - listing.paid(e.cohort_key, at)) > 1] for at in dates), key=len
        )
        if differing:
            months = month_names(sorted({entry.month for entry in differing}))
            message = f"The listing is used in place of the paid column, and the two differ for {months}."
            remedy = "Check that the listing is complete, or clear the column."
            yield book.experience.finding("warning", "paid-differs", message, remedy, differing[0].index, "paid_claims")


def _premium(book: Book) -> Iterator[Finding]:
    table, present = book.experience, {entry.month for entry in book.entries}
    if (rows := sum(len(entry.rows) for entry in book.entries)) > len(book.entries):
        message = f"The {rows:,} rows by employer group are summed by underwriting month."
        yield table.finding("info", "groups-summed", message, column="group")
    absent = [month for month in range(min(present), max(present)) if month not in present]
    remedy = "If business was or will be written then, add it."
    if past := [month for month in absent if month <= book.valuation]:
        yield table.finding("warning", "months-absent", f"There is no premium for {month_names(past)}.", remedy)
    if planned := absent[len(past) :]:
        message = f"The plan has no premium for {month_names(planned)}, so the run-off leaves those months out."
        yield table.finding("info", "planned-months-absent", message, remedy)
    for coverage in book.patterns:
        own = [entry for entry in book.entries if entry.coverage == coverage and entry.cohort.premium]
        usual = sorted(entry.cohort.premium for entry in own)[len(own) // 2] if own else 0
        for entry in own:
            if not usual / _OUTLIER < entry.cohort.premium < usual * _OUTLIER:
                message = f"The premium for {entry.label} is {show(entry.cohort.premium)}; {show(usual)} is usual."
                yield table.finding(
                    "warning", "premium-outlier", message, "Check its units.", entry.index, "annualized_premium"
                )
    if negative := sorted({entry.month for entry in book.written if entry.position.reserve < -0.5}):
        message = f"The reserve is negative for {month_names(negative)}: claims are paid ahead of the premium."
        remedy = "Check the lag factors against the policy term."
        yield Finding(
            severity="warning", code="negative-reserve", message=message, remedy=remedy, exhibit="experience_by_month"
        )


def _units(book: Book) -> Iterator[Finding]:
    """A young book's few claims can be any multiple of the little that is expected, so it is left alone."""
    paid, standard = book.total.paid, book.total.standard_paid
    is_mature = standard > book.total.model_ultimate / _TIMES_APART
    if paid and is_mature and not 1 / _TIMES_APART < paid / standard < _TIMES_APART:
        message = f"Paid claims are {show(paid / standard, 'percent')} of the standard, and may be in other units."
        remedy = "Check that premium and claims are in the same units."
        yield book.experience.finding("warning", "paid-far-from-standard", message, remedy)


def _years(book: Book, flagged: dict[int, Flag]) -> Iterator[Finding]:
    crossing = "have crossed it on the way" if book.listing else "cross it from one underwriting month to another"
    for year, flag in reversed(flagged.items()):
        if flag.course == "in line":
            continue
        stand = "in line with" if flag.now == "in line" else f"{show(abs(flag.position.difference or 0))} {flag.now}"
        message = f"Paid claims for {year} are {stand} the standard model"
        is_open = flag.position.remaining_claims > 0.5
        remedy = "Review its loss ratio and the lag factors."
        if implied := implied_ratio([entry for entry in book.written if entry.year == year], book.valuation):
            remedy = f"Its payments imply a loss ratio of {show(implied, 'percent')}. {remedy}"
        yield Finding(
            severity="warning" if is_open and flag.now == "above" else "info",
            code=f"paid-{flag.course}-standard",
            message=f"{message}, and {crossing}." if flag.course == "across" else f"{message}.",
            remedy=remedy if is_open else None,
            origin=str(year),
            exhibit="monitoring",
        )
