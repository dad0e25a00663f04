"""Every fitted or averaged value passes through a selector, where the actuary's figure may take its place."""

from collections.abc import Mapping
from dataclasses import dataclass, field


class UndefinedError(Exception):
    """The data gives no value here, and none was selected."""

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.key = key


@dataclass(frozen=True)
class Selector:
    """A key names a sort of value and then its subject, as in `tail:medical` or `factor:medical_paid:3`."""

    selected: Mapping[str, float] = field(default_factory=dict)
    computed: dict[str, float | None] = field(default_factory=dict)  # filled in the order of the calculation

    def pick(self, key: str, computed: float | None) -> float:
        self.computed[key] = computed
        value = self.selected.get(key, computed)
        if value is None:
            raise UndefinedError(key)
        return value
