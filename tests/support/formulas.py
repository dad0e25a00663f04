"""Works out every exhibit formula on its own, to show that it gives the figure printed beside it."""

import math
import re
import statistics
from decimal import ROUND_HALF_UP, Decimal

from app.exhibits import formulas
from app.studies.assumptions import at_path


def _numbers(arguments):
    flat = [cell for each in arguments for cell in (each if isinstance(each, list) else [each])]
    return [cell for cell in flat if isinstance(cell, int | float)]


def _over(function):
    return lambda *arguments: function(_numbers(arguments))


def _if_error(value, otherwise):
    try:
        return value()
    except (ArithmeticError, TypeError, ValueError):
        return otherwise()


def _round(value, places):
    return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP))


_FUNCTIONS = {
    "ABS": abs,
    "AND": lambda *tests: all(tests),
    "AVERAGE": _over(statistics.fmean),
    "COUNT": _over(len),
    "EXP": math.exp,
    "GEOMEAN": _over(statistics.geometric_mean),
    "IF": lambda test, then, otherwise: then() if test() else otherwise(),
    "IFERROR": _if_error,
    "LN": math.log,
    "MAX": _over(max),
    "MEDIAN": _over(statistics.median),
    "MIN": _over(min),
    "OR": lambda *tests: any(tests),
    "PRODUCT": _over(math.prod),
    "ROUND": _round,
    "SQRT": math.sqrt,
    "SUM": _over(math.fsum),
    "SUMPRODUCT": lambda *runs: sum(math.prod(cell or 0 for cell in cells) for cells in zip(*runs, strict=True)),
}
assert set(_FUNCTIONS) == formulas.FUNCTIONS


def _to_python(source):
    """Spreadsheet operators to Python's, with the arguments of IF and IFERROR left unevaluated."""
    source = re.sub(r"(?<![<>])=", "==", source).replace("<>", "!=").replace("^", "**")
    lazy, pieces = [], []
    for piece in re.split(r"([A-Z]*\(|\)|,)", source):
        if piece.endswith("("):
            lazy.append(piece in ("IF(", "IFERROR("))
        elif piece == ")":
            lazy.pop()
        opens_argument = piece.endswith("(") or piece == ","
        pieces.append(piece + " lambda: " if opens_argument and lazy[-1] else piece)
    return "".join(pieces)


def assert_formulas_hold(result, data, assumptions):
    """Returns how many formulas were checked."""
    given = assumptions.model_dump(mode="json")
    exhibits = {exhibit.key: formulas.Axes(exhibit) for exhibit in result.exhibits}
    assert len(exhibits) == len(result.exhibits), "two exhibits share a key"
    stated = {
        (f"{line}{statement.valuation}/{value.part}", value.item, f"{value.origin}/{value.evaluation}"): value.value
        for statement in data.statements
        for line in ("", f"{formulas.safe_key(statement.line)}/")
        for value in statement.values
    }

    def look_up(reference, exhibit, row):
        if reference.target == "assumption":
            return at_path(given, reference.column)
        if reference.target == "table":
            values = [data.tables[reference.scope].columns[reference.column][i] for i in formulas.table_rows(reference)]
            return values if reference.is_run else values[0]
        if reference.target == "statement":
            return stated[reference.scope, reference.column, reference.row]
        covered = exhibits[reference.scope or exhibit.key].cells(reference, row)
        values = [each.values.get(column.key) for each, column in covered]
        return values if reference.is_run else values[0]

    def check(where, formula, expected, exhibit=None, row=None):
        operands = []

        def operand(reference):
            operands.append(look_up(reference, exhibit, row))
            return f"v[{len(operands) - 1}]"

        try:
            found = eval(_to_python(formulas.rewrite(formula, operand)).strip(), {**_FUNCTIONS, "v": operands})
        except (ArithmeticError, TypeError, statistics.StatisticsError):
            found = None
        except (LookupError, ValueError) as error:
            raise AssertionError(f"{where}: {formula} cannot be worked out: {error!r}") from error
        numbers = isinstance(expected, float) and isinstance(found, int | float)
        agree = math.isclose(found, expected, rel_tol=1e-9, abs_tol=1e-6) if numbers else found == expected
        assert agree, f"{where}: {formula} gives {found}, but the exhibit has {expected}"

    checked = 0
    for exhibit in result.exhibits:
        assert len({row.key for row in exhibit.rows}) == len(exhibit.rows), f"{exhibit.key}: two rows share a key"
        formulas.footnotes(exhibit, result)
        for row in exhibit.rows:
            for column in exhibit.columns:
                if formula := exhibit.formula(row, column):
                    check(f"{exhibit.key}!{column.key}@{row.key}", formula, row.values[column.key], exhibit, row)
                    checked += 1
    for figure in result.key_figures:
        if figure.formula:
            check(figure.label, figure.formula, figure.value)
    return checked
