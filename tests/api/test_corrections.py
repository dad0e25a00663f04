from tests.support.api import API, ok, refused, result_of, upload
from tests.support.files import EXAMPLES, files_in

CELL = ("statement_year", "part", "item", "origin", "evaluation")


def slips(client, study, **query):
    return [each for each in result_of(client, study, **query)["findings"] if each["code"] == "wrong-cell"]


def test_accepting_a_correction_makes_a_version_and_clears_the_finding(store_client):
    client = store_client
    [study] = upload(client, files_in(EXAMPLES / "reserves-as-printed"))["study_ids"]
    [slip] = slips(client, study)
    body = {key: slip[key] for key in CELL} | {"value": slip["suggested"], "reason": "A digit was lost"}
    assert "from 26 to 226" in ok(client.post(f"{API}/studies/{study}/corrections", json=body))["revision"]["change"]

    assert slips(client, study) == []
    assert slips(client, study, revision=1) == [slip]
    [newest] = [each for each in ok(client.get(f"{API}/companies/1/statements"))["items"] if each["version"] == 2]
    [restated] = ok(client.get(f"{API}/statements/{newest['id']}"))["restated"]
    assert (restated["file"], restated["row"]) == (slip["file"], slip["row"])
    assert restated["correction"] == "Corrected from 26 by local user: A digit was lost"

    ok(client.post(f"{API}/studies/{study}/undo"))
    refused(client.post(f"{API}/studies/{study}/corrections", json=body | {"value": 227}), 409)
    refused(client.post(f"{API}/studies/{study}/corrections", json=body | {"origin": "1066"}))
