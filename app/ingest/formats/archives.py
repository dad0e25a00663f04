"""Zip archives, which stand for the files in them."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.cells.grid import clean_text
from app.ingest.formats.bounds import megabytes, refuse_large_file, too_large
from app.ingest.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES

ZIP = b"PK\x03\x04"
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "xl/workbook.bin"}
_MOST_ENTRIES = 20 * MAX_ARCHIVE_FILES  # a workbook has several parts to a sheet
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, OverflowError, RuntimeError)


@contextmanager
def opened(file: SourceFile) -> Iterator[zipfile.ZipFile]:
    refuse_large_file(file.name, len(file.content))
    if file.content.count(b"PK\x01\x02") > _MOST_ENTRIES:
        raise too_large(file.name, "The archive holds too many files", f"{MAX_ARCHIVE_FILES:,}")
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if any(entry.flag_bits & 1 for entry in archive.infolist()):
                raise protected(file.name)
            if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in archive.filelist):
                message = "The archive is packed by an unusual method."
                raise InputError.of("unsupported-file", message, "Unpack it, and give its files.", file=file.name)
            yield archive
    except _DAMAGE:
        raise damaged(file.name, "workbook or zip archive") from None


def damaged(file: str, kind: str) -> InputError:
    message = f"This {kind} is damaged or incomplete."
    return InputError.of("damaged-file", message, "Open it in the program that made it, and save it again.", file=file)


def protected(file: str) -> InputError:
    return InputError.of("protected-file", "The file needs a password.", "Save a copy without one.", file=file)


def unpacked(file: SourceFile) -> list[SourceFile]:
    """The files of an archive, each named `archive.zip/inner.csv`. Any other file stands for itself."""
    if not _is_archive(file):
        return [file]
    with opened(file) as archive:
        entries = sorted(filter(_is_input, archive.infolist()), key=lambda entry: entry.filename)
        if len(entries) > MAX_ARCHIVE_FILES:
            raise too_large(file.name, f"The archive holds {len(entries):,} files", f"{MAX_ARCHIVE_FILES:,}")
        if (size := sum(entry.file_size for entry in entries)) > MAX_FILE_BYTES:
            raise too_large(file.name, f"The archive unpacks to {megabytes(size)}", megabytes(MAX_FILE_BYTES))
        files = [SourceFile(clean_text(f"{file.name}/{e.filename}")[-255:], content_of(archive, e)) for e in entries]
    if not files:
        raise InputError.of("empty-file", "The archive holds no files.", "Choose another.", file=file.name)
    for inner in filter(_is_archive, files):
        raise InputError.of("unsupported-file", "This is an archive inside another.", "Unpack it.", file=inner.name)
    return files


def content_of(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """No more than the entry declares, which is the size that was checked."""
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _is_archive(file: SourceFile) -> bool:
    if not file.content.startswith((ZIP, b"PK\x05\x06")):
        return False
    with opened(file) as archive:
        return not _DOCUMENT_PARTS & set(archive.namelist())


def _is_input(entry: zipfile.ZipInfo) -> bool:
    hidden = (part.startswith((".", "~$", "__MACOSX")) for part in entry.filename.split("/") if part.strip("."))
    return bool(entry.filename) and not entry.is_dir() and not any(hidden)
