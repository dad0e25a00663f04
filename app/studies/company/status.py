"""Where the work on each line stands."""

from typing import Any

from app.data.statements import line_title
from app.exhibits.build import ExhibitBuilder, Part
from app.exhibits.model import Column, Result
from app.studies.company.insurer import Insurer
from app.studies.company.lines import LineReview
from app.studies.company.reserves import SECTION
from app.wording import capital

_COLUMNS = [
    Column(key="status", title="Status", format="text"),
    Column(key="selections", title="Selections", format="text"),
    Column(key="open_findings", title="Open findings", format="count"),
]


def line_status(insurer: Insurer, basis: str) -> Part:
    """Each line's verdict on the leading basis, whose selections it has, and its warnings. Also under `lines`."""
    table = ExhibitBuilder("line_status", "Status of each line", SECTION, "Line", *_COLUMNS)
    by_line = {}
    for review in insurer.lines:
        cells = {"status": _status(review, basis), "selections": review.selections}
        by_line[review.line] = cells | {"open_findings": len(review.open_findings)}
        table.add(review.key, review.title, cells | {"open_findings": len(review.open_findings)})
    for review, why in insurer.left_out.items():
        table.add(review.key, review.title, {"status": f"Left out: {why}"})
    return Part([table.done()], summary={"lines": by_line})


def with_open_findings(result: Result) -> Result:
    """A company's result, with each line's count of open findings less those that are answered."""
    lines: Any = result.summary["lines"]
    warnings = [each for each in result.findings if each.is_open_warning]
    counts = {
        line: sum(each.line == line and each.message.startswith(f"{line_title(line)}: ") for each in warnings)
        for line in lines
    }
    table = result.exhibit("line_status")
    counted = [
        row.model_copy(update={"values": row.values | {"open_findings": float(count)}})
        for row, count in zip(table.rows, counts.values(), strict=False)  # the lines left out come last
    ]
    recounted = table.model_copy(update={"rows": [*counted, *table.rows[len(counted) :]]})
    summary = result.summary | {"lines": {line: lines[line] | {"open_findings": counts[line]} for line in lines}}
    exhibits = [recounted if each is table else each for each in result.exhibits]
    return result.model_copy(update={"summary": summary, "exhibits": exhibits})


def _status(review: LineReview, basis: str) -> str:
    if review.figure(f"{basis}_indicated_reserve") is None:
        return "No estimate" if review.figure(f"{basis}_carried_reserve") is None else "No estimate: taken at carried"
    standing = review.says(f"{basis}_standing") or "nothing carried to compare"
    return capital(standing) + (", but uncertain" if review.is_uncertain(basis) else "")
