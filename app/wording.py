"""Small pieces of sentences."""

from collections.abc import Iterable


def listed(items: Iterable[object], last: str = "and", most: int | None = 5) -> str:
    """The items as “a, b and c”, or with no `last` as “a, b, c”. Past `most`, two or more become “and 4 more”."""
    words = list(map(str, items))
    if most is not None and len(words) > most + 1:
        words, last = [*words[:most], f"{len(words) - most:,} more"], last or "and"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if last and len(words) > 1 else ", ".join(words)


def capital(text: str) -> str:
    """The text with its first letter raised, and the rest as it is."""
    return text[:1].upper() + text[1:]
