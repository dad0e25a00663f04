"""Runs of the examples, and their workbooks as a user would change them and LibreOffice would recalculate them."""

import io
import math
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import openpyxl

from app.ingest.reader import read
from app.studies.assumptions import validate, with_changes
from app.studies.exporting import FORMATS, Run
from app.studies.registry import kind_named
from app.studies.running import run_study
from tests.support.files import EXAMPLES, files_in
from tests.support.services import program


def run_of(kind_name, files, changes=None):
    kind = kind_named(kind_name)
    data = read(files, kind.tables)
    assumptions = validate(kind, with_changes(data.assumptions, changes or {}))
    return Run(kind, data, assumptions, run_study(kind, data, assumptions))


@cache
def example(kind_name, folder=None):
    few_trials = {"run.trials": 200} if kind_name == "dfa" else {}
    return run_of(kind_name, files_in(EXAMPLES / (folder or kind_name)), few_trials)


def exported(run):
    """Saved again by openpyxl, a workbook has no cached values, so whatever opens it next must calculate."""
    return openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].render(run)))


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@cache
def _profile():
    """One for this process, as LibreOffice takes seconds to make one."""
    return tempfile.TemporaryDirectory()


def through_libreoffice(folder, contents, format="xlsx"):
    """Each named workbook as LibreOffice saves it."""
    for name, content in contents.items():
        (folder / f"{name}.xlsx").write_bytes(content)
    command = [
        program("soffice", "libreoffice"),
        f"-env:UserInstallation={Path(_profile().name).as_uri()}",
        "--headless",
    ]
    files = [f"{name}.xlsx" for name in contents]
    subprocess.run([*command, "--convert-to", format, "--outdir", "out", *files], cwd=folder, check=True, timeout=600)
    return {name: (folder / "out" / f"{name}.{format}").read_bytes() for name in contents}


def values_of(content):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=True)


def exhibit_sheet(book, result, key):
    number = result.numbers()[key]
    return next(sheet for sheet in book if sheet.title.startswith(f"{number} "))


def exhibit_cell(book, result, key, row, column):
    sheet, exhibit = exhibit_sheet(book, result, key), result.exhibit(key)
    top = 6 if any(each.group for each in exhibit.columns) else 5
    rows, columns = [each.key for each in exhibit.rows], [each.key for each in exhibit.columns]
    return sheet.cell(top + rows.index(row), 2 + columns.index(column))


def assumption_cell(book, path):
    return next(row[1] for row in book["Assumptions"].iter_rows() if row[2].value == path)


def input_behind(book, cell):
    """The cell that a formula's first reference to another sheet points at."""
    sheet, address = re.search(r"'([^']+)'!([A-Z]+\d+)", cell.value).groups()
    return book[sheet][address]


def disagreements(book, result, keys=None):
    """The cells of a calculated workbook that differ from the engine's. `keys` limits it to some exhibits' formulas."""
    found = []
    for exhibit in result.exhibits:
        if keys is not None and exhibit.key not in keys:
            continue
        sheet, first = exhibit_sheet(book, result, exhibit.key), None
        for down, row in enumerate(exhibit.rows):
            first = first or exhibit_cell(book, result, exhibit.key, row.key, exhibit.columns[0].key)
            for across, column in enumerate(exhibit.columns):
                if keys is not None and not exhibit.formula(row, column):
                    continue
                cell = sheet.cell(first.row + down, first.column + across).value
                if not _agrees(cell, row.values.get(column.key, "")):
                    found.append((exhibit.key, row.key, column.key, cell, row.values.get(column.key, "")))
    return found


def _agrees(cell, figure):
    if isinstance(figure, float):
        return isinstance(cell, int | float) and math.isclose(cell, figure, rel_tol=1e-9, abs_tol=1e-6)
    return (cell or "") == ("n/a" if figure is None else figure)
