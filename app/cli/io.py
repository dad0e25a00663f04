"""Files in and out of commands. Results go to standard output, everything else to standard error."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from app.data.dataset import SourceFile
from app.findings import Finding, InputError

Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders that stand for their files.")]
Out = Annotated[Path | None, typer.Option(help="Write to this file instead of standard output.")]


def read_paths(paths: Sequence[Path]) -> list[SourceFile]:
    files = []
    for path in paths:
        try:
            inside = sorted(filter(_is_input, path.iterdir())) if path.is_dir() else [path]
            files += [SourceFile(each.name, each.read_bytes()) for each in inside]
        except OSError as error:
            cause = f"It cannot be read: {error.strerror}."
            raise InputError.of("unreadable", cause, "Check the path.", file=str(error.filename or path)) from None
        if not inside:
            raise InputError.of("no-input", "The folder holds no files.", "Check the path.", file=str(path))
    return files


def _is_input(path: Path) -> bool:
    """Hidden files and Excel's lock files are not."""
    return path.is_file() and not path.name.startswith((".", "~$"))


def write_output(content: bytes, out: Path | None) -> None:
    if out is None:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
        return
    try:
        out.write_bytes(content)
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}."
        raise InputError.of("unwritable", cause, "Choose another --out.", file=str(out)) from None


def report(findings: Iterable[Finding]) -> None:
    for finding in findings:
        print(f"{finding.severity}: {finding}", file=sys.stderr)
