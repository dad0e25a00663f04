import gc

import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from app import server as assembly
from app.cli.main import main
from app.server import create_app
from app.settings import Settings
from tests.support.server import Server
from tests.support.services import postgresql_database, program

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """As the server does: full collections over everything imported would take a sixth of the suite's time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(scope="session", autouse=True)
def routes_built_once():
    """Building the routes takes most of a second, and they hold no state, so applications with one limit share them."""
    add_routes, built = assembly._add_routes, {}

    def add_shared_routes(app, runtime):
        add_routes(app, runtime)
        first = next(at for at, route in enumerate(app.routes) if getattr(route, "path", None) == "/healthz") + 1
        app.router.routes[first:] = built.setdefault(runtime.settings.max_request_mb, app.routes[first:])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(assembly, "_add_routes", add_shared_routes)
        yield


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'test.sqlite3'}"


@pytest.fixture
def postgresql_url():
    with postgresql_database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """Each database in turn."""
    return request.getfixturevalue(f"{request.param}_url")


def _client(url):
    return TestClient(create_app(Settings(database_url=url)), base_url="http://localhost")


@pytest.fixture
def client(sqlite_url):
    with _client(sqlite_url) as client:
        yield client


@pytest.fixture
def store_client(database_url):
    """A client on each database in turn."""
    with _client(database_url) as client:
        yield client


@pytest.fixture
def cli(capfd):
    """Runs the command in this process, and gives its exit status, output and error output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capfd.readouterr()

    return run


@pytest.fixture
def server(sqlite_url):
    with Server(sqlite_url) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def page(browser, server):
    """Chromium at laptop width on a fresh server. A script error or a breach of the security policy fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    faults = []

    def note(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            faults.append(message.text)

    with browser.new_context(base_url=server.url, viewport={"width": 1366, "height": 800}) as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note)
        yield page
    assert not faults
