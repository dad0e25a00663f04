"""Charts drawn from triangle exhibits."""

from app.exhibits import charts
from app.exhibits.model import Chart, Exhibit

_AGES_DRAWN = 4


def by_age_chart(exhibit: Exhibit, title: str) -> list[Chart]:
    """The first few ages as lines across the origins, where a change of practice shows; none without a history."""
    drawn = [
        column.key
        for column in exhibit.columns[:_AGES_DRAWN]
        if sum(row.values.get(column.key) is not None for row in exhibit.rows) > 1
    ]
    return [charts.of_columns(exhibit.key, title, exhibit, drawn)] if drawn else []
