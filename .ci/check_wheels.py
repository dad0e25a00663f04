"""Checks that the pinned libraries install without a compiler on each system and Python that the README promises.

Run it after changing constraints.txt, in an environment that has the `server` extra: `python .ci/check_wheels.py`.
It asks pip once for the list of files of each compiled library that the product needs, and downloads none of them.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import distribution
from itertools import product
from pathlib import Path
from urllib.parse import unquote

from packaging import tags
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import InvalidWheelFilename, canonicalize_name, parse_wheel_filename
from packaging.version import Version

ROOT = Path(__file__).parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")


def _linux(machine: str) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{glibc}_{machine}" for glibc in range(5, 29))]


# sys_platform, platform_system, platform_machine, and the wheels that it takes
SYSTEMS = {
    "Windows x64": ("win32", "Windows", "AMD64", ["win_amd64"]),
    "macOS 14 on Apple silicon": ("darwin", "Darwin", "arm64", list(tags.mac_platforms((14, 0), "arm64"))),
    "macOS 14 on Intel": ("darwin", "Darwin", "x86_64", list(tags.mac_platforms((14, 0), "x86_64"))),
    "Linux x64, glibc 2.28": ("linux", "Linux", "x86_64", _linux("x86_64")),
    "Linux ARM64, glibc 2.28": ("linux", "Linux", "aarch64", _linux("aarch64")),
}
UNSUPPORTED = {("macOS 14 on Intel", "3.14"), ("macOS 14 on Intel", "3.15")}  # numba has no wheel
Markers = dict[str, str]


def markers_of(system: str, python: str) -> Markers:
    platform, name, machine, _ = SYSTEMS[system]
    return {
        "sys_platform": platform,
        "platform_system": name,
        "platform_machine": machine,
        "os_name": "nt" if platform == "win32" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.9",
    }


def pins(markers: Markers) -> list[tuple[str, Version]]:
    """The lines of constraints.txt that apply."""
    lines = (line.partition("#")[0].strip() for line in (ROOT / "constraints.txt").read_text().splitlines())
    return [
        (canonicalize_name(pin.name), Version(str(pin.specifier).removeprefix("==")))
        for pin in map(Requirement, filter(None, lines))
        if not pin.marker or pin.marker.evaluate(markers)
    ]


@cache
def declared(name: str) -> tuple[bool, list[Requirement]]:
    """Whether the installed version is compiled, and what it requires."""
    if name in ("colorama", "tzdata"):  # for Windows alone, and pure Python
        return False, []
    installed = distribution(name)
    return "none-any" not in (installed.read_text("WHEEL") or ""), list(map(Requirement, installed.requires or ()))


def compiled_needs(markers: Markers) -> set[str]:
    """The compiled libraries that the product and its `server` extra need, as the installed versions declare."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    waiting = list(map(Requirement, project["dependencies"] + project["optional-dependencies"]["server"]))
    seen, compiled = set(), set()
    while waiting:
        needed = waiting.pop()
        if str(needed) in seen:
            continue
        seen.add(str(needed))
        is_compiled, requirements = declared(needed.name)
        if is_compiled:
            compiled.add(canonicalize_name(needed.name))
        for each in requirements:
            if not each.marker or any(each.marker.evaluate(markers | {"extra": e}) for e in ("", *needed.extras)):
                waiting.append(each)
    return compiled


def listing(name: str) -> str:
    """pip's log names every file that it considers."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        command = [sys.executable, "-m", "pip", "index", "versions", "--disable-pip-version-check", "--log", log, name]
        subprocess.run(command, capture_output=True, check=True)
        return log.read_text(encoding="utf-8")


@cache
def wheels(name: str) -> list[tuple[Version, frozenset[tags.Tag], str]]:
    found = []
    for line in listing(name).splitlines():
        if file := re.search(r"/([^/\s]+\.whl)\b", line):
            try:
                library, version, _, fits = parse_wheel_filename(unquote(file[1]))
            except InvalidWheelFilename:
                continue
            pythons = re.search(r"requires-python:([^)*]+)\)", line)
            if library == name:
                found.append((version, fits, pythons[1] if pythons else ""))
    return found


def gaps(system: str, python: str) -> Iterator[str]:
    markers, platforms, release = markers_of(system, python), SYSTEMS[system][3], tuple(map(int, python.split(".")))
    abi = "cp" + python.replace(".", "")
    taken = {*tags.cpython_tags(release, [abi], platforms), *tags.compatible_tags(release, abi, platforms)}
    pinned = dict(pins(markers))
    for name in sorted(compiled_needs(markers)):
        fitting = {(version, pythons) for version, fits, pythons in wheels(name) if fits & taken}
        usable = {version for version, pythons in fitting if f"{python}.9" in SpecifierSet(pythons)}
        if pinned.get(name) not in usable:
            newest = max((each for each in usable if not each.is_prerelease), default="none")
            yield f"{name} {pinned.get(name, 'is not pinned')} (newest with a wheel: {newest})"


def main() -> int:
    failed = False
    for system, python in product(SYSTEMS, PYTHONS):
        lacking, promised = list(gaps(system, python)), (system, python) not in UNSUPPORTED
        failed |= promised and bool(lacking)
        verdict = f"no wheel for {', '.join(lacking)}" if lacking else "every wheel is there"
        print(f"{system}, Python {python}{'' if promised else ' (unsupported)'}: {verdict}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
