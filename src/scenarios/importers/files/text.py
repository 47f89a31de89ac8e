"""The text of a file, however it was saved."""

import codecs
import re
from pathlib import Path

from netsim.support.errors import InputError

MAX_BYTES = 500_000_000

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_BINARY_FORMS = {
    b"PK\x03\x04": "a zip archive (such as .xlsx or .kmz)",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"PAR1": "a Parquet table",
    b"\x93NUMPY": "a NumPy array",
}
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")


def read_text(path: Path) -> str:
    """The text of a file, with no byte-order mark and with lines that end in a line feed."""
    return with_line_feeds(decode(read_bytes(path), str(path))[0])


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file in it")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a pipe or a device; save its content to a file, and name that")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path}: {size / 1e6:.0f} MB is over the limit of {MAX_BYTES / 1e6:.0f} MB; split it")
        return path.read_bytes()
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: there is no such file; check the spelling and the folder") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}); check its name and its permissions") from None


def decode(data: bytes, place: str) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    for start, form in _BINARY_FORMS.items():
        if data.startswith(start):
            raise InputError(f"{place}: this is {form}, not text; unpack it, or save it as plain text")
    marked = _marked_encoding(data)
    guessed = False
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{place}: it starts as {marked} text but is damaged; save it again as UTF-8") from None
        declared = _as_declared(data)
        text, guessed = declared or _decode_legacy(data), declared is None
    if "\x00" in text or _CONTROL_CHARACTER.search(text, 0, 65_536):
        raise InputError(f"{place}: this is binary data, not text; save it as plain text")
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


def _as_declared(data: bytes) -> str | None:
    """XML names its own encoding."""
    named = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]+)""", data)
    try:
        return data.decode(named[1].decode()) if named else None
    except (LookupError, UnicodeError):
        return None


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, unless the text is UTF-8 but for some stray bytes."""
    text = data.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - stray
    if sound < stray:
        return data.decode("cp1252", errors="replace")
    letters = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
    return data.decode("utf-8", errors="surrogateescape").translate(letters)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that goes with each Latin letter.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None
