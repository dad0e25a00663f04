import hashlib
import re
import subprocess

from playwright.sync_api import expect

from tests.support.files import ROOT
from tests.support.server import COMMAND
from tests.support.team import PASSWORD


def sign_in(page, username, password=PASSWORD):
    page.get_by_label("User name").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def choose(page, menu, item):
    page.locator(".top summary", has_text=menu).click()
    page.locator(".top").get_by_text(item).click()


def test_a_laptop_becomes_a_teams_server_and_a_study_is_signed(page, server):
    page.goto("/")
    page.get_by_role("button", name="Load example: HAM").click()
    expect(page.locator("#verdict")).to_be_visible()
    add = [*COMMAND, "users", "add", "first", "--full-name", "The Analyst"]
    subprocess.run(add, input=PASSWORD, text=True, env=server.environment, cwd=ROOT, check=True)

    page.goto("/users")
    sign_in(page, "first", "not the password")
    expect(page.get_by_role("alert")).to_contain_text("wrong")
    sign_in(page, "first")
    page.get_by_label("User name").fill("second")
    page.get_by_label("Full name").fill("The Reviewer")
    page.get_by_label("First password").fill(PASSWORD)
    page.get_by_label("Role there").select_option("Reviewer")
    page.get_by_role("button", name="Add user").click()
    expect(page.get_by_role("cell", name="The Reviewer")).to_be_visible()

    choose(page, "The Analyst", "Password and tokens")
    page.get_by_label("What it is for").fill("Quarterly script")
    page.get_by_role("button", name="Make a token").click()
    expect(page.locator("#new-token")).to_have_value(re.compile("rr_.+"))
    page.get_by_role("button", name="Revoke Quarterly script").click()
    expect(page.get_by_role("cell", name="Revoked")).to_be_visible()
    choose(page, "Main", "Members")
    expect(page.get_by_label("Role of second", exact=True)).to_have_value("reviewer")

    page.goto("/studies/1/assumptions")
    page.get_by_label("Valuation year").fill("2000")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.locator(".crumbs")).to_contain_text("revision 2")
    page.locator(".side").get_by_role("link", name="Sign-off").click()
    page.get_by_label("Comment").fill("As at the end of 2000.")
    page.get_by_role("button", name="Submit for review").click()
    expect(page.get_by_role("button", name="Withdraw")).to_be_visible()
    expect(page.get_by_role("button", name="Sign revision 2")).to_have_count(0)
    choose(page, "The Analyst", "Sign out")

    sign_in(page, "second")
    page.locator(".top").get_by_role("link", name="Sign-off").click()
    page.get_by_role("link", name="HAM").click()
    page.get_by_role("button", name="Sign revision 2").click()
    expect(page.locator(".notice.good")).to_contain_text("Signed by The Reviewer")
    with page.expect_download() as download:
        page.get_by_text("Download", exact=True).click()
        page.get_by_role("link", name="JSON").click()
    expect(page.locator(".checksum")).to_have_text(hashlib.sha256(download.value.path().read_bytes()).hexdigest())
    page.locator(".top").get_by_role("link", name="Audit trail").click()
    expect(page.locator(".events")).to_contain_text("Valuation year: from not set to 2000")
