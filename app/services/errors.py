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
