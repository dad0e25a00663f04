"""The paragraphs that say how the indication was reached."""

from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.position import Review

_SCHEDULE_P = (
    "Data. Amounts are loss with defense and cost containment, without adjusting expense, in the units filed "
    "(thousands unless the file says otherwise). Net triangles come from the latest Parts 2 to 4 or, where those are "
    "absent, from Part 1 of successive statements; gross and ceded ones take one diagonal from each Part 1."
)
_TERMS = "Terms. Incurred is paid plus case reserves. The carried ultimate adds the company's bulk and IBNR reserves."
_HEALTH_TERMS = (
    "Terms. A month's incurred claims are its ultimate, and those incurred but not paid are its reserve. A completion "
    "factor is 1 over the chain ladder's factor to ultimate. PMPM is the cost per member per month."
)
_CHAIN_LADDER = (
    "Chain ladder. Unless another is selected, each age-to-age factor is the volume-weighted average of all origins "
    "seen at both ages; a zero counts and a missing cell does not. An origin's ultimate is its latest amount times the "
    "remaining factors and the tail."
)
_TAIL = (
    "Tail. Unless another is selected, it takes the oldest origin to its carried ultimate, and is applied to every "
    "later one. Whatever the company has misjudged beyond the last age then goes unseen. With nothing carried it is 1."
)
_SELECTION = (
    "Selection. The indicated ultimate is a weighted mean of the methods, origin by origin, or a typed override. It "
    "starts as the mean of the paid and incurred chain ladders, or the one that the data allows."
)
_MACK = (
    "Standard errors. Mack's (1993, 1999) distribution-free errors follow the selected average's model, from the "
    "ratios not excluded, and include the tail. They leave out any change of practice, so read them as a floor."
)


def describe_methods(review: Review) -> list[str]:
    filed = any(statement.values and statement.values[0].part != "triangle" for statement in review.book.statements)
    projected = any(position.projections for position in review.positions.values())
    return [
        *([_SCHEDULE_P] if filed else []),
        _HEALTH_TERMS if any(is_lag_book(review.book, basis) for basis in review.positions) else _TERMS,
        *([_CHAIN_LADDER, _TAIL, _SELECTION, _MACK] if projected else []),
    ]
