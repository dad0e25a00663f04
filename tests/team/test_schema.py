"""Seeded requests, valid and invalid, made from the OpenAPI schema. None may end in a fault."""

import os
from collections import Counter

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.studies.registry import kinds
from tests.support.api import API, finished, ok
from tests.support.services import postgresql_database
from tests.support.team import team_on

EXAMPLES = int(os.environ.get("TEST_SCHEMA_EXAMPLES", "6"))  # for each operation
# These would end the run's own login, or load the whole industry.
KEPT_OFF = {"user_id": 1, "username": "root", "name": "industry"}


def load_examples(client):
    for kind in kinds():
        ok(client.post(f"{API}/examples/{kind}"))
    for job in ok(client.get(f"{API}/jobs"))["items"]:
        finished(client, job["id"])


@pytest.fixture(scope="module")
def team():
    """On PostgreSQL, the stricter about text and numbers."""
    with postgresql_database() as url, team_on(url, load_examples) as team:
        team.runtime.stopping.set()  # jobs are accepted, but end at their first step
        yield team


def real_values(team):
    """Random ids and names would only ever be not found."""
    studies = ok(team.root.get(f"{API}/studies"))["items"]
    exhibits = [ok(team.root.get(f"{API}/studies/{each['id']}/result"))["exhibits"][0]["key"] for each in studies]
    return {
        "study_id": [each["id"] for each in studies],
        "key": exhibits,
        "name": [table.name for kind in kinds().values() for table in kind.tables[:2]],
        "kind": list(kinds()),
        "format": ["csv", "json", "table"],
        "username": ["viewer"],
        "user_id": [2],
    }


def test_no_request_ends_in_a_fault(team):
    schema, real = schemathesis.openapi.from_dict(team.app.openapi()), real_values(team)
    faults, statuses = {}, Counter()

    def exercise(operation):
        cases = st.one_of([operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode])

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(cases, st.randoms(use_true_random=False))
        def send(case, random):
            for name, value in (case.path_parameters or {}).items():
                if random.random() < 0.8 or str(value) == str(KEPT_OFF.get(name)):
                    case.path_parameters[name] = random.choice(real.get(name, [1]))
            request = requests.Request(**case.as_transport_kwargs(base_url="http://localhost")).prepare()
            headers = {name: value for name, value in request.headers.items() if name == "Content-Type"}
            client = team.sign_in("root") if operation.path.endswith("/sign-out") else team.root
            try:
                answer = client.request(request.method, request.url, content=request.body, headers=headers)
            except Exception as error:
                faults[operation.label] = f"{error!r:.300} from {request.url} {request.body!r:.300}"
                return
            statuses[answer.status_code] += 1
            if answer.status_code >= 500:
                faults[operation.label] = answer.text

        send()

    operations = [each.ok() for each in schema.get_all_operations()]
    for operation in operations:
        exercise(operation)
    print(len(operations), "operations", dict(statuses))
    assert faults == {}
    assert statuses[200] > len(operations)  # the run got past sign-in and validation
    ok(team.root.get(f"{API}/users"))
