from tests.support.files import ROOT
from tests.support.interface import current, released


def test_every_released_route_flag_column_and_setting_is_still_there(client):
    now, before = current(client.app), released()
    assert before
    assert before.keys() - now.keys() == set()
    assert {subject: names - now[subject] for subject, names in before.items() if names - now[subject]} == {}


def test_every_released_python_name_still_imports():
    names = (ROOT / "tests/releases/python-names.txt").read_text().split()
    assert len(names) > 400
    for module, _, name in (each.partition(":") for each in names):
        exec(f"from {module} import {name}", {})
