"""Files in and out of commands. Results go to standard output, everything else to standard error."""

import inspect
import sys
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from app.data.dataset import SourceFile
from app.findings import Finding, InputError
from app.ingest.limits import MAX_FILE_BYTES, MEGABYTE
from app.ingest.options import ReadOptions

Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders that stand for their files.")]
Out = Annotated[Path | None, typer.Option(help="Write to this file instead of standard output.")]

# Each reading option's flag: its type, what it takes, and its help.
_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "company": (str, "NAME", "Name the company."),
    "line": (str, "NAME", "Name the line of business."),
    "measure": (
        str,
        "NAME",
        "paid, reported, carried, case, bulk, premium, exposure or claims_reported, _closed, _outstanding.",
    ),
    "basis": (str, "NAME", "net, gross or ceded."),
    "units": (str, "NAME", "units, thousands or millions."),
    "cumulative": (bool, None, "Whether the figures are running totals."),
    "ratios": (bool, None, "Whether the figures are loss ratios."),
    "valuation_year": (int, "YEAR", "Keep later cells out of the analysis."),
    "valuation_date": (str, "YYYY-MM-DD", "The same, to the month."),
    "year_end_month": (int, "MONTH", "The last month of a fiscal year, 1 to 12."),
    "grain": (str, "PERIOD", "Sum the origins by year, half, quarter or month."),
    "development_grain": (str, "PERIOD", "The same for its ages; for a triangle, the length of a lag."),
    "decimal_mark": (str, "MARK", "A point or a comma."),
    "date_order": (str, "ORDER", "mdy or dmy."),
    "range": (str, "CELLS", "Read only these cells: B4:L14, or Sheet1!B4:L14. Commas part several tables."),
    "bad_rows": (float, "SHARE", "How much of a listing may be left out as unusable; 0.05 if not given."),
    "column": (list[str], "CAPTION=NAME", "Say what a column holds, or `ignore` it. Repeatable."),
    "source": (list[str], "KEY:OPTION=VALUE", "An option for one file, sheet or table: book.xlsx:Sheet2:skip=true."),
}
_SWITCHES = {"cumulative": "--cumulative/--incremental", "ratios": "--ratios/--amounts"}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each reading option, in place of its parameter `options`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _FLAGS}
        command(**arguments, options=_read_options({name: value for name, value in flags.items() if value is not None}))

    own = inspect.signature(command)
    parameters = [parameter for name, parameter in own.parameters.items() if name != "options"]
    for name, (kind, metavar, help) in _FLAGS.items():
        flag = _SWITCHES.get(name, f"--{name.replace('_', '-')}")
        option = typer.Option(flag, metavar=metavar, help=help, rich_help_panel="How to read the files")
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    with_flags.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _read_options(flags: dict[str, Any]) -> ReadOptions:
    columns = dict(_pair(text, "--column") for text in flags.pop("column", ()))
    sources: dict[str, dict[str, str]] = {}
    for name, value in (_pair(text, "--source") for text in flags.pop("source", ())):
        key, _, option = name.rpartition(":")
        sources.setdefault(key, {})[option.replace("-", "_")] = value
    try:
        return ReadOptions.model_validate(flags | {"columns": columns or None, "sources": sources})
    except ValidationError as error:
        problem = error.errors()[0]
        flag = "--" + str(problem["loc"][0]).replace("_", "-").replace("sources", "source")
        raise InputError.of("bad-option", f"{problem['msg']}.", "See --help.", field=flag) from None


def _pair(text: str, flag: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name or (flag == "--source" and ":" not in name):
        raise InputError.of("bad-option", f"Write it as {_FLAGS[flag[2:]][1]}.", "See --help.", field=flag)
    return name, value


def read_paths(paths: Sequence[Path]) -> list[SourceFile]:
    files = []
    for path in paths:
        try:
            inside = sorted(filter(_is_input, path.iterdir())) if path.is_dir() else [path]
            files += [(each, _content(each)) for each in inside]
        except OSError as error:
            cause = f"It cannot be read: {error.strerror}."
            raise InputError.of("unreadable", cause, "Check the path.", file=str(error.filename or path)) from None
        if not inside:
            folders = sorted(each for each in path.iterdir() if each.is_dir() and not each.name.startswith("."))
            remedy = (
                f"Folders inside it are not read. Name them, such as {folders[0]}." if folders else "Check the path."
            )
            raise InputError.of("no-input", "The folder holds no files.", remedy, file=str(path))
    # Options and findings tell files apart by name, so two of one name keep their folders.
    names = Counter(path.name for path, _ in files)
    return [SourceFile(path.name if names[path.name] == 1 else path.as_posix(), content) for path, content in files]


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        content = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES or path.stat().st_size > MAX_FILE_BYTES:
            message = f"The file holds more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
            raise InputError.of("too-large", message, "Split it, or remove what is not needed.", file=str(path))
    return content


def _is_input(path: Path) -> bool:
    """Hidden files and Excel's lock files are not."""
    return path.is_file() and not path.name.startswith((".", "~$"))


def write_output(content: bytes, out: Path | None) -> None:
    """Excel takes a CSV file for UTF-8 only if it starts with a byte-order mark. Plain ASCII needs none."""
    if out is None and sys.stdout.isatty() and content.startswith((b"PK", b"%PDF")):
        raise InputError.of("unwritable", "A terminal cannot show this format.", "Name a file.", field="--out")
    try:
        if out is None:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        else:
            is_csv = out.suffix.lower() == ".csv" and not content.startswith((b"{", b"[", b"PK", b"%PDF"))
            out.write_bytes(BOM_UTF8 * (is_csv and not content.isascii()) + content)
    except BrokenPipeError:
        raise  # the reader has seen enough, and Typer ends quietly
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}."
        raise InputError.of("unwritable", cause, "Choose another --out.", file=str(out or "standard output")) from None


def report(findings: Iterable[Finding]) -> None:
    for line in dict.fromkeys(f"{finding.severity}: {finding}" for finding in findings):
        print(line, file=sys.stderr)
