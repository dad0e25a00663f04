"""Running the studies of health business, and comparing them with their printed exhibits."""

import csv

from app.ingest.reader import read
from app.studies.assumptions import validate, with_changes
from app.studies.registry import kind_named
from app.studies.running import run_study
from tests.support.files import EXAMPLES, EXPECTED, files_in, text_file
from tests.support.formulas import assert_formulas_hold


def health_files(example=None, **texts):
    """An example's files, with some tables replaced by the given text, or removed by None."""
    kept = [file for file in files_in(EXAMPLES / example) if file.name[:-4] not in texts] if example else []
    return [*kept, *(text_file(f"{name}.csv", text) for name, text in texts.items() if text is not None)]


def checked_run(name, files, changes=None):
    """The result, once every formula in it has been seen to give its figure."""
    kind = kind_named(name)
    data = read(files, kind.tables)
    assumptions = validate(kind, with_changes(data.assumptions, changes or {}))
    assumptions = kind.written_out(data, assumptions) if kind.written_out else assumptions
    result = run_study(kind, data, assumptions)
    assert assert_formulas_hold(result, data, assumptions)
    return result


def codes(result):
    return {finding.code for finding in result.findings}


def assert_as_printed(exhibit, case, name, scale=1):
    """Amounts within 1, and ratios within half the last printed digit. Returns how many cells were compared."""
    with open(EXPECTED / case / f"{name}.csv") as file:
        (_, *columns), *rows = csv.reader(file)
    for key, *cells in rows:
        for column, text in zip(columns, cells, strict=True):
            found, decimals = exhibit.value(key, column), len(text.partition(".")[2])
            if not text or column == "duration_months":
                assert found == (int(text) if text else None)
                continue
            gap = abs(found / (1 if decimals else scale) - float(text))
            assert gap <= (0.5 * 10**-decimals if decimals else 1) + 1e-9, (name, key, column, found, text)
    return len(rows) * len(columns)
