"""Runs what the manual shows, as a reader would type it."""

import os
import re
import subprocess
import sys
import textwrap
import tomllib

import pytest

from app.resources import chainladder_sample
from app.studies.assumptions import validate
from app.studies.registry import kind_named
from tests.support.files import EXAMPLES, ROOT
from tests.support.server import Server, environment
from tests.support.services import program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"(?<=\n\n)(?: {4}.*\n)+")
_COMMAND = re.compile(r"(reserve-review|curl|[A-Z]+=)[ (h$]")
# These never end, or need a second database. tests/team starts them.
_RUN_ELSEWHERE = ("reserve-review serve", "reserve-review worker", "reserve-review restore", "RESERVE_REVIEW_")


def script_of(page):
    blocks = [textwrap.dedent(block) for block in _BLOCK.findall(page.read_text(encoding="utf-8"))]
    lines = [line for block in blocks if _COMMAND.match(block) for line in block.splitlines()]
    return "\n".join(line for line in lines if not line.startswith(_RUN_ELSEWHERE))


@pytest.fixture
def folder(tmp_path):
    """With the files that the manual's commands name."""
    import openpyxl

    (tmp_path / "examples").symlink_to(EXAMPLES)
    (tmp_path / "clrd2025.csv").symlink_to(chainladder_sample("clrd2025.csv"))
    (tmp_path / "motor.csv").write_text("Jahr;Alter;Betrag\n2020;12;100\n2020;24;50\n2021;12;80\n")
    book = openpyxl.Workbook()
    book.active.title = "Sheet1"
    for title, first in (("Paid", 100), ("Other", 140)):
        for row in ([title], ["Year", 12, 24, 36], [2019, first, 150, 160], [2020, 90, 145], [2021, 80], []):
            book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda page: page.name)
def test_the_commands_run(page, folder, sqlite_url):
    def run(script):
        whole = (
            f'set -euo pipefail\nreserve-review() {{ "{sys.executable}" -m app "$@" <<<"a long password"; }}\n{script}'
        )
        settings = environment(database_url=sqlite_url) | {"PYTHONPATH": os.fspath(ROOT)}
        done = subprocess.run([program("bash"), "-xc", whole], cwd=folder, env=settings, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]

    script = script_of(page)
    if "curl" not in script:
        return run(script)
    program("curl")
    with Server(sqlite_url) as server:
        run(script.replace("http://127.0.0.1:8000", server.url))


def test_the_toml_and_python_examples_hold(folder, monkeypatch):
    monkeypatch.chdir(folder)
    [selections] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/selections.md").read_text(encoding="utf-8"), re.S)
    assert validate(kind_named("reserves"), tomllib.loads(selections)).net.paid.latest == 5
    for page in PAGES:
        for source in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
            exec(source, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor
