"""The CAS Loss Reserve Database, in the headers of either release."""

import re
from collections import defaultdict

from app.data.statements import Statement, StatementValue
from app.ingest.cells.grid import Grid, squash
from app.ingest.cells.headers import Header, data_rows, find_header
from app.ingest.cells.numbers import read_numbers, read_required
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_AGE_MONTHS, MAX_COMPANY, MAX_LINE

_LOSSES = {
    "incurloss": ("incurred", "loss_dcc_incurred_net"),
    "cumpaidloss": ("paid", "loss_dcc_paid_net"),
    "bulkloss": ("bulk", "loss_dcc_bulk_net"),
}
_PREMIUMS = {
    "earnedpremdir": "premium_earned_gross",
    "earnedpremceded": "premium_earned_ceded",
    "earnedpremnet": "premium_earned_net",
}
_KEYS = ("grcode", "grname", "accidentyear", "developmentyear", "developmentlag", "lob")
_SUFFIXES = {"b": "ppauto", "c": "comauto", "d": "wkcomp", "f2": "medmal", "h1": "othliab", "r1": "prodliab"}
_MEASURE = re.compile(f"({'|'.join([*_LOSSES, *_PREMIUMS])})([a-z]\\d?)?")


def _name_of(caption: str) -> str | None:
    name = re.sub("^incurredloss(es)?", "incurloss", squash(caption))
    measure = _MEASURE.fullmatch(name)
    return measure[1] if measure else name if name in _KEYS else None


def read_cas(grid: Grid) -> list[Statement] | None:
    header = find_header(grid, _name_of, ("grcode", "accidentyear"))
    if header is None or not header.columns.keys() & _LOSSES:
        return None
    at = header.columns
    rows = data_rows(grid, header.row, [at["grcode"]])
    if not rows:
        return []
    code_cells = grid.column(at["grcode"], rows)
    codes = code_cells.labels(MAX_COMPANY)
    code_cells.refuse_texts({""} & set(codes), "empty-cell", "GRCODE is empty.", "Give the company's code.")
    names = grid.column(at["grname"], rows).labels(MAX_COMPANY) if "grname" in at else codes
    lines = grid.column(at["lob"], rows).names(MAX_LINE) if "lob" in at else [_line(grid, header)] * len(rows)
    years = read_required(grid.column(at["accidentyear"], rows), "year", FIRST_YEAR, LAST_YEAR)
    evaluations = _evaluations(grid, header, rows, years)
    valuation = min(((grid.options.valuation() or max(years) * 100 + 12) - 12) // 100 * 100 + 12, max(evaluations))

    books: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, book in enumerate(zip(codes, lines, strict=True)):
        books[book].append(index)
    figures = {name: read_numbers(grid.column(at[name], rows)) for name in (*_LOSSES, *_PREMIUMS) if name in at}
    origins = list(map({year: str(year) for year in set(years)}.__getitem__, years))
    places = [row + grid.first_row for row in rows]
    file, sheet, make = grid.file, grid.sheet, tuple.__new__  # three times as quick as the keyword constructor

    statements = []
    for (code, line), indexes in books.items():
        values: list[StatementValue] = []
        for name, amounts in figures.items():
            column, known = at[name] + 1, [i for i in indexes if amounts[i] is not None]
            if name in _LOSSES:
                (part, item), dated = _LOSSES[name], [(i, evaluations[i]) for i in known]
            else:
                # Premium repeats on every row of its year. One that differs is kept, and so refused as a conflict.
                # Rows after the valuation have no say in it.
                stood = {years[i] for i in known if evaluations[i] <= valuation}
                known = [i for i in known if evaluations[i] <= valuation or years[i] not in stood]
                first = {(years[i], amounts[i]): i for i in reversed(known)}
                part, item, dated = (
                    "detail",
                    _PREMIUMS[name],
                    [(i, years[i] * 100 + 12) for i in sorted(first.values())],
                )
            values += [
                make(StatementValue, (part, item, origins[i], when, amounts[i], file, sheet, places[i], column, None))
                for i, when in dated
            ]
        name = names[indexes[0]] or code
        statements.append(Statement(code, name, line or "unspecified", valuation, "cas", tuple(values), "thousands"))
    return statements


def _evaluations(grid: Grid, header: Header, rows: list[int], years: list[int]) -> list[int]:
    at, longest = header.columns, MAX_AGE_MONTHS // 12
    if "developmentyear" in at:
        cells = grid.column(at["developmentyear"], rows)
        ends = read_required(cells, "year", FIRST_YEAR, LAST_YEAR)
        odd = (i for i, (year, end) in enumerate(zip(years, ends, strict=True)) if not 0 <= end - year < longest)
        cause = "The development year {} is before its accident year, or too long after it."
        cells.refuse(odd, "impossible-age", cause, "Correct one of the two years.")
    elif "developmentlag" in at:
        lags = read_required(grid.column(at["developmentlag"], rows), "lag", 1, longest)
        ends = [year + lag - 1 for year, lag in zip(years, lags, strict=True)]
    else:
        message = "There is neither a DevelopmentYear nor a DevelopmentLag column."
        raise grid.error("missing-column", message, "Add one of them.", header.row)
    return [end * 100 + 12 for end in ends]


def _line(grid: Grid, header: Header) -> str:
    """Without a LOB column, the suffix of the captions or the name of the file tells the line."""
    for caption in grid.rows[header.row]:
        if (measure := _MEASURE.fullmatch(squash(caption))) and measure[2] in _SUFFIXES:
            return _SUFFIXES[measure[2]]
    return next((line for line in _SUFFIXES.values() if line in squash(grid.name)), "unspecified")
