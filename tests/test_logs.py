import logging

from fastapi.testclient import TestClient

from app.logs import DiscreetFormatter
from app.services.studies import catalogue
from tests.support.api import API, refused


def test_a_fault_is_logged_by_place_and_type_but_without_the_value_that_failed(caplog):
    figure = "7,654" + ",321"
    try:
        try:
            float(figure)
        except ValueError as error:
            raise KeyError(figure) from error
    except KeyError:
        logging.getLogger("app").exception("Lost redis://:%s@broker/0", "hunter2")
    line = DiscreetFormatter().format(caplog.records[0])
    assert all(part in line for part in ("float(figure)", "ValueError", "KeyError", "redis://broker/0"))
    assert figure not in line
    assert "hunter2" not in line


def test_a_fault_tells_the_caller_its_request_id(client, monkeypatch):
    monkeypatch.setattr(catalogue, "list_studies", lambda *_, **__: 1 / 0)
    caller = TestClient(client.app, "http://localhost", raise_server_exceptions=False)
    answer = caller.get(f"{API}/studies", headers={"X-Request-ID": "from-the-proxy"})
    assert "from-the-proxy" in refused(answer, 500)["message"]
    assert answer.headers["x-request-id"] == "from-the-proxy"
    assert caller.get("/healthz", headers={"X-Request-ID": "a] forged [line"}).headers["x-request-id"].isalnum()
