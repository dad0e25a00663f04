"""Passwords and secrets, and the limit on guessing them."""

import hashlib
import math
import secrets
import threading
import unicodedata
from datetime import timedelta
from functools import cache

from pwdlib import PasswordHash
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.db.database import Database
from app.db.models import SignInAttempt, now
from app.findings import InputError
from app.services.errors import Throttled

SHORTEST_PASSWORD = 12
WINDOW = timedelta(minutes=15)
# Failures allowed in the window. The first is the lowest, so that a stranger cannot easily lock a user out.
PER_USER_AND_ADDRESS, PER_USER, PER_ADDRESS = 5, 20, 50

_argon2 = PasswordHash.recommended()
_hashing = threading.Semaphore(4)  # each takes 64 MB


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """A random 256-bit secret cannot be guessed, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def hash_password(password: str, username: str) -> str:
    if len(password) < SHORTEST_PASSWORD or len(set(password)) < 5 or password.lower() == username:
        message = f"A password needs at least {SHORTEST_PASSWORD} characters, five of them different."
        remedy = "A few unrelated words make a good one. It cannot be the user name."
        raise InputError.of("weak-password", message, remedy, field="password")
    with _hashing:
        return _argon2.hash(_normal(password))


def password_matches(password: str, hashed: str | None) -> bool:
    """Takes as long for a user who does not exist."""
    with _hashing:
        return _argon2.verify(_normal(password), hashed or _decoy())


def _normal(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return _argon2.hash(new_secret())


def begin_attempt(database: Database, username: str, address: str) -> None:
    """Counts as a failure until `forget_attempts`. It is stored first, so that guesses made at once all count."""
    name = digest(username)
    with database.writing() as db:
        db.execute(delete(SignInAttempt).where(SignInAttempt.created_at < now() - WINDOW))
        db.add(attempt := SignInAttempt(username_hash=name, address=address))
    same_user, same_address = SignInAttempt.username_hash == name, SignInAttempt.address == address
    limits = (same_user & same_address, PER_USER_AND_ADDRESS), (same_user, PER_USER), (same_address, PER_ADDRESS)
    others = select(SignInAttempt.created_at).where(SignInAttempt.id != attempt.id)
    with database.writing() as db:
        newest_first = others.order_by(SignInAttempt.created_at.desc()).limit(1)
        blocking = [time for same, most in limits if (time := db.scalar(newest_first.where(same).offset(most - 1)))]
        if not blocking:
            return
        db.execute(delete(SignInAttempt).where(SignInAttempt.id == attempt.id))
    seconds = max(1, math.ceil((max(blocking) + WINDOW - now()).total_seconds()))
    minutes = math.ceil(seconds / 60)
    raise Throttled(f"Too many failed attempts. Try again in {minutes} minute{'s' * (minutes > 1)}.", seconds)


def forget_attempts(db: Session, username: str, address: str | None = None) -> None:
    forgotten = delete(SignInAttempt).where(SignInAttempt.username_hash == digest(username))
    db.execute(forgotten.where(SignInAttempt.address == address) if address is not None else forgotten)
