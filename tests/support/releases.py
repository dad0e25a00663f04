"""What a release stores, frozen so that later releases can be tested against it.

`python -m tests.support.releases` writes this version's folder. Run it once, as the version is released.
"""

import hashlib
import json
import lzma
import tempfile
from pathlib import Path

from app import __version__
from app.data.statements import FINANCIALS
from app.db.backup import back_up
from app.services.context import LOCAL_USER, Context
from app.services.studies import catalogue, results
from tests.support.api import API, finished, ok, result_of, start_study, upload
from tests.support.files import EXAMPLES, ROOT, files_in
from tests.support.team import TRIANGLE, team_on

RELEASES = ROOT / "tests" / "releases"
# Unsigned results are computed afresh, so these show that the stored assumptions still mean what they did.
HEADLINES = "net_paid_ultimate", "indicated_change", "reserve", "expected_claims", "ruin_probability", "iris_13"
WORKBOOKS = {"reserves": 1, "durational": 4}


def do_some_work(team):
    analyst, review = team.analyst, f"{API}/studies/1"
    upload(analyst, [TRIANGLE], company="Illustrative Mutual")
    for kind in ("rate-level", "stop-loss", "durational"):
        start_study(analyst, kind, files_in(EXAMPLES / kind))
    finished(analyst, start_study(analyst, "dfa", files_in(EXAMPLES / "dfa"), set="run.trials=200")["job"]["id"])
    ok(analyst.patch(f"{API}/studies/4/tables/premium", json={"changed": {"0": {"premium": 570_000}}}))

    cell = {"statement_year": 2021, "part": "triangle", "item": "paid_net", "origin": "2021", "value": 90}
    ok(analyst.post(f"{review}/corrections", json=cell | {"reason": "A late payment"}))
    ok(analyst.post(f"{review}/factors/net_paid/ratio", json={"origin": "2019", "age": 12, "reason": "One claim"}))
    ok(analyst.post(f"{review}/factors/net_paid/typed", json={"factors": {"24": 1.2}, "reason": "Slower of late"}))
    ok(analyst.post(f"{review}/methods/net", json={"origins": {"2020": {"ultimate": 200}}, "reason": "Known claims"}))
    ok(analyst.patch(f"{review}/assumptions", json={"changes": {"commentary": "Illustrative figures."}}))
    ok(analyst.post(f"{review}/revisions/6/sign-off", json={"action": "submit"}))
    ok(team.reviewer.post(f"{review}/revisions/6/sign-off", json={"action": "sign", "comment": "Agreed."}))
    ok(analyst.post(f"{review}/copies", json={"name": "Unsigned copy"}))

    start_study(analyst, "pricing", files_in(EXAMPLES / "pricing"))
    company = f"{API}/studies/{upload(analyst, files_in(EXAMPLES / 'company'))['company_review_id']}"
    chosen = {
        "lines.wkcomp.net.paid.latest": 5,
        "opinion.materiality.basis": "surplus",
        "opinion.purpose": "Illustrative.",
    }
    ok(analyst.patch(f"{company}/assumptions", json={"changes": chosen}))


def work_in(team):
    """The work as a viewer finds it."""

    def get(path, **query):
        return ok(team.viewer.get(f"{API}/{path}", params=query))

    context, found = Context(team.runtime, LOCAL_USER), {}
    # A company's review holds the statements and assumptions of its lines.
    listed = get("studies", limit=1000)["items"]
    for id in sorted(each["id"] for each in listed if each["line"] in (None, "unspecified", FINANCIALS)):
        latest = catalogue.get_study(context, id)
        found[f"study {id}"] = {
            "revisions": [get(f"studies/{id}", revision=at + 1) for at in range(latest.latest_revision)],
            "sign_off": get(f"studies/{id}/revisions/{latest.latest_revision}/sign-off"),
            "understood": results.assumptions_of(latest).model_dump(mode="json"),
            "data": data_in(results.dataset_of(context, latest)),
            "figures": headlines(result_of(team.viewer, id)["summary"]),
        }
        del found[f"study {id}"]["sign_off"]["allowed"]
    found["first file"] = team.viewer.get(f"{API}/uploads/1/files/1").text
    found["signed result"] = hashlib.sha256(team.viewer.get(f"{API}/studies/1/export/json").content).hexdigest()
    found["audit trail"] = [[each["author"], each["action"]] for each in get("audit-events", limit=1000)["items"]]
    return found


def data_in(data):
    values = [value for statement in data.statements for value in statement.values]
    return {
        "checksum": data.checksum(),
        "sources": [[value.file, value.row, value.column, value.correction] for value in values[:200]],
        "tables": {name: [table.file, dict(table.corrections)] for name, table in data.tables.items()},
    }


def headlines(summary):
    return {name: summary[name] for name in HEADLINES if name in summary}


def freeze(folder):
    folder.mkdir(parents=True)  # a release that is already frozen stays as it is
    with tempfile.TemporaryDirectory() as scratch, team_on(f"sqlite:///{scratch}/store.sqlite3") as team:
        do_some_work(team)
        (folder / "work.json").write_text(json.dumps(work_in(team), separators=(",", ":")) + "\n")
        for kind, id in WORKBOOKS.items():
            (folder / f"{kind}.xlsx").write_bytes(team.viewer.get(f"{API}/studies/{id}/export/xlsx").content)
        back_up(team.runtime.database, Path(scratch, "backup"))
        (folder / "database.xz").write_bytes(lzma.compress(Path(scratch, "backup").read_bytes()))


if __name__ == "__main__":
    freeze(RELEASES / __version__)
