"""Text from a user's file, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from diamond_sym.files.writing import PathLike
from diamond_sym.model.errors import InputError, LimitError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, or a document such as .xlsx",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF",
}
# Which bytes of a code unit are zero where the text is ASCII, as most of any table or paper is.
_ZEROS = {
    "utf-32-le": (False, True, True, True),
    "utf-32-be": (True, True, True, False),
    "utf-16-le": (False, True, False, True),
    "utf-16-be": (True, False, True, False),
}
_SAMPLE_BYTES = 4096


def read_text(path: PathLike, *, max_bytes: int | None = None) -> str:
    """The text of a file, with `\\n` for every line end. See `decode`."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"cannot read {path}: there is no such file.") from None
    except IsADirectoryError:
        raise InputError(f"cannot read {path}: it is a folder.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from error
    if max_bytes is not None and len(data) > max_bytes:
        raise LimitError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    """`data` as text: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    A line that is none of these is read as Windows-1252. Every legacy code page agrees with that
    on ASCII, so numbers and commands are safe, though a foreign name may be misspelt.
    """
    encoding = unicode_encoding(data, source)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise InputError(
                f"cannot read {source}: it begins as {encoding.upper()}, but is damaged at byte "
                f"{error.start}. Save it again, as UTF-8."
            ) from None
        text = "".join(map(_legacy_line, data.removeprefix(codecs.BOM_UTF8).splitlines(True)))
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a doubled mark; padding and DOS's end of file
    if "\0" in text:
        raise InputError(f"cannot read {source}: it is not a text file.")
    return re.sub(r"\r{0,2}\n|\r", "\n", text) if "\r" in text else text


def unicode_encoding(start: bytes, source: str) -> str:
    """The Unicode encoding that a file's first bytes point to. UTF-8 if they point to none."""
    for signature, what in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"cannot read {source}: it is {what}, not a text file.")
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    columns = (start[offset:_SAMPLE_BYTES:4] for offset in range(4))
    zeros = tuple(2 * column.count(0) > len(column) for column in columns)
    return next((encoding for encoding, usual in _ZEROS.items() if zeros == usual), "utf-8")


def _legacy_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
