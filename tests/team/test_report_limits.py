"""A report that fails does so alone."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from app.child import ChildStopped, in_child
from app.exhibits.report import printing
from tests.support.api import API, ok, refused, upload
from tests.support.server import COMMAND, Server, eventually
from tests.support.team import TRIANGLE

PDF = f"{API}/studies/1/export/pdf"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces limits on memory")


def test_a_report_that_runs_out_of_time_is_explained_to_scripts_and_to_people(client, monkeypatch):
    upload(client, [TRIANGLE])
    monkeypatch.setenv("RESERVE_REVIEW_REPORT_SECONDS", "0.01")
    [finding] = refused(client.get(PDF), 422)["findings"]
    assert "longer than the 0.01 seconds allowed" in finding["message"]
    assert "RESERVE_REVIEW_REPORT_SECONDS" in finding["remedy"]
    page = client.get(PDF, headers={"Sec-Fetch-Mode": "navigate"})
    assert page.headers["content-type"].startswith("text/html")
    assert "The PDF report could not be made" in page.text


@on_linux
def test_a_child_cannot_take_more_memory_than_it_is_allowed():
    assert in_child(bytes, 1 << 20, seconds=60, megabytes=100) == bytes(1 << 20)
    with pytest.raises(ChildStopped) as stopped:
        in_child(bytes, 200 << 20, seconds=60, megabytes=100)
    assert stopped.value.cause == "memory"


def test_a_child_that_fails_is_not_taken_for_one_short_of_memory():
    with pytest.raises(ChildStopped) as stopped:
        in_child(bytes, -1, seconds=60, megabytes=100)
    assert (stopped.value.cause, stopped.value.status) == ("fault", 1)


@on_linux
def test_under_a_limit_on_the_address_space_only_the_report_fails(sqlite_url):
    limited = ["sh", "-c", 'ulimit -v 16000000; exec "$@"', "sh", *COMMAND]
    with Server(sqlite_url, limited) as server, httpx.Client(base_url=server.url, timeout=120) as client:
        ok(client.post(f"{API}/examples/reserves"))
        [finding] = refused(client.get(PDF), 422)["findings"]
        assert (finding["code"], "ulimit -v" in finding["remedy"]) == ("report-memory", True)
        assert client.get("/studies/1").is_success
        libraries = Path(f"/proc/{server.process.pid}/maps").read_text()
        assert ("vl_convert" in libraries, "typst" in libraries) == (False, False)


def test_reports_take_turns_and_a_long_queue_is_turned_away(client, monkeypatch):
    upload(client, [TRIANGLE])
    started, finish = [], threading.Event()

    def slowly(*_, **__):
        started.append(True)
        finish.wait(60)
        return b"%PDF"

    monkeypatch.setattr(printing, "in_child", slowly)
    monkeypatch.setattr(printing, "MOST_WAITING", 1)
    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(client.get, PDF) for _ in range(4)]
        [early] = eventually(lambda: len(started) >= 2 and [each for each in asked if each.done()])
        at_once = len(started)
        finish.set()
    assert "Too many reports" in refused(early.result(), 503)["message"]
    assert (at_once, sorted(each.result().status_code for each in asked)) == (2, [200, 200, 200, 503])
