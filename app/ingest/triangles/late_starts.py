"""Origins that began before a table's first movement, so that their totals to date are unknown."""

from collections.abc import Mapping, Sequence

from app.ingest.cells.grid import Grid
from app.wording import listed

_MATERIAL = 0.1  # the share that other origins moved at the ages that are lacking


def late_origins(moves: Mapping[int, Mapping[int, float]], opening: int, step: int) -> set[int]:
    """The starts of the origins whose first periods precede `opening`, if the others show that those are seldom quiet.

    `moves` gives each origin's movements by month, under the index of its first month.
    """
    early = {start for start in moves if start < opening and any(moves[start].values())}
    others = {start: moved for start, moved in moves.items() if start >= opening and any(moved.values())}
    if not (early and others):
        return set()
    lacking = max(opening - min(early), step)
    soon = [
        sum(abs(each) for month, each in moved.items() if month - start < lacking) for start, moved in others.items()
    ]
    whole = sum(abs(each) for moved in others.values() for each in moved.values())
    seldom_quiet = len(early) > 1 or (len(others) > 2 and all(soon))
    return early if seldom_quiet and sum(soon) > _MATERIAL * whole else set()


def note_late_origins(grid: Grid, origins: Sequence[str], first: int, amount: float) -> None:
    names = listed(origins)
    message = (
        f"The movements start in {first // 100}-{first % 100:02}, but the losses date from {origins[0]}. What moved "
        f"before then is unknown, so {names} and their later {amount:,.0f} were left out of every estimate."
    )
    remedy = (
        "Add the earlier movements, or give those origins' totals to date as a triangle. If nothing moved earlier, add "
        "a row of 0 dated in the first origin."
    )
    grid.note("warning", "origin-missing", message, remedy, origin=origins[0], found=names)
