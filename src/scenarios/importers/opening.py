"""Opens any file: plain, or the one of interest inside gzip, a zip, a KMZ or an Excel workbook."""

import gzip
import hashlib
import io
import zipfile
import zlib
from pathlib import Path

from netsim.support.errors import InputError
from scenarios.importers.files.binary import binary_log
from scenarios.importers.files.source import ColumnNames, Source
from scenarios.importers.files.text import MAX_BYTES, decode, read_bytes, with_line_feeds
from scenarios.importers.files.unread import refuse_unread_binary
from scenarios.importers.tables.workbook import sheet_as_text

_MOST_MEMBERS = 10_000
_FAULTS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError, OverflowError)


def open_source(path: Path, columns: ColumnNames | None = None, columns_key: str = "columns") -> Source:
    data = read_bytes(path)
    source = Source(str(path), "", hashlib.sha256(data).hexdigest(), columns=columns or {}, columns_key=columns_key)
    refuse_unread_binary(source, data)
    data = _unpacked(data, source)
    if log := binary_log(data):
        source.log, source.data = log, data
        return source
    text, guessed = decode(data, source.name)
    del data  # a large file must not be held three times
    text = with_line_feeds(text)
    source.text = text.replace("\u00a0", " ")
    if not text or text.isspace():
        raise source.error("the file is empty; save or export it again")
    if guessed:
        source.assume("text that is not UTF-8 is read as Windows-1252; if names look wrong, save it as UTF-8")
    return source


def _unpacked(data: bytes, source: Source) -> bytes:
    """Anything else comes back as it is."""
    name = source.name
    try:
        if data.startswith(b"\x1f\x8b"):
            return _gunzipped(data, name)
        return _from_zip(data, source) if data.startswith(b"PK\x03\x04") else data
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{name}: the archive is cut short, damaged or locked ({error}); get it again") from None


def _gunzipped(data: bytes, name: str) -> bytes:
    contents = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        while piece := file.read(1 << 24):
            contents.write(piece)
            if contents.tell() > MAX_BYTES:
                raise _too_large(name)
    return contents.getvalue()


def _from_zip(data: bytes, source: Source) -> bytes:
    name = source.name
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > _MOST_MEMBERS or sum(member.file_size for member in members) > MAX_BYTES:
            raise _too_large(name)
        names = [member.filename for member in members if not member.is_dir() and "__MACOSX" not in member.filename]
        if "xl/workbook.xml" in names:
            return sheet_as_text(data, name, source.assume).encode()
        drawings = [member for end in (".wpml", "doc.kml", ".kml") for member in names if member.lower().endswith(end)]
        if not drawings and len(names) != 1:
            raise InputError(f"{name}: this zip holds {len(names)} files, and is no KMZ or .xlsx; unpack it")
        chosen = (drawings or names)[0]
        if len({member for member in drawings if not member.lower().endswith("template.kml")}) > 1:  # DJI's own
            source.warn(f"of the files in the archive, only {chosen} is read; to use the others, unpack it")
        with archive.open(chosen) as file:
            return file.read(archive.getinfo(chosen).file_size)


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: it unpacks to more than the limit of {MAX_BYTES / 1e6:.0f} MB; keep only a part of it")
