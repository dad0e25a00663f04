from tests.support.interface import current, released


def test_every_released_route_flag_column_and_setting_is_still_there(client):
    now, before = current(client.app), released()
    assert before
    assert before.keys() - now.keys() == set()
    assert {subject: names - now[subject] for subject, names in before.items() if names - now[subject]} == {}
