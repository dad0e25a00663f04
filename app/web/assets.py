"""The stylesheet, scripts and chart library, all from this server."""

import hashlib
import threading
from functools import cache

from fastapi import APIRouter, Response

from app import __version__
from app.child import ChildStopped, in_child
from app.resources import folder
from app.services.errors import NotFound, Unavailable
from app.web.chart_library import bundle

router = APIRouter()
_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_bundling = threading.Lock()


@cache
def _assets() -> dict[str, bytes]:
    """The files of static/css are served as one stylesheet, and those of static/js as one script, in name order."""
    static = folder("static")
    joined = {
        f"app.{suffix}": b"\n".join(path.read_bytes() for path in sorted((static / suffix).glob(f"*.{suffix}")))
        for suffix in ("css", "js")
    }
    return {**joined, "icon.svg": (static / "icon.svg").read_bytes()}


@cache
def _chart_library() -> bytes:
    """Built in a child process, since it holds the interpreter's lock for two seconds."""
    try:
        return in_child(bundle, seconds=120, megabytes=4096)
    except ChildStopped as stopped:
        raise Unavailable(f"The chart library could not be prepared ({stopped.cause}). Try again shortly.") from stopped


@cache
def asset_url(name: str) -> str:
    """The address changes with the content, so that browsers may keep it for good."""
    return f"/assets/{name}?v={hashlib.sha256(_assets().get(name, __version__.encode())).hexdigest()[:10]}"


@router.get("/assets/{name}")
def asset(name: str) -> Response:
    if name == "vega.js":
        with _bundling:
            content = _chart_library()
    elif name in _assets():
        content = _assets()[name]
    else:
        raise NotFound("There is no such file.")
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return Response(content, media_type=_MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)
