import io
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import update

from app.db.models import ApiToken, Login, SignInAttempt, now
from tests.support.api import API, as_upload, ok, refused, result_of, upload
from tests.support.team import PASSWORD, TRIANGLE, Team, contents

NEW_PASSWORD = "a different long phrase"


@pytest.fixture
def command(cli, sqlite_url, monkeypatch):
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", sqlite_url)

    def run(*arguments, typed=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
        return cli(*arguments)

    return run


def attempt(client, username="analyst", password="not the password"):
    return client.post(f"{API}/sign-in", json={"username": username, "password": password})


def token_of(client, **options):
    return ok(client.post(f"{API}/tokens", json={"name": "Script", **options}), 201)


def test_the_first_administrator_turns_sign_in_on_in_a_running_server_and_keeps_its_work(client, command):
    upload(client, [TRIANGLE])
    before = result_of(client, 1)
    refused(client.post(f"{API}/users", json={"username": "first", "password": PASSWORD}), 403)

    status, out, _ = command("users", "add", "First")
    assert (status, "Sign-in is now on" in out) == (0, True)
    refused(client.get(f"{API}/studies/1/result"), 401)
    first = Team(client.app).sign_in("FIRST")
    assert result_of(first, 1) == before
    assert ok(first.get(f"{API}/account"))["is_administrator"]


def test_a_team_can_be_set_up_and_shut_out_on_the_command_line(client, command):
    for line in ("users add root", "workspaces add Client", "users add ann --workspace client --role reviewer"):
        assert command(*line.split())[0] == 0
    assert command("workspaces", "set-member", "Client", "ann", "viewer")[0] == 0
    assert "ann\tann\tviewer in Client" in command("users", "list")[1]
    team = Team(client.app)
    script = team.with_token(command("tokens", "add", "ann")[1].strip())
    assert ok(script.get(f"{API}/account"))["workspace_id"] == 2

    command("users", "disable", "ann")
    refused(attempt(client, "ann", PASSWORD), 401)
    command("users", "enable", "ann")
    command("users", "set-password", "ann", typed=NEW_PASSWORD)
    team.sign_in("ann", NEW_PASSWORD)
    refused(script.get(f"{API}/account"), 401)


@pytest.mark.parametrize(
    ("line", "typed", "said"),
    [
        ("users add ann", "short", "at least 12"),
        ("users add ann/b", PASSWORD, "user name"),
        ("users add root", PASSWORD, "already"),
        ("users add ann --workspace Nowhere", PASSWORD, "Main"),
        ("users disable root", "", "without an administrator"),
        ("users disable nobody", "", "no user nobody"),
        ("workspaces add main", "", "in use"),
        ("worker", "", "BROKER_URL"),
    ],
)
def test_a_command_that_cannot_be_done_says_why(command, line, typed, said):
    command("users", "add", "root")
    status, _, err = command(*line.split(), typed=typed)
    assert (status, said in err) == (2, True)


def test_without_accounts_only_this_machine_is_answered(client):
    refused(TestClient(client.app, "http://localhost", client=("192.0.2.1", 1)).get(f"{API}/studies"), 403)
    ok(TestClient(client.app, "http://localhost", client=("::ffff:127.0.0.1", 1)).get(f"{API}/studies"))


def test_no_password_or_secret_is_stored(team):
    secrets = [PASSWORD, token_of(team.analyst)["secret"], team.analyst.cookies["reserve_review_login"], "typed-here"]
    attempt(team.visitor(), username="typed-here")
    ok(team.root.post(f"{API}/users", json={"username": "new", "password": PASSWORD}))
    stored = contents(team.runtime.database)
    assert not [secret for secret in secrets if secret in str(stored)]
    assert stored["users"][-1].password_hash.startswith("$argon2id$v=19$m=65536,t=3,")


def test_the_cookie_is_hidden_from_scripts_and_secure_over_https(team):
    plain = attempt(team.visitor(), password=PASSWORD).headers["set-cookie"].lower()
    assert ("httponly" in plain, "samesite=lax" in plain, "secure" in plain) == (True, True, False)
    assert "Secure" in attempt(TestClient(team.app, "https://localhost"), password=PASSWORD).headers["set-cookie"]


@pytest.mark.parametrize(
    ("column", "age", "status"),
    [("created_at", 11.9, 200), ("created_at", 12.1, 401), ("used_at", 1.9, 200), ("used_at", 2.1, 401)],
)
def test_a_login_ends_after_twelve_hours_or_two_idle(team, column, age, status):
    analyst = team.analyst
    team.change(update(Login).values({column: now() - timedelta(hours=age)}))
    assert analyst.get(f"{API}/studies").status_code == status


def test_signing_out_ends_the_login_on_the_server(team):
    copy = team.visitor()
    copy.cookies = dict(team.analyst.cookies)
    ok(copy.get(f"{API}/studies"))
    assert team.analyst.post(f"{API}/sign-out").status_code == 204
    refused(copy.get(f"{API}/studies"), 401)


def test_a_new_password_ends_the_other_logins(team):
    elsewhere, change = team.sign_in("analyst"), {"current_password": "wrong", "password": NEW_PASSWORD}
    refused(team.analyst.put(f"{API}/account/password", json=change))
    assert team.analyst.put(f"{API}/account/password", json=change | {"current_password": PASSWORD}).status_code == 204
    ok(team.analyst.get(f"{API}/studies"))
    refused(elsewhere.get(f"{API}/studies"), 401)
    team.sign_in("analyst", NEW_PASSWORD)


def test_failed_attempts_are_throttled_even_when_made_at_once(store_team):
    team = store_team
    with ThreadPoolExecutor(8) as pool:
        statuses = [each.status_code for each in pool.map(lambda _: attempt(team.visitor()), range(8))]
    assert statuses.count(401) <= 5
    assert set(statuses) <= {401, 429}
    for _ in range(5 - statuses.count(401)):
        refused(attempt(team.visitor()), 401)
    locked = attempt(team.visitor(), password=PASSWORD)
    assert "15 minutes" in refused(locked, 429)["message"]
    assert 800 < int(locked.headers["retry-after"]) <= 900
    assert attempt(team.visitor("192.0.2.1"), password=PASSWORD).status_code == 204

    team.change(update(SignInAttempt).values(created_at=now() - timedelta(minutes=16)))
    team.sign_in("analyst")


def test_an_unknown_user_is_refused_in_the_same_words(team):
    assert refused(attempt(team.visitor(), "nobody"), 401) == refused(attempt(team.visitor()), 401)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/studies/1?revision=1", "/studies/1?revision=1"), ("//elsewhere.example", "/"), ("/\\elsewhere.example", "/")],
)
def test_signing_in_leads_on_only_to_our_own_pages(team, wanted, reached):
    response = team.visitor().post("/sign-in", data={"username": "viewer", "password": PASSWORD, "next": wanted})
    assert response.headers["location"] == reached


def test_a_token_is_held_to_its_role_and_its_owners(store_team):
    team = store_team
    refused(team.analyst.post(f"{API}/tokens", json={"name": "Too much", "role": "reviewer"}), 403)
    reading, writing = (team.with_token(token_of(team.analyst, role=role)["secret"]) for role in ("viewer", None))
    refused(reading.patch(f"{API}/studies/1", json={"name": "A"}), 403)
    ok(writing.patch(f"{API}/studies/1", json={"name": "A"}))
    ok(team.administrator.put(f"{API}/workspaces/1/members/analyst", json={"role": "viewer"}))
    refused(writing.patch(f"{API}/studies/1", json={"name": "B"}), 403)


def test_a_token_stays_in_its_workspace_and_makes_no_credentials(team):
    ok(team.root.put(f"{API}/workspaces/2/members/root", json={"role": "administrator"}))
    script = team.with_token(token_of(team.root, workspace_id=2)["secret"])
    refused(script.get(f"{API}/studies/1"), 404)
    refused(script.put(f"{API}/workspaces/1/members/outsider", json={"role": "viewer"}), 404)
    refused(script.post(f"{API}/tokens", json={"name": "Another"}), 403)
    refused(script.post(f"{API}/users", json={"username": "new", "password": PASSWORD}), 403)


@pytest.mark.parametrize(
    "end",
    [
        lambda team: team.analyst.delete(f"{API}/tokens/1"),
        lambda team: team.administrator.delete(f"{API}/tokens/1"),
        lambda team: team.change(update(ApiToken).values(expires_at=now())),
        lambda team: team.administrator.delete(f"{API}/workspaces/1/members/analyst"),
        lambda team: team.root.patch(f"{API}/users/3", json={"disabled": True}),
    ],
    ids=["revoked", "revoked by an administrator", "expired", "owner removed", "owner disabled"],
)
def test_a_token_stops_working_at_once(team, end):
    script = team.with_token(token_of(team.analyst)["secret"])
    ok(script.get(f"{API}/studies/1"))
    end(team)
    refused(script.get(f"{API}/studies/1"), 401)


def test_workspaces_keep_the_same_company_apart(store_team):
    team = store_team
    receipt = upload(team.outsider, [TRIANGLE], company="Illustrative Mutual")
    assert [each["outcome"] for each in receipt["statements"]] == ["added"]
    refused(team.analyst.get(f"{API}/studies/{receipt['study_ids'][0]}"), 404)
    refused(team.root.get(f"{API}/studies/{receipt['study_ids'][0]}"), 404)  # running the server is not membership


def test_an_id_in_a_query_or_a_body_does_not_reach_another_workspace(team):
    team.runtime.stopping.set()  # the simulation itself is not needed
    ok(team.outsider.put(f"{API}/workspaces/2/members/analyst", json={"role": "analyst"}))
    own = f"/studies/{ok(team.outsider.post(f'{API}/examples/dfa'))['study_ids'][0]}"
    theirs = {"review_id": 1, "line": "HMP"}
    for client in (team.outsider, team.analyst):  # not even for a member of both
        for answer in (
            client.get(f"{API}{own}/scenarios/comparison", params={"scenario": 1}),
            client.get(f"{API}{own}/opening-reserves", params=theirs),
            client.post(f"{API}{own}/opening-reserves", json=theirs),
            client.get(f"{own}/opening-reserves", params=theirs),
        ):
            assert (answer.status_code, "There is no study 1." in answer.text) == (404, True)


def test_the_screen_keeps_workspaces_apart_once_it_is_cached(team):
    upload(team.outsider, [TRIANGLE], company="Another Mutual")
    for client, name in [(team.analyst, "Illustrative Mutual"), (team.outsider, "Another Mutual")] * 2:
        assert [row["company_name"] for row in ok(client.get(f"{API}/screen"))] == [name]


def test_a_link_opens_in_its_own_workspace_and_an_old_tab_cannot_misfile(team):
    ok(team.outsider.put(f"{API}/workspaces/2/members/analyst", json={"role": "viewer"}))
    [theirs] = upload(team.outsider, [TRIANGLE])["study_ids"]
    refused(team.analyst.patch(f"{API}/studies/{theirs}", json={"name": "The role is that workspace's"}), 403)

    assert team.analyst.get(f"/studies/{theirs}").status_code == 200
    assert ok(team.analyst.get(f"{API}/account"))["workspace_id"] == 2
    old_tab = {"X-Workspace": "1"}
    refused(team.analyst.post(f"{API}/uploads", files=as_upload([TRIANGLE]), headers=old_tab), 409)
    ok(team.analyst.patch(f"{API}/studies/1", json={"name": "Still mine to edit"}, headers=old_tab))


def test_a_user_in_no_workspace_is_told_so(team):
    ok(team.root.post(f"{API}/users", json={"username": "new", "password": PASSWORD}), 201)
    new = team.sign_in("new")
    assert "not in a workspace yet" in new.get("/", follow_redirects=True).text
    refused(new.get(f"{API}/studies"), 403)


def test_the_pages_manage_users_workspaces_and_members(team):
    def post(path, **fields):
        page = team.root.post(path, data=fields, follow_redirects=True)
        assert page.status_code == 200, page.text
        return page.text

    assert "&lt;b&gt;Third" in post("/workspaces", name="<b>Third")
    assert "Third client" in post("/workspaces/3", name="Third client")
    assert "The Viewer" in post("/workspaces/3/members", username="viewer", role="reviewer")
    assert "The Viewer" not in post("/workspaces/3/members/remove", username="viewer")
    assert "<strong>Third client</strong>" in post("/account/workspace", workspace_id=3)
    assert "This account is disabled" in post("/users/2", disabled="true")
    post("/users/2", disabled="false", password=NEW_PASSWORD)
    team.sign_in("viewer", NEW_PASSWORD)
    assert "password is changed" in post("/account/password", current_password=PASSWORD, password=NEW_PASSWORD)
    assert "Disabled: from <b>no</b> to <b>yes</b>" in team.root.get("/account-events").text
    assert "Not a member" in team.root.get("/workspaces").text
