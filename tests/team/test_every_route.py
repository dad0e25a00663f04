"""The routes come from the application, so a new one is tested from the day that it is added."""

import re
from typing import NamedTuple

import pytest
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel
from sqlalchemy import insert

from app.db.models import Job
from tests.support.api import API, ok, upload
from tests.support.team import PASSWORD, TRIANGLE, contents, team_on

SECRET = "Zanzibar"  # in every name of workspace 1
OPEN = {"/healthz", "/openapi.json", "/docs", "/assets/{name}", "/static-offline-docs", "/sign-in", f"{API}/sign-in"}
# What anyone may do to their own account.
OWN_ACCOUNT = re.compile(rf"({API})?/(sign-out|account|account/\w+|tokens)")
SERVER_ADMINISTRATION = re.compile(rf"({API})?/(users.*|account-events)")
VALUES = {
    "format": "csv",
    "kind": "reserves",
    "username": "analyst",
    "name": "reserves",
    "password": PASSWORD,
    "role": "administrator",
}


class Route(NamedTuple):
    method: str
    path: str
    details: object

    @property
    def url(self):
        """Every record of workspace 1 has the id 1."""
        return re.sub(r"{(\w+)[^}]*}", lambda match: VALUES.get(match[1], "1"), self.path)

    @property
    def names_a_record(self):
        return "_id}" in self.path

    def call(self, client, **headers):
        """With the required fields that we have values for, so that a refusal is not for their lack."""
        dependant = getattr(self.details, "dependant", None)
        query = {field.alias: VALUES.get(field.alias, "1") for field in _queries(dependant)}
        models = [field.field_info.annotation for field in dependant.body_params] if dependant else []
        body = {"data": VALUES} if self.method != "GET" else {}
        if self.path.startswith(API) and models and isinstance(models[0], type) and issubclass(models[0], BaseModel):
            fields = models[0].model_fields
            body = {"json": {name: VALUES.get(name, 1) for name, field in fields.items() if field.is_required()}}
        return client.request(self.method, self.url, params=query, headers=headers, **body)


def _queries(dependant):
    """The required ones, and any that can name a record."""
    if dependant:
        yield from (
            each for each in dependant.query_params if each.field_info.is_required() or each.alias.endswith("_id")
        )
        for inner in dependant.dependencies:
            yield from _queries(inner)


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    def work(client):
        upload(client, [TRIANGLE], company=SECRET)

    with team_on(f"sqlite:///{tmp_path_factory.mktemp('routes')}/team.sqlite3", work) as team:
        job = {"task": "simulate", "arguments": {}, "author": SECRET, "state": "done"}
        team.change(insert(Job).values(workspace_id=1, **job))
        ok(team.root.patch(f"{API}/workspaces/1", json={"name": SECRET}))
        ok(team.root.post(f"{API}/tokens", json={"name": SECRET}))
        ok(team.analyst.post(f"{API}/studies/1/revisions/1/sign-off", json={"action": "submit", "comment": SECRET}))
        for name in ("viewer", "reviewer", "administrator", "outsider"):
            getattr(team, name)
        yield team


@pytest.fixture(scope="module")
def routes(team):
    found = [
        Route(method, route.path, route)
        for route in iter_route_contexts(team.app.routes)
        for method in sorted((route.methods or {"GET"}) - {"HEAD"})
    ]
    documented = {(method.upper(), path) for path, item in team.app.openapi()["paths"].items() for method in item}
    assert documented <= {(route.method, re.sub(r":\w+}", "}", route.path)) for route in found}
    assert {"/studies/{study_id}", f"{API}/jobs/{{job_id}}/cancel"} <= {route.path for route in found}
    return [route for route in found if route.path not in OPEN]


@pytest.fixture(autouse=True)
def nothing_changes(team):
    busy = "logins", "api_tokens"  # they note their last use
    before = contents(team.runtime.database, busy)
    yield
    assert contents(team.runtime.database, busy) == before


def unexpected(routes, client, expected, **headers):
    answers = ((route, route.call(client, **headers)) for route in routes)
    return [(route.method, route.path, answer.status_code) for route, answer in answers if not expected(route, answer)]


@pytest.mark.parametrize(
    "headers", [{}, {"Authorization": "Bearer rr_unknown"}, {"Cookie": "reserve_review_login=unknown"}]
)
def test_the_anonymous_are_refused(team, routes, headers):
    def refused(route, answer):
        if route.method == "GET" and not route.path.startswith(API):
            return answer.status_code == 303 and answer.headers["location"].startswith("/sign-in")
        return answer.status_code == 401

    assert unexpected(routes, team.visitor(), refused, **headers) == []


def test_another_workspaces_administrator_is_refused_every_record(team, routes):
    def refused(route, answer):
        if answer.status_code == 404:  # and it must be the record that is missing, not some other part of the address
            return re.search(r"There is no [a-z ]+ 1\.", answer.text) and SECRET not in answer.text
        return answer.status_code == 403

    assert unexpected([route for route in routes if route.names_a_record], team.outsider, refused) == []


def test_no_list_or_page_shows_another_workspaces_work(team, routes):
    lists = [route for route in routes if route.method == "GET" and not route.names_a_record]
    assert (
        unexpected(lists, team.outsider, lambda _, answer: answer.status_code < 500 and SECRET not in answer.text) == []
    )
    for path in ("studies", "companies", "uploads", "jobs", "sign-offs", "tokens"):
        assert ok(team.outsider.get(f"{API}/{path}"))["total"] == 0
        assert ok(team.root.get(f"{API}/{path}"))["total"] == 1


def test_a_viewer_may_change_nothing(team, routes):
    changes = [route for route in routes if route.method != "GET" and not OWN_ACCOUNT.fullmatch(route.path)]

    def refused(route, answer):
        return answer.status_code == (404 if "{token_id}" in route.path else 403)

    assert unexpected(changes, team.viewer, refused) == []


def test_a_viewer_reads_and_downloads_the_records_that_others_were_refused(team, routes):
    def allowed(route, answer):
        if SERVER_ADMINISTRATION.fullmatch(route.path) or route.path.endswith("}/tokens"):
            return answer.status_code == 403
        # Some addresses need a key that cannot be guessed, or a study of another kind.
        return answer.status_code in (200, 303, 404, 409, 422) and not re.search(r"There is no study 1\.", answer.text)

    assert (
        unexpected([route for route in routes if route.method == "GET" and route.names_a_record], team.viewer, allowed)
        == []
    )
    for path in (
        "studies/1/export/csv",
        "uploads/1/files/1",
        "jobs/1",
        "statements/1",
        "companies/1",
        "audit-events/1",
    ):
        assert team.viewer.get(f"{API}/{path}").status_code == 200


def test_a_reviewer_may_not_manage_members(team, routes):
    managing = [route for route in routes if "/workspaces" in route.path and route.method != "GET"]
    assert unexpected(managing, team.reviewer, lambda _, answer: answer.status_code == 403) == []


def test_a_workspaces_administrator_may_not_manage_the_server(team, routes):
    managing = [
        route
        for route in routes
        if SERVER_ADMINISTRATION.fullmatch(route.path)
        or (route.method != "GET" and route.path.endswith(("/workspaces", "/workspaces/{workspace_id}")))
    ]
    assert unexpected(managing, team.administrator, lambda _, answer: answer.status_code == 403) == []


@pytest.mark.parametrize("source", [{}, {"Origin": "http://elsewhere.example"}, {"Sec-Fetch-Site": "same-site"}])
def test_a_login_changes_nothing_unless_the_request_comes_from_our_own_page(team, routes, source):
    browser = team.visitor()
    browser.cookies = team.root.cookies
    del browser.headers["Origin"]
    changes = [route for route in routes if route.method != "GET"]
    assert unexpected(changes, browser, lambda _, answer: answer.status_code == 403, **source) == []
