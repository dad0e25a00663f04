import io

import openpyxl
import pytest

from app.data.dataset import SourceFile
from app.ingest.reader import read
from app.studies.registry import kinds
from tests.support.api import API, result_of, upload
from tests.support.files import EXAMPLES, files_in


def template(client, kind):
    return openpyxl.load_workbook(io.BytesIO(client.get(f"{API}/kinds/{kind}/template").content))


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return SourceFile("filled.xlsx", out.getvalue())


@pytest.mark.parametrize("kind", [kind for kind in kinds().values() if kind.tables], ids=lambda kind: kind.name)
def test_a_template_filled_with_the_example_reads_as_the_example(client, kind):
    book, example = template(client, kind.name), read(files_in(EXAMPLES / kind.name), kind.tables)
    for name, table in example.tables.items():
        sheet = book[name[:31]]
        header = [cell.value for cell in sheet[1]]
        for row in table.rows():
            sheet.append([row.get(column) for column in header])
    filled = read([saved(book)], kind.tables).tables
    assert filled.keys() == example.tables.keys()
    for name, table in example.tables.items():
        assert {column: filled[name].columns[column] for column in table.columns} == table.columns


def test_a_partly_filled_triangle_template_gives_a_review(client):
    book = template(client, "reserves")
    for sheet, cells in {"Net paid": (100, 150, 80), "Net carried": (None, 150, 130)}.items():
        for address, value in zip(("B10", "C10", "B11"), cells, strict=True):
            book[sheet][address] = value
    [study] = upload(client, [saved(book)])["study_ids"]
    summary = result_of(client, study)["summary"]
    assert (summary["net_paid_ultimate"], summary["net_carried"]) == (150 + 80 * 1.5, 280)
