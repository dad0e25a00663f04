import json

import pytest

from tests.support.api import API
from tests.support.files import EXAMPLES, files_in

GERMAN = "Jahr;Alter;Betrag\n2001;12;100\n2001;24;150\n2002;12;110\n"
COLUMNS = {"Jahr": "origin", "Alter": "age", "Betrag": "value"}


def post(client, path, name, text, **fields):
    fields = {key: json.dumps(value) if isinstance(value, dict) else value for key, value in fields.items()}
    return client.post(f"{API}/{path}", files={"files": (name, text)}, data=fields)


def test_a_preview_shows_the_cells_beside_the_figures_and_stores_nothing(client):
    shown = post(client, "read", "t.csv", "Gross incurred ($000)\nAY,EP,12,24\n2001,9,1,2\n2002,9,3").json()
    assert (shown["readable"], shown["triangles"][0]["values"]) == (True, [[1, 2], [3, None]])
    (source,) = shown["sources"]
    assert source["columns"] == [{"caption": "AY", "read_as": "origin"}, {"caption": "EP", "read_as": "premium"}]
    assert [source["understood"][name] for name in ("basis", "units", "valuation_date")] == [
        "Gross",
        "Thousands",
        "2002-12-31",
    ]
    assert (source["excerpt"]["rows"][2], [3, 3] in source["excerpt"]["read"]) == (["2001", "9", "1", "2"], True)
    assert client.get(f"{API}/uploads").json()["total"] == 0


def test_a_file_that_fails_still_offers_its_columns(client):
    shown = post(client, "read", "t.csv", GERMAN, kind="reserves").json()
    assert (shown["readable"], shown["findings"][0]["severity"]) == (False, "error")
    assert [column["caption"] for column in shown["sources"][0]["columns"]] == list(COLUMNS)
    assert post(client, "read", "t.csv", GERMAN, columns=COLUMNS).json()["triangles"][0]["values"][0] == [100, 150]


def test_columns_are_remembered_by_captions_and_the_measure_by_name(store_client):
    client, sources = store_client, {"bestand 2002.csv": {"columns": COLUMNS, "measure": "reported"}}
    post(client, "read", "bestand 2002.csv", GERMAN, sources=sources, remember="true")
    assert post(client, "uploads", "bestand 2002.csv", GERMAN).status_code == 422
    assert post(client, "uploads", "bestand 2002.csv", GERMAN, sources=sources, remember="true").status_code == 201

    later = GERMAN + "2003;12;120\n"
    assert post(client, "read", "bestand 2003.csv", later).json()["triangles"][0]["name"] == "reported_net"
    assert post(client, "read", "zahlungen.csv", later).json()["triangles"][0]["name"] == "paid_net"
    assert not post(client, "read", "bestand 2003.csv", later, recall="false").json()["readable"]
    (said,) = [
        f for f in post(client, "uploads", "bestand 2003.csv", later).json()["findings"] if "remembered" in f["code"]
    ]
    assert "“Jahr” as origin" in said["message"]

    post(client, "uploads", "bestand 2003.csv", later, columns=COLUMNS, recall="false", remember="true")
    assert post(client, "read", "bestand 2004.csv", later).json()["triangles"][0]["name"] == "paid_net"


@pytest.mark.parametrize("kind", ["rate-level", "stop-loss", "durational", "dfa"])
def test_the_kind_is_told_from_the_files(client, cli, kind):
    files = [("files", (file.name, file.content)) for file in files_in(EXAMPLES / kind)]
    told = client.post(f"{API}/read", files=files).json()
    assert told["tables"]
    assert told == client.post(f"{API}/read", files=files, data={"kind": kind}).json()
    assert json.loads(cli("read", EXAMPLES / kind, "--format", "json")[1])["tables"] == told["tables"]
    assert "What was understood" in client.post(f"/new/{kind}/preview", files=files).text


@pytest.mark.parametrize(
    "fields", [{"sources": "{"}, {"sources": '{"a": {"measure": "x"}}'}, {"valuation_date": "soon"}, {"kind": "x"}]
)
def test_bad_options_are_refused(client, fields):
    assert post(client, "read", "t.csv", GERMAN, **fields).status_code == 422


def test_the_flags_are_the_same_options(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text(GERMAN)
    flags = [flag for caption, role in COLUMNS.items() for flag in ("--column", f"{caption}={role}")]
    status, out, _ = cli("read", path, *flags, "--incremental", "--source", "t.csv:basis=ceded", "--format", "json")
    assert (status, [(each["name"], each["values"][0]) for each in json.loads(out)["triangles"]]) == (
        0,
        [("paid_ceded", [100, 250])],
    )
    status, _, error = cli("read", path, "--basis", "direct")
    assert (status, "--basis" in error) == (2, True)
