"""The answer in words and key figures, with the methods and judgements behind it."""

from typing import Any

from app.exhibits.build import ratio
from app.exhibits.formats import in_words, show
from app.exhibits.model import Exhibit, KeyFigure, Selection
from app.studies.stop_loss.book import Book, by_year, implied_ratio, position_of
from app.studies.stop_loss.exhibits.basis import lag_factor, loss_ratio
from app.studies.stop_loss.exhibits.models import figures
from app.studies.stop_loss.exhibits.monitoring import Flag
from app.studies.stop_loss.months import last_day, month_end_name
from app.wording import listed

_FAR = 0.1
METHODS = [
    "Each underwriting month is expected to cost its premium times the loss ratio: the model ultimate. The lag factor "
    "at its duration says how much of that should have been paid, and the rest is its remaining claims. The standard "
    "model adds these to the payments expected; the experience model adds them to the payments made, which is "
    "Bornhuetter-Ferguson on paid claims.",
    "Some of the remaining claims belong to premium that has not been collected. That premium offset is taken off to "
    "give the reserve, which is the same in both models and moves only with premium, loss ratio, lag factors and time. "
    "The approach is that of James Shah's paper on monitoring medical stop-loss business.",
]


def verdict(book: Book) -> str:
    total = book.total
    size = f"{'minus ' if total.reserve < 0 else ''}{in_words(total.reserve)}"
    if book.open_ended:
        asked = listed(f"the {each.coverage} lag at duration {each.oldest}" for each in book.open_ended)
        return (
            f"The reserve at {month_end_name(book.valuation)} is uncertain, and may be far above {size}: that figure "
            f"takes the oldest month as fully paid, which this book is too young to show. "
            f"It needs {asked}, or a lag table."
        )
    words = f"The reserve at {month_end_name(book.valuation)} is {size}."
    if total.difference is None or not total.premium:
        return words
    projected = show(ratio(total.projected_ultimate, total.premium), "percent")
    model = show(total.model_ultimate / total.premium, "percent")
    gap = f"{in_words(total.difference)} {'above' if total.difference > 0 else 'below'}"
    stand = gap if abs(total.difference) >= 0.5 else "level with"
    ratios = f"a projected loss ratio of {projected} against {model}"
    return f"{words} Paid claims are {stand} the standard model, for {ratios}."


def beside_verdict(book: Book, revised: Exhibit) -> list[str]:
    """The reserve that payments imply, where it is far from the model's, which no payment can move."""
    implied, reserve = revised.value("total", "implied_reserve"), book.total.reserve
    if book.open_ended or not isinstance(implied, float) or implied <= 0 or abs(implied - reserve) <= _FAR * reserve:
        return []
    return [f"At the loss ratios that payments imply, the reserve would be {in_words(implied)}."]


def summary(book: Book, flagged: dict[int, Flag], bridge: Exhibit, revised: Exhibit) -> dict[str, Any]:
    years: dict[int, dict[str, Any]] = {
        year: {**figures(position_of(entries)), "stands": None, "has_run": None}
        | {"implied_loss_ratio": implied_ratio(entries, book.valuation)}
        for year, entries in by_year(book.written).items()
    }
    for year, flag in flagged.items():
        years[year] |= {"stands": flag.now, "has_run": flag.course}
    whole = {key: value for key, value in figures(book.total).items() if key != "lag_factor"}
    return {
        "valuation_date": last_day(book.valuation).isoformat(),
        **whole,
        "implied_reserve": revised.value("total", "implied_reserve"),
        "is_uncertain": bool(book.open_ended),
        "by_year": years,
        "by_coverage": {
            coverage: figures(position_of([entry for entry in book.written if entry.coverage == coverage]))
            for coverage in book.patterns
        },
        "movement": {row.key: row.values["amount"] for row in bridge.rows},
    }


def key_figures(by_year: Exhibit) -> list[KeyFigure]:
    shown = ("reserve", "remaining_claims", "premium_offset", "projected_ultimate", "projected_loss_ratio")
    columns = {column.key: column for column in by_year.columns}
    return [
        KeyFigure(
            label=columns[key].title,
            value=by_year.value("total", key),
            format=columns[key].format,
            formula=f"[{by_year.key}!{key}@total]",
        )
        for key in shown
    ]


def selections(book: Book) -> list[Selection]:
    given, found = book.assumptions, []
    for year in sorted(given.loss_ratios):
        found += loss_ratio(book, year, "specific").selections(f"Loss ratio, {year}")
    for year in sorted(given.aggregate_loss_ratios):
        found += loss_ratio(book, year, "aggregate").selections(f"Aggregate loss ratio, {year}")
    for coverage, pattern in book.patterns.items():
        name, reason = f"{coverage.title()} lag", given.lags.of(coverage).reason or None
        if pattern.basis == "derived":
            found.append(Selection(label=f"{name} factors", selected="Derived", format="text", reason=reason))
        if pattern.known_at is not None:
            label, known = f"{name} at duration {pattern.known_at}", given.lags.of(coverage).oldest_lag
            found.append(Selection(label=label, selected=known, format="factor:4", reason=reason))
        for duration in sorted(pattern.typed):
            found += lag_factor(book, pattern, duration).selections(f"{name} factor at duration {duration}")
    return found
