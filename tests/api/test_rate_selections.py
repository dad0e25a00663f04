import pytest

from tests.support.api import API, ok, refused, result_of

URL = f"{API}/studies/1/rate-selections"


@pytest.fixture(autouse=True)
def filing(client):
    ok(client.post(f"{API}/examples/rate-level"))


def listed(client):
    return {each["key"]: each for each in ok(client.get(URL))["values"]}


def select(client, key, value, reason=None, **more):
    return client.patch(URL, json={"selections": {key: {"value": value, "reason": reason}}, **more})


def indicated(client):
    return result_of(client, 1)["summary"]["indicated_change"]


def test_a_selection_is_withdrawn_made_again_and_kept_in_the_history(client):
    tail = listed(client)["tail:medical"]
    assert (tail["computed"], tail["selected"], tail["topic"]) == (1.1944, 1.1169, "main")
    ok(select(client, "tail:medical", None))
    assert (indicated(client), listed(client)["tail:medical"]["reason"]) == (0.9635, None)
    study = ok(select(client, "tail:medical", 1.1169, "Eight years"))
    assert indicated(client) == 0.9257
    assert study["assumptions"]["development"]["selected_tail"] == {"medical": 1.1169}
    assert (study["revision"]["change"], study["revision"]["reason"]) == (
        "Selected 1.1169 for “Medical tail”",
        "Eight years",
    )
    assert ok(select(client, "tail:medical", 1.1169, "Eight years"))["revision"]["number"] == 3


def test_withdrawing_one_coefficient_keeps_the_others(client):
    ok(select(client, "coefficient:medical_incurred:b", None))
    assert [listed(client)[f"coefficient:medical_incurred:{letter}"]["selected"] for letter in "abc"] == [
        0.030086,
        None,
        0.098951,
    ]
    ok(
        client.patch(
            URL, json={"selections": {f"coefficient:medical_incurred:{letter}": {"value": None} for letter in "ac"}}
        )
    )
    assert indicated(client) == 0.9238


def test_a_new_curve_drops_the_old_ones_coefficients(client):
    ok(select(client, "coefficient:medical_paid:a", 0.34, "Trial"))
    curve = f"{API}/studies/1/rate-curves/medical_paid"
    ok(client.put(curve, json={"form": "power"}))
    assert [each["selected"] for key, each in listed(client).items() if "coefficient:medical_paid" in key] == [
        None,
        None,
    ]
    ok(client.put(curve, json={"form": None}))
    assert listed(client)["factor:medical_paid:1"]["computed"] == 1.3365
    assert refused(client.put(curve, json={"form": "log_polynomial"}))["findings"][0]["field"] == "degree"
    ok(client.put(curve, json={"form": "log_polynomial", "degree": 5}))
    assert indicated(client) == 0.9257


def test_what_cannot_be_selected_is_refused_and_saves_nothing(client):
    for key, value, reason, code in [
        ("tail:indemnity", 1.05, None, "reason-needed"),
        ("tail:indemnity", -1, "Why", "invalid-selection"),
        ("tail:dental", 1.05, "Why", "invalid-selection"),
        ("coefficient:medical_paid:f", -1, "Why", "curve-does-not-fit"),
    ]:
        assert refused(select(client, key, value, reason))["findings"][0]["code"] == code
    refused(select(client, "tail:medical", None, base_revision=7), 409)
    refused(client.put(f"{API}/studies/1/rate-curves/main", json={"form": "power"}), 404)
    assert ok(client.get(f"{API}/studies/1"))["latest_revision"] == 1
    [review] = ok(client.post(f"{API}/examples/reserves"))["study_ids"]
    refused(client.get(f"{API}/studies/{review}/rate-selections"), 404)


def test_every_topic_has_its_page(client):
    for topic in ok(client.get(URL))["topics"]:
        assert 'name="reasons.' in client.get(f"/studies/1/rate-selections/{topic['key']}").text
    assert client.get("/studies/1/rate-selections/nothing").status_code == 404
