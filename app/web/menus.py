"""The menus, gathered from the route modules that add to them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from app.exhibits.model import Result
from app.resources import modules_of
from app.services.context import Context
from app.services.studies.catalogue import StudyView


@dataclass(frozen=True)
class StudyPage:
    """A page at /studies/{id}/{path}, listed in the side menu of the kinds named (all, if none is)."""

    path: str
    title: str
    kinds: tuple[str, ...] = ()
    order: int = 50
    section: str | None = None  # if set, it is listed only where the result has this section of exhibits


@dataclass(frozen=True)
class NavigationLink:
    """A link in the bar at the top of every page."""

    url: str
    title: str
    order: int = 50
    shown: Callable[[Context], bool] = lambda context: True


@cache
def _study_pages() -> list[StudyPage]:
    pages = [
        page for module in modules_of("app.web.routes", nested=True) for page in getattr(module, "STUDY_PAGES", ())
    ]
    return sorted(pages, key=lambda page: page.order)


def study_pages(kind: str) -> list[StudyPage]:
    return [page for page in _study_pages() if not page.kinds or kind in page.kinds]


@cache
def navigation() -> list[NavigationLink]:
    links = [link for module in modules_of("app.web.routes", nested=True) for link in getattr(module, "NAVIGATION", ())]
    return sorted(links, key=lambda link: link.order)


def numbered_sections(result: Result) -> list[tuple[int, str]]:
    """Each section's number and title, in the order of the numbers."""
    numbers = result.numbers()
    return sorted((int(numbers[held[0].key].partition(".")[0]), title) for title, held in result.sections().items())


def slug(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-")


def study_url(study: StudyView, path: str = "") -> str:
    """Stays on the revision in view."""
    url = f"/studies/{study.id}/{path}".rstrip("/")
    return url if study.is_latest else f"{url}?revision={study.revision.number}"
