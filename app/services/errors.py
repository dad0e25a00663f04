"""Why a use case was refused. Unusable input is `app.findings.InputError`."""


class Refusal(Exception):
    """Its text is a message for the user."""

    code = "refused"


class NotFound(Refusal):
    code = "not-found"


class Forbidden(Refusal):
    code = "forbidden"


class Conflict(Refusal):
    code = "conflict"


class NotReady(Refusal):
    """A simulation has no result yet."""

    code = "not-ready"


class NotSignedIn(Refusal):
    code = "not-signed-in"


class Throttled(Refusal):
    code = "too-many-attempts"

    def __init__(self, message: str, seconds: int) -> None:
        super().__init__(message)
        self.seconds = seconds


class Unavailable(Refusal):
    """Something that the server depends on is down. The same request may work later."""

    code = "unavailable"
