"""An installed copy must run from any folder, with its migrations, pages and examples."""

import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import httpx
import pytest

from app.data.dataset import SourceFile
from tests.support.api import API, ok, result_of, upload
from tests.support.files import ROOT
from tests.support.server import Server
from tests.support.services import program

SHIPPED = ["app", "examples", "migrations", "static", "templates"]


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the files as they are now, so that uncommitted work is tested too."""
    git = program("git")
    for name in SHIPPED:
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        run(git, *step, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_serves_from_another_folder(source, tmp_path, sqlite_url):
    home, elsewhere = tmp_path / "venv", tmp_path / "elsewhere"
    elsewhere.mkdir()
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    # The libraries are borrowed, to need no network. They come after the new copy, so that is the one that runs.
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    python, command = Path(paths["scripts"], "python"), Path(paths["scripts"], "reserve-review")
    options = "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"
    run(python, "-m", "pip", "install", *options, source(tmp_path / "source"))

    assert str(home) in run(python, "-c", "from app.resources import folder; print(folder('static'))", cwd=elsewhere)
    with Server(sqlite_url, [command], elsewhere) as server, httpx.Client(base_url=server.url, timeout=60) as client:
        for example in ok(client.get(f"{API}/examples")):
            if example["name"] != "industry":
                ok(client.post(f"{API}/examples/{example['name']}"))
        assert result_of(client, 1)["summary"]["net_carried"] == 203417
        workbook = SourceFile("ham.xlsx", client.get(f"{API}/studies/1/export/xlsx").content)
        assert upload(client, [workbook])["study_ids"] == [1]
        assert client.get(f"{API}/studies/1/export/pdf").content.startswith(b"%PDF")
        assert "11.5 million short" in client.get("/studies/1").text
        assert all(client.get(path).is_success for path in ("/assets/app.css", "/docs", "/healthz"))
