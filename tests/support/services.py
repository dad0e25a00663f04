"""The outside programs that some tests need. Where one is absent they skip, except in CI."""

import os
import shutil
import socket
import subprocess
import threading
import uuid
from contextlib import contextmanager, suppress

import pytest
from sqlalchemy import create_engine, make_url, text
from sqlalchemy.exc import OperationalError

from tests.support.server import eventually

POSTGRESQL = os.environ.get("TEST_POSTGRESQL_URL", "postgresql://postgres@127.0.0.1/postgres")


def absent(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or absent(f"{names[0]} is not on the PATH")


@contextmanager
def postgresql_database():
    """The address of a new, empty database, dropped afterwards."""
    server = make_url(POSTGRESQL).set(drivername="postgresql+psycopg")
    engine = create_engine(server, isolation_level="AUTOCOMMIT", connect_args={"connect_timeout": 5})
    name = f"reserve_review_test_{uuid.uuid4().hex}"
    try:
        with engine.connect() as connection:
            connection.execute(text(f"CREATE DATABASE {name}"))
    except OperationalError:
        absent("PostgreSQL is not reachable; set TEST_POSTGRESQL_URL")
    try:
        yield server.set(database=name).render_as_string(hide_password=False)
    finally:
        with engine.connect() as connection:
            connection.execute(text(f"DROP DATABASE {name} WITH (FORCE)"))
        engine.dispose()


class Redis:
    """A Redis of the test's own, on a loopback port. It keeps nothing across a restart."""

    def __init__(self, tls=None):
        """`tls` is a certificate's file and its key's."""
        self.tls = tls
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.password = uuid.uuid4().hex
        self.url = f"{'rediss' if tls else 'redis'}://:{self.password}@127.0.0.1:{self.port}/0"

    def start(self):
        options = "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--requirepass", self.password
        if self.tls:
            options += "--port", "0", "--tls-port", str(self.port), "--tls-auth-clients", "no"
            options += "--tls-cert-file", self.tls[0], "--tls-key-file", self.tls[1]
        self.process = subprocess.Popen([program("redis-server"), *options], stdout=subprocess.DEVNULL)
        eventually(self._listening)
        return self

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


class Relay:
    """Stands between the product and a test database, so that the test can cut or freeze the line and mend it."""

    def __init__(self, database_url):
        direct = make_url(database_url)
        self.target = direct.host, direct.port or 5432
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = direct.set(host="127.0.0.1", port=self.listener.getsockname()[1]).render_as_string(False)
        self.sockets, self.up = [], True
        self.flowing = threading.Event()
        self.flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self.listener.accept()[0]
                if not self.up:
                    near.close()
                    continue
                far = socket.create_connection(self.target)
                self.sockets += near, far
                for pair in (near, far), (far, near):
                    pair[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=pair, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                self.flowing.wait()
                sink.sendall(data)

    def cut(self):
        self.up = False
        while self.sockets:
            self._close(self.sockets.pop())

    def freeze(self):
        """Connections stay open and new ones are accepted, but nothing is answered."""
        self.flowing.clear()

    def mend(self):
        self.up = True
        self.flowing.set()

    @staticmethod
    def _close(connection):
        with suppress(OSError), connection:
            connection.shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut()
        self.flowing.set()
        self._close(self.listener)
