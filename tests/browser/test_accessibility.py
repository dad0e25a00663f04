import subprocess

import httpx
import pytest
from axe_playwright_python.sync_playwright import Axe

from app.studies.registry import kinds
from tests.support.crawl import crawl, load_example
from tests.support.files import ROOT
from tests.support.server import COMMAND
from tests.support.team import PASSWORD


def serious_findings(page):
    page.wait_for_function("() => [...document.querySelectorAll('.plot')].every(plot => plot.querySelector('svg'))")
    violations = Axe().run(page).response["violations"]
    return [
        f"{page.url}: {each['id']}: {each['nodes'][0]['html'][:200]}"
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("kind", kinds())
def test_no_page_has_a_serious_finding_or_runs_off_a_laptops_screen(page, server, kind):
    with httpx.Client(base_url=server.url, timeout=120) as client:
        study = f"/studies/{load_example(client, kind)}"
        urls = [url for url, _ in crawl(client)]
    # Pages made from one template are tried once: the general ones with the first kind, and one of each family.
    general = tuple(f"{study}/{path}" for path in ("history", "sign-off", "report", "trace"))
    own = [url for url in urls if kind == "reserves" or (url.startswith(study) and not url.startswith(general))]
    families = {tuple(url.partition("?")[0].split("/")[:4]): url for url in reversed(own)}
    findings = []
    for url in families.values():
        page.goto(url)
        findings += serious_findings(page)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), url
    assert findings == []


def test_nor_has_signing_in_or_any_page_of_accounts(page, server):
    add = [*COMMAND, "users", "add", "first", "--full-name", "The Analyst"]
    subprocess.run(add, input=PASSWORD, text=True, env=server.environment, cwd=ROOT, check=True)
    page.goto("/")
    findings = serious_findings(page)
    for password, shown in (("not the password", page.get_by_role("alert")), (PASSWORD, page.locator(".cards"))):
        page.get_by_label("User name").fill("first")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        shown.wait_for()
        findings += serious_findings(page)
    for url in ("/account", "/users", "/users/1", "/workspaces", "/workspaces/1", "/sign-offs"):
        assert page.goto(url).ok, url
        findings += serious_findings(page)
    assert findings == []
