"""Latitude and longitude in one cell."""

import pyarrow.compute as pc

from scenarios.importers.files.source import quoted
from scenarios.importers.tables.columns import LAT_LON, LATITUDE, LON_LAT, PACKED
from scenarios.importers.tables.headers import Column
from scenarios.importers.tables.splitting import Texts, flags
from scenarios.importers.tables.table import Table

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"
_LON = rf"""\b(?:lon|long|lng|longitude)['"]?\s*[:=]\s*['"]?(?P<lon>{_NUMBER})"""
_LAT = rf"""\b(?:lat|latitude)['"]?\s*[:=]\s*['"]?(?P<lat>{_NUMBER})"""
_DMS = r"""\d[\d.,°º:'′’"″” ]*?"""
# Forms that tell which is which: with keys, WKT, GeoJSON, and with hemispheres after or before.
_ORDERED = (
    rf"{_LON}.*?{_LAT}",
    rf"{_LAT}.*?{_LON}",
    rf"POINT[ Z]*\(\s*(?P<lon>{_NUMBER})\s+(?P<lat>{_NUMBER})",
    rf"""coordinates['"]?\s*:\s*\[\s*(?P<lon>{_NUMBER})\s*,\s*(?P<lat>{_NUMBER})""",
    rf"^(?P<lat>{_DMS}[NS])[\s,;/]*(?P<lon>{_DMS}[EW])$",
    rf"^(?P<lon>{_DMS}[EW])[\s,;/]*(?P<lat>{_DMS}[NS])$",
    rf"^(?P<lat>[NS]\s*{_DMS})[\s,;/]*(?P<lon>[EW]\s*{_DMS})$",
)
# Two numbers, with decimal points or decimal commas. A third would be a height.
_BARE = tuple(
    rf"^[(\[]?\s*(?P<first>{number})°?{between}(?P<second>{number})°?(?:{between}{number})?\s*[)\]]?$"
    for number, between in ((r"[-+]?\d+,\d+", r"(?:[\s;/|]+|,\s+)"), (_NUMBER, r"[\s,;/|]+"))
)


def unpacked(table: Table) -> Table | None:
    """A table of longitude and latitude, from the first column that holds such pairs."""
    for column in PACKED:
        ranked = sorted((match, index) for index, name in enumerate(table.headers) if (match := column.match(name)))
        for _, index in ranked:
            if parts := _parts(table, index, column):
                table.use(index)
                return Table(table.source, ("longitude", "latitude"), parts.__getitem__, table.lines)
    return None


def _parts(table: Table, index: int, column: Column) -> list[Texts]:
    """What is no pair stays whole, and is refused as no number."""
    texts = table.texts(index)
    lon, lat = _extracted(texts, _ORDERED, ("lon", "lat"))
    first, second = _extracted(texts, _BARE, ("first", "second"))
    if first.null_count < len(texts):
        first, second = (second, first) if _is_lat_first(table, index, column, first, second) else (first, second)
    elif lon.null_count == len(texts):
        return []
    return [pc.coalesce(lon, first, texts), pc.coalesce(lat, second, texts)]


def _extracted(texts: Texts, forms: tuple[str, ...], names: tuple[str, str]) -> list[Texts]:
    found = [pc.extract_regex(texts, f"(?i){form}") for form in forms]
    return [pc.coalesce(*(pc.struct_field(parts, name) for parts in found)) for name in names]


def _is_lat_first(table: Table, index: int, column: Column, first: Texts, second: Texts) -> bool:
    if column in (LAT_LON, LON_LAT):
        return column is LAT_LON
    beyond_90 = r"^[-+]?(9[1-9]|\d{3})"
    told = [bool(flags(pc.match_substring_regex(part, beyond_90)).any()) for part in (first, second)]
    if any(told):
        return told[1]
    source = table.source
    named = next((name for key, name in source.columns.items() if column.match(key) or LATITUDE.match(key)), None)
    header = named if isinstance(named, int) else quoted(named or table.headers[index])
    as_geojson = bool(flags(pc.starts_with(table.texts(index), "[")).any())
    taken, other = ("longitude", LAT_LON) if as_geojson else ("latitude", LON_LAT)
    (source.warn if named is None else source.assume)(
        f"the pairs of column {header} are taken to have the {taken} first; "
        f"if not, set {source.columns_key} = {{{other.name} = {header}}}"
    )
    return not as_geojson
