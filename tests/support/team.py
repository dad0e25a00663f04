"""A server with accounts. The people are illustrative, and named for their roles."""

from contextlib import contextmanager
from unittest.mock import patch

from fastapi.testclient import TestClient
from pwdlib.hashers.argon2 import Argon2Hasher
from sqlalchemy import select

from app.db.models import Base
from app.server import create_app
from app.services.accounts import credentials, users, workspaces
from app.services.context import COMMAND_LINE, Context, Role
from app.settings import Settings
from tests.support.api import API
from tests.support.files import text_file

PASSWORD = "correct horse battery"
TRIANGLE = text_file(
    "paid.csv", "origin,age,paid\n2019,12,100\n2019,24,150\n2019,36,165\n2020,12,110\n2020,24,165\n2021,12,80\n"
)
# "root" runs the server. The others hold their role in workspace 1, but "outsider", who administers workspace 2.
SEATS = {role.label: (1, role) for role in Role} | {"outsider": (2, Role.ADMINISTRATOR)}
# A hash carries its own cost, so these people sign in quickly.
_CHEAP_HASH = Argon2Hasher(time_cost=1, memory_cost=8, parallelism=1).hash(PASSWORD)


def add_people(runtime):
    context = Context(runtime, COMMAND_LINE)
    with patch.object(credentials, "hash_password", return_value=_CHEAP_HASH):
        users.add_user(context, "root", PASSWORD)
        workspaces.add_workspace(context, "Another client")
        for name, seat in SEATS.items():
            users.add_user(context, name, PASSWORD, f"The {name.capitalize()}", seat=seat)


class Team:
    """`team.analyst` is a client signed in as that user; `team.visitor()` is a new one that is not signed in."""

    def __init__(self, app):
        self.app, self.runtime = app, app.state.runtime

    def visitor(self, address="127.0.0.1", **headers):
        headers = {"Origin": "http://localhost"} | headers
        return TestClient(self.app, "http://localhost", headers=headers, follow_redirects=False, client=(address, 1))

    def sign_in(self, username, password=PASSWORD):
        client = self.visitor()
        response = client.post(f"{API}/sign-in", json={"username": username, "password": password})
        assert response.status_code == 204, response.text
        return client

    def with_token(self, secret):
        return TestClient(self.app, "http://localhost", headers={"Authorization": f"Bearer {secret}"})

    def __getattr__(self, username):
        if username != "root" and username not in SEATS:
            raise AttributeError(username)
        setattr(self, username, self.sign_in(username))
        return getattr(self, username)

    def change(self, statement):
        with self.runtime.database.writing() as db:
            db.execute(statement)


@contextmanager
def team_on(database_url, earlier_work=lambda client: None, **settings):
    """`earlier_work` is done before there are accounts."""
    app = create_app(Settings(database_url=database_url, **settings))
    with TestClient(app, "http://localhost") as client:
        earlier_work(client)
        add_people(app.state.runtime)
        yield Team(app)


def contents(database, but=()):
    """Every row of every table."""
    with database.reading() as db:
        return {
            table.name: db.execute(select(table).order_by(*table.primary_key)).all()
            for table in Base.metadata.sorted_tables
            if table.name not in but
        }
