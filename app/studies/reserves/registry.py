"""The methods that can be given a weight. A module in `methods/` adds its own by listing them in `METHODS`."""

from functools import cache

from app.resources import modules_of
from app.studies.reserves.position import Method as Method


@cache
def methods() -> dict[str, Method]:
    found = [each for module in modules_of("app.studies.reserves.methods") for each in getattr(module, "METHODS", ())]
    return {method.key: method for method in sorted(found, key=lambda method: method.order)}
