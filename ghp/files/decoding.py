"""Read a user's text file, however it was saved."""

import codecs
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ghp.errors import InputError, did_you_mean
from ghp.files.code_pages import guess_code_page

MAX_FILE_MB = 200

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Which of each four bytes are zero, in text that is mostly ASCII.
_WIDE_ENCODINGS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"\x89HDF": "a NetCDF or HDF5 file",
    b"PAR1": "a Parquet file",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_SAMPLE = 8192


class Text(NamedTuple):
    text: str
    code_page: str
    """Empty for Unicode."""


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, without a byte-order mark and with \\n for each line end."""
    return decode(read_bytes(path), str(path)).text


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content, unless it is missing, unreadable or over MAX_FILE_MB."""
    file = Path(path).expanduser()
    limit = MAX_FILE_MB * 10**6
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder, but must be a file.")
        if (size := file.stat().st_size) <= limit:
            with file.open("rb") as stream:
                # A read takes all the memory that it asks for, so only a pipe, with no size, gets the limit.
                content = stream.read(size + 1)
                content += stream.read(limit + 1 - len(content)) if len(content) > size else b""
            if len(content) <= limit:
                return content
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.{did_you_mean(file.name, _neighbours(file))}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    raise InputError(f"{path} is over the limit of {MAX_FILE_MB} MB. Keep only the rows and columns needed.")


def decode(content: bytes, name: str, encoding: str | None = None, typed: Iterable[str] = ()) -> Text:
    """`typed` are names that the user expects in the file, which help to tell its code page."""
    for magic, kind in _BINARY_KINDS.items():
        if content.startswith(magic):
            raise InputError(f"{name} is {kind}, but must be a text file, such as CSV.")
    text, code_page = _decoded(content, name, encoding, typed)
    text = text.rstrip("\x00\x1a")  # Padding, and the end-of-file mark of DOS.
    if text.count("\x00") > len(text) / 50 or _CONTROL.search(text, 0, _SAMPLE):
        raise InputError(f"{name} holds binary data, but must be a text file, such as CSV.")
    # Files that were joined end to end have a mark at each seam.
    text = text.replace("\ufeff", "").replace("\x00", "")
    return Text(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), code_page)


def _decoded(content: bytes, name: str, named: str | None, typed: Iterable[str]) -> Text:
    """A file that is valid Unicode is read as that, so that one --encoding serves a mix of files."""
    encoding = _unicode_encoding(content)
    try:
        return Text(content.decode(encoding), "")
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} begins as {encoding.upper()} text, but is damaged or binary.") from None
    if named:
        try:
            return Text(content.decode(named), named)
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name}, line {line}: this is no {named} text. Check --encoding.") from None
    text = content.decode(errors="surrogateescape")
    strays = len(content) - len(text.encode(errors="ignore"))
    if 2 * strays <= len(text) - len(text.encode("ascii", errors="ignore")) or _CONTROL.search(
        text, 0, _SAMPLE
    ):
        return Text(text.translate(_STRAY_BYTES), "")  # UTF-8, with some Windows text pasted in.
    code_page = guess_code_page(content, typed)
    return Text(content.decode(code_page, errors="replace"), code_page)


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    lanes = [content[start:_SAMPLE:4] for start in range(4)]
    first, second, third, fourth = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _WIDE_ENCODINGS.get((first, second, third, fourth), "utf-8")


def _neighbours(file: Path) -> list[str]:
    try:
        return [other.name for other in file.parent.iterdir() if other.suffix == file.suffix]
    except OSError:
        return []
