"""Refusals of files that are too large, made before their cells are built."""

from app.findings import InputError
from app.ingest.limits import MAX_CELLS, MAX_FILE_BYTES, MEGABYTE


def too_large(file: str, what: str, limit: str, sheet: str | None = None) -> InputError:
    remedy = "Split it, or remove what the study does not need."
    return InputError.of("too-large", f"{what}; the limit is {limit}.", remedy, file=file, sheet=sheet)


def megabytes(size: int) -> str:
    return f"{-(-size // MEGABYTE):,} MB"


def refuse_large_file(file: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise too_large(file, f"The file holds {megabytes(size)}", megabytes(MAX_FILE_BYTES))


def refuse_many_cells(file: str, cells: int, sheet: str | None = None) -> None:
    if cells > MAX_CELLS:
        raise too_large(file, f"The file spans at least {cells:,} cells, empty ones included", f"{MAX_CELLS:,}", sheet)
