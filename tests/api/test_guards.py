import pytest
from fastapi.testclient import TestClient

from app.server import create_app
from app.settings import Settings
from tests.support.api import API, as_upload, ok, refused, upload
from tests.support.files import text_file

TRIANGLE = text_file("paid.csv", "origin,age,paid\n2020,12,100\n2020,24,150\n2021,12,80\n")


@pytest.mark.parametrize(
    "host", ["elsewhere.example", "localhost.elsewhere.example", "elsewhere.example@localhost", "["]
)
def test_an_unknown_host_is_refused(client, host):
    assert refused(client.get(f"{API}/companies", headers={"Host": host}), 400)["code"] == "unknown-host"
    assert client.get("/", headers={"Host": host}).status_code == 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_cross_site_post_is_refused(client, headers):
    refused(client.post(f"{API}/examples/reserves", headers=headers), 403)
    assert client.post("/examples/reserves", headers=headers).status_code == 403
    assert ok(client.get(f"{API}/companies"))["total"] == 0


def test_pages_carry_a_policy_without_inline_script(client):
    for path in ("/", "/nowhere"):
        policy = client.get(path).headers["content-security-policy"]
        assert "default-src 'self';" in policy
        assert "unsafe" not in policy


def test_users_text_stays_text(client):
    name = '=1+1<script>alert(1)</script>"'
    [study] = upload(client, [TRIANGLE], company=name, line=name)["study_ids"]
    for path in ("/", "/companies/1", "/statements/1", "/uploads/1", f"/studies/{study}", f"/studies/{study}/history"):
        response = client.get(path)
        assert response.status_code == 200
        assert "<script>alert" not in response.text
    assert "<" not in client.get(f"{API}/studies/{study}/export/csv").headers["content-disposition"]


def test_a_request_past_the_limit_is_refused(sqlite_url):
    with TestClient(create_app(Settings(database_url=sqlite_url, max_request_mb=1)), "http://localhost") as client:
        refused(client.post(f"{API}/uploads", files=as_upload([text_file("big.csv", "1," * 600_000)])), 413)


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff", b"just words", b"origin,age,paid\n"])
def test_an_unusable_file_is_named(client, content):
    error = refused(client.post(f"{API}/uploads", files=[("files", ("odd.csv", content))]))
    assert error["findings"][0]["file"] == "odd.csv"
