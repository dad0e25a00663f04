"""The store, through the API, on both databases."""

import pytest
from sqlalchemy import func, select

from app.data.dataset import SourceFile
from app.db.models import Base
from app.services.uploads import statement_versions
from tests.support.api import API, as_upload, ok, refused, result_of, upload
from tests.support.files import EXAMPLES, files_in, text_file

PRINTED = files_in(EXAMPLES / "reserves-as-printed")
PAID = text_file("paid.csv", "origin,age,paid\n2020,12,100\n2020,24,150\n2021,12,80\n")
REPORTED = text_file("reported.csv", "origin,age,reported\n2020,12,140\n2020,24,154\n2021,12,120\n")


def row_counts(client):
    with client.app.state.runtime.database.reading() as db:
        return {table.name: db.scalar(select(func.count()).select_from(table)) for table in Base.metadata.sorted_tables}


def test_next_years_statement_adds_to_the_history(store_client):
    [study] = upload(store_client, PRINTED[:9])["study_ids"]
    assert upload(store_client, PRINTED[9:])["study_ids"] == [study]

    assert result_of(store_client, study)["summary"]["gross_redundancy"] == pytest.approx(-11529.77195501, rel=1e-6)
    assert "2000" in result_of(store_client, study, revision=1)["title"]
    [company] = ok(store_client.get(f"{API}/companies"))["items"]
    statements = ok(store_client.get(f"{API}/companies/{company['id']}/statements"))["items"]
    assert [each["valuation"] // 100 for each in statements] == list(range(2001, 1991, -1))


def test_the_same_file_twice_adds_nothing(store_client):
    upload(store_client, PRINTED[-2:])
    before = row_counts(store_client)
    again = ok(store_client.post(f"{API}/uploads", files=as_upload(PRINTED[-2:])), 200)
    assert {each["outcome"] for each in again["statements"]} == {"already stored"}
    assert row_counts(store_client) == before


def test_a_changed_statement_is_a_version_that_shows_what_was_restated(store_client):
    slipped = PRINTED[6]
    upload(store_client, [slipped])
    mended = SourceFile(slipped.name, slipped.content.replace(b"\t26\t", b"\t226\t"))
    [received] = upload(store_client, [mended])["statements"]

    assert (received["outcome"], received["version"]) == ("restated", 2)
    statement = ok(store_client.get(f"{API}/statements/{received['statement_id']}"))
    [change] = statement["restated"]
    assert (change["item"], change["origin"], change["before"], change["value"]) == ("dcc_case_ceded", "1993", 26, 226)
    assert change["file"] == "ham-1998.txt"
    assert ok(store_client.get(f"{API}/statements/{statement['previous_id']}"))["version"] == 1


def test_a_second_triangle_joins_the_first(store_client):
    upload(store_client, [PAID], company="Example Mutual")
    [study] = upload(store_client, [REPORTED], company="example mutual")["study_ids"]
    summary = result_of(store_client, study)["summary"]
    assert summary["net_paid_ultimate"] == pytest.approx(150 + 80 * 1.5)
    assert summary["net_incurred_ultimate"] == pytest.approx(154 + 120 * 1.1)


def test_one_bad_file_stores_nothing_and_is_named(store_client):
    before = row_counts(store_client)
    bad = text_file("bad.csv", "origin,age,paid\n2020,12,100\n2020,24,lots\n2021,12,80\n")
    error = refused(store_client.post(f"{API}/uploads", files=as_upload([PRINTED[0], bad])))
    assert [error["findings"][0][key] for key in ("file", "row", "column")] == ["bad.csv", 3, 3]
    assert row_counts(store_client) == before


def test_a_failure_half_way_stores_nothing(store_client, monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    before = row_counts(store_client)
    monkeypatch.setattr(statement_versions, "update_reviews", fail)
    with pytest.raises(OSError, match="disk"):
        upload(store_client, PRINTED[:2])
    assert row_counts(store_client) == before


def test_an_upload_keeps_its_bytes_and_each_value_its_cell(store_client):
    receipt = upload(store_client, [PAID])
    assert store_client.get(f"{API}/uploads/{receipt['id']}/files/1").content == PAID.content
    values = ok(store_client.get(f"{API}/statements/{receipt['statements'][0]['statement_id']}/values"))["items"]
    assert {(each["value"], each["row"], each["column"]) for each in values} == {(100, 2, 3), (150, 3, 3), (80, 4, 3)}


def test_companies_with_one_name_stay_apart_and_are_paged(store_client):
    header = "GRCODE,GRNAME,AccidentYear,DevelopmentYear,DevelopmentLag,IncurLoss_B,CumPaidLoss_B,BulkLoss_B\n"
    rows = "".join(f"{code},Same 100% Name,1997,1997,1,90,40,10\n" for code in (11, 12, 13))
    upload(store_client, [text_file("cas.csv", header + rows)])
    page = ok(store_client.get(f"{API}/companies", params={"limit": 2, "offset": 2, "search": "100%"}))
    assert (page["total"], [company["code"] for company in page["items"]]) == (3, ["13"])
    assert ok(store_client.get(f"{API}/companies", params={"search": "S%e"}))["total"] == 0


def test_a_review_with_selections_waits_for_its_owner_to_take_new_data(client):
    [study] = upload(client, PRINTED[:9])["study_ids"]
    ok(client.patch(f"{API}/studies/{study}/assumptions", json={"changes": {"commentary": "Reviewed."}}))
    upload(client, PRINTED[9:])
    assert "2000" in result_of(client, study)["title"]

    moved = ok(client.post(f"{API}/studies/{study}/latest-statements"))
    assert moved["assumptions"]["commentary"] == "Reviewed."
    assert "2001" in result_of(client, study)["title"]


def test_pasted_triangles_are_not_taken_for_restatements_of_each_other(client):
    texts = [PAID.content.decode(), PAID.content.decode().replace("150", "160")]
    receipts = [ok(client.post(f"{API}/uploads", data={"text": text})) for text in texts]
    assert [receipt["statements"][0]["outcome"] for receipt in receipts] == ["added", "added"]
    assert "company-unnamed" in {finding["code"] for finding in receipts[0]["findings"]}


def test_two_clients_files_of_one_name_are_not_one_company(client):
    other = text_file("paid.csv", "origin,age,paid\n2020,12,700\n2020,24,950\n2021,12,810\n")
    mended = text_file("paid.csv", other.content.decode().replace("810", "801"))
    filed = [upload(client, [file])["statements"][0] for file in (PAID, other, mended, PAID)]
    assert [(each["company_name"], each["outcome"]) for each in filed] == [
        ("paid", "added"),
        ("paid (2)", "added"),
        ("paid (2)", "restated"),
        ("paid", "already stored"),
    ]


def test_the_layout_that_was_read_is_kept_with_the_upload(client):
    sheet = text_file("motor.csv", "Paid losses\n\nYear,12,24\n2020,100,150\n2021,110,\n")
    upload_id = upload(client, [sheet])["id"]
    [layout] = ok(client.get(f"{API}/uploads/{upload_id}"))["layouts"]
    assert (layout["file"], layout["range"], layout["header_row"]) == ("motor.csv", "A3:C5", 3)
    assert {"origins": "2020 to 2021", "ages": "12 to 24"}.items() <= {
        each["about"]: each["read_as"] for each in layout["evidence"]
    }.items()
    assert "A3:C5" in client.get(f"/uploads/{upload_id}").text
