"""From bytes to text: the one place that knows about encodings."""

import codecs
import re
from typing import NamedTuple

from app.data.dataset import SourceFile
from app.findings import Finding, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = "\ufeff\u200b\x1a"
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}")


class Decoded(NamedTuple):
    text: str  # every line ends in \n
    findings: tuple[Finding, ...] = ()


def decode(file: SourceFile) -> Decoded:
    findings: tuple[Finding, ...] = ()
    marked = _unicode_encoding(file.content)
    try:
        text = file.content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise _not_text(file) from None
        encoding = _code_page(file.content)
        text = file.content.decode(encoding, "replace")
        message = f"The file does not state its encoding and was read as {encoding}. No figure depends on that."
        remedy = "If a name looks wrong, save the file as CSV UTF-8."
        findings = (Finding(severity="info", code="encoding-assumed", message=message, remedy=remedy, file=file.name),)
    text = text.rstrip("\0")
    if _CONTROL.search(text):
        raise _not_text(file)
    for char in _INVISIBLE:
        text = text.replace(char, "")
    return Decoded(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), findings)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 5 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Detection is unreliable on a few accents among digits, so it is kept for whole words in another script."""
    nearly = content[:1_000_000].decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f]", nearly)) > 3 * nearly.count("\ufffd") > 0:
        return "utf-8"  # but for a stray byte
    run = _NOT_WESTERN.search(content)
    if run is None:
        return "cp1252"
    from charset_normalizer import from_bytes

    start = content.rfind(b"\n", 0, run.start()) + 1
    sample = content[start : start + 50_000].rsplit(b"\n", 1)[0]
    best = from_bytes(sample, cp_isolation=["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]).best()
    return best.encoding if best else "cp1252"


def _not_text(file: SourceFile) -> InputError:
    message = "This is not a text file, or it is damaged."
    return InputError.of("not-text", message, "Save the table as CSV, or paste it.", file=file.name)
