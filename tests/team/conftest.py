import pytest

from tests.support.api import upload
from tests.support.team import TRIANGLE, team_on


def _with_a_study(url):
    return team_on(url, lambda client: upload(client, [TRIANGLE], company="Illustrative Mutual"))


@pytest.fixture
def team(sqlite_url):
    """With study 1 in workspace 1."""
    with _with_a_study(sqlite_url) as team:
        yield team


@pytest.fixture
def store_team(database_url):
    """The same, on each database in turn."""
    with _with_a_study(database_url) as team:
        yield team
