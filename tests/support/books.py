"""Books for the reserving tests."""

from functools import cache

from app.data.dataset import Dataset, SourceFile
from app.data.statements import Statement, StatementValue, evaluation_at
from app.ingest.reader import read
from app.resources import chainladder_sample
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import run
from tests.support.files import EXAMPLES, files_in
from tests.support.formulas import assert_formulas_hold


@cache
def ham(folder="reserves"):
    return read(files_in(EXAMPLES / folder))


@cache
def sample(name):
    """A data file of the chainladder package."""
    return read([SourceFile(name, chainladder_sample(name).read_bytes())])


def triangles(step=12, first_origin=2001, **rows_by_item):
    """One statement from cumulative rows, oldest origin first; None is a missing cell."""
    values = tuple(
        StatementValue("triangle", item, str(origin), evaluation_at(str(origin), step * lag), float(amount))
        for item, rows in rows_by_item.items()
        for origin, row in enumerate(rows, first_origin)
        for lag, amount in enumerate(row, 1)
        if amount is not None
    )
    return Dataset((Statement("", "", "unspecified", max(value.evaluation for value in values), "triangle", values),))


def reviewed(data, **given):
    """The review, once every one of its formulas is shown to give its figure."""
    assumptions = ReserveAssumptions(**given)
    result = run(data, assumptions)
    assert assert_formulas_hold(result, data, assumptions)
    return result


def finding(result, code):
    return next(each for each in result.findings if each.code == code)
