import pytest

from app.data.dataset import SourceFile
from tests.support.api import API, ok, refused, result_of, upload
from tests.support.dated_books import as_file, monthly_book, year_ends
from tests.support.workbooks import run_of

ROLL = f"{API}/studies/1/roll-forward"


def test_quarters_roll_in_turn_and_the_workbook_keeps_the_year_to_date(client):
    book = monthly_book(5, first=2020)
    upload(client, [as_file(book, year_ends(2023))])
    ok(client.patch(f"{API}/studies/1/assumptions", json={"changes": {"ranges.bootstrap": "never"}}))
    opening = result_of(client, 1)["summary"]["net_selected_ultimate"]
    for date in (202403, 202406, 202409):
        upload(client, [as_file(book, {date})])
    assert ok(client.get(ROLL))["valuations"] == [202403, 202406, 202409]
    assert "not to 202405" in refused(client.post(ROLL, json={"valuation": 202405}), 409)["message"]
    for date in (202403, 202406):
        ok(client.post(ROLL, json={"valuation": date}))
    assert ok(client.get(ROLL))["titles"] == {"202409": "2024 Q3"}
    summary = result_of(client, 1)["summary"]
    assert (summary["valuation"], summary["net_year_to_date_prior"]) == (202406, pytest.approx(opening))

    workbook = SourceFile("close.xlsx", client.get(f"{API}/studies/1/export/xlsx").content)
    restored = run_of("reserves", [workbook])
    assert restored.assumptions.year_start.valuation == 202312
    assert restored.result.summary["net_bridge_exposure"] == pytest.approx(summary["net_bridge_exposure"])
