import csv
import io
import tomllib

import pytest

from tests.support.api import API, ok, refused, result_of


@pytest.fixture
def study(client):
    return f"{API}/studies/{ok(client.post(f'{API}/examples/reserves'))['study_ids'][0]}"


def comment(client, study, text, **body):
    return client.patch(f"{study}/assumptions", json={"changes": {"commentary": text}, **body})


def test_json_and_csv_give_the_same_figures(client, study):
    first = ok(client.get(f"{study}/result"))["exhibits"][0]
    rows = list(csv.DictReader(io.StringIO(client.get(f"{study}/export/csv").content.decode("utf-8-sig"))))
    written = {(row["row"], row["column"]): row["value"] for row in rows if row["exhibit"] == first["key"]}
    figures = [(row["key"], *cell) for row in first["rows"] for cell in row["values"].items() if type(cell[1]) is float]
    assert figures
    assert all(float(written[row, column]) == value for row, column, value in figures)
    assert len(client.get(f"{study}/exhibits/{first['key']}/csv").text.splitlines()) == len(first["rows"]) + 1


def test_undo_walks_back_and_keeps_every_revision(client, study):
    for text in ("one", "two", "three"):
        ok(comment(client, study, text, reason=f"because {text}"))
    assert [ok(client.post(f"{study}/undo"))["assumptions"]["commentary"] for _ in range(2)] == ["two", "one"]
    ok(comment(client, study, "four"))
    assert [ok(client.post(f"{study}/undo"))["assumptions"]["commentary"] for _ in range(2)] == ["one", ""]
    refused(client.post(f"{study}/undo"), 409)

    assert ok(client.post(f"{study}/revisions/4/restore"))["assumptions"]["commentary"] == "three"
    revisions = ok(client.get(f"{study}/revisions"))["items"]
    assert (len(revisions), revisions[-2]["reason"]) == (10, "because one")


def test_an_edit_of_an_overtaken_revision_is_a_conflict(client, study):
    ok(comment(client, study, "mine", base_revision=1))
    refused(comment(client, study, "theirs", base_revision=1), 409)
    assert ok(client.get(study))["assumptions"]["commentary"] == "mine"


@pytest.mark.parametrize("changes", [{"valuation_year": "soon"}, {"no_such": 1}, {"valuation_year": 1900}])
def test_an_unusable_assumption_is_refused_and_not_stored(client, study, changes):
    assert refused(client.patch(f"{study}/assumptions", json={"changes": changes}))["findings"]
    assert ok(client.get(study))["latest_revision"] == 1


def test_revisions_compare_and_copy(client, study):
    ok(client.patch(f"{study}/assumptions", json={"changes": {"valuation_year": 2000}}))
    compared = ok(client.get(f"{study}/comparison", params={"before": 1, "after": 2}))
    assert [(each["path"], each["after"]) for each in compared["assumptions"]] == [("valuation_year", 2000)]
    assert any(figure["change"] for figure in compared["figures"])
    assert tomllib.loads(client.get(f"{study}/assumptions.toml").text)["valuation_year"] == 2000

    copy = ok(client.post(f"{study}/copies", json={"changes": {"valuation_year": None}}), 201)
    assert result_of(client, copy["id"])["summary"]["net_carried"] == 203417


def test_deleting_archives(client, study):
    ok(client.delete(study))
    assert ok(client.get(f"{API}/studies"))["total"] == 0
    assert ok(client.get(f"{API}/studies", params={"archived": True}))["total"] == 1
    assert ok(client.get(f"{study}/result"))["summary"]["net_carried"] == 203417


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/studies/99", 404),
        ("/studies/x", 422),
        (f"/studies/{2**70}", 422),
        ("/nowhere", 404),
        ("/studies?limit=0", 422),
    ],
)
def test_every_error_has_one_shape(client, path, status):
    assert set(refused(client.get(API + path), status)) == {"status", "code", "message", "findings"}


def test_every_json_route_has_a_typed_answer(client):
    schema = ok(client.get("/openapi.json"))
    operations = [operation for path in schema["paths"].values() for operation in path.values()]
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    for operation in operations:
        for response in operation["responses"].values():
            json = response.get("content", {}).get("application/json")
            assert json is None or json.get("schema") or response["description"] == "The file.", operation[
                "operationId"
            ]
