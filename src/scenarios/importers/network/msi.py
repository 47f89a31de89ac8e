"""MSI (Planet) antenna patterns."""

import re
from pathlib import Path

import numpy as np

from netsim.config.inputs import PATTERN_ANGLES_DEG, Pattern
from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, quoted

_DIPOLE_DBI = 2.15
_MOST_LINES = 100_000
_WIDEST_GAP_DEG = 30
_NUMBER = r"[-+]?(?:\d{1,4}(?:[.,]\d*)?|[.,]\d+)(?:[eE]-\d+|[eE]\+?0+\d?)?"
_ENTRY = re.compile(rf"({_NUMBER})(?:\s*[;,]\s+|[\s;]+)({_NUMBER})[\s;]*|([-\d]{{1,4}}),(\d{{1,3}}\.?\d*)", re.ASCII)
_CUTS = ("HORIZONTAL", "VERTICAL")


def read_msi(source: Source) -> Pattern:
    header, cuts = _sections(source)
    horizontal_db, vertical_db = (_cut_db(source, name, cuts.get(name)) for name in _CUTS)
    from_peak_deg, _ = half_power_beam(vertical_db, front_only=True)
    source.assume("the pattern's own tilt is in its table, and is not added again")
    return Pattern(Path(source.name).name, _gain_dbi(source, header), from_peak_deg, horizontal_db, vertical_db)


def half_power_beam(loss_db: Floats, front_only: bool = False) -> tuple[float, float]:
    """The angle of a cut's peak, within ±180°, and the width between the first points 3 dB under it."""
    angles_deg, step_deg = (PATTERN_ANGLES_DEG + 180) % 360 - 180, PATTERN_ANGLES_DEG[1]
    peak = int(np.where(front_only & (np.abs(angles_deg) > 90), np.inf, loss_db).argmin())
    width_deg = 0.0
    for direction in (1, -1):
        under_db = loss_db[(peak + direction * np.arange(len(loss_db))) % len(loss_db)] - loss_db[peak]
        if not (under_db >= 3).any():
            return float(angles_deg[peak]), 360.0
        first = int((under_db >= 3).argmax())
        width_deg += step_deg * (first - (under_db[first] - 3) / (under_db[first] - under_db[first - 1]))
    return float(angles_deg[peak]), float(width_deg)


def _sections(source: Source) -> tuple[dict[str, str], dict[str, tuple[str, list[list[float]]]]]:
    """The header's values by key, and for each cut its stated length and its rows."""
    if source.text.count("\n") > _MOST_LINES:
        raise source.error(f"it has more than the limit of {_MOST_LINES:,} lines; give one pattern")
    header: dict[str, str] = {}
    cuts: dict[str, tuple[str, list[list[float]]]] = {}
    rows = None
    for number, text in enumerate(source.text.split("\n"), start=1):
        line, place = text.strip(), f"line {number}"
        keyed = re.match(r"([A-Za-z_]{2,})[\s;,:=]*(.*)", line)
        if keyed and keyed[1].upper() in _CUTS:
            if keyed[1].upper() in cuts:
                raise source.error(f"a second {keyed[1]} cut begins; keep one pattern a file", place)
            rows = cuts.setdefault(keyed[1].upper(), (keyed[2].strip(" \t;,"), []))[1]
        elif keyed:
            header.setdefault(keyed[1].upper(), keyed[2])
        elif rows is not None and line.strip(";,") and not line.startswith("#"):
            if not (entry := _ENTRY.fullmatch(line)):
                raise source.error(f"{quoted(line)} is not an angle and a loss; correct it", place)
            rows.append([float(value.replace(",", ".")) for value in entry.groups() if value])
    return header, cuts


def _cut_db(source: Source, name: str, cut: tuple[str, list[list[float]]] | None) -> Floats:
    if cut is None or not cut[1]:
        raise source.error(f"it has no {name} cut; get the whole pattern from its maker")
    stated, rows = cut
    angles_deg, loss_db = np.array(rows).T
    angles_deg, first = np.unique(angles_deg % 360, return_index=True)
    if stated.isdecimal() and stated not in (str(len(rows)), str(len(first))):
        raise source.error(f"the {name} cut should have {stated[:9]} angles, and has {len(first)}; get the whole file")
    if np.diff(angles_deg, append=angles_deg[0] + 360).max() > _WIDEST_GAP_DEG:
        raise source.error(f"the {name} cut does not go all the way round; get the whole file")
    if loss_db.max() <= 0 and loss_db.min() < 0:
        source.assume(f"the {name} values are negative, and are taken as gains against the peak")
        loss_db = -loss_db
    if loss_db.min() < -1 or loss_db.max() > 200:
        raise source.error(
            f"the {name} cut runs from {loss_db.min():g} to {loss_db.max():g} dB; give losses from the peak"
        )
    return np.asarray(np.interp(PATTERN_ANGLES_DEG, angles_deg, loss_db[first], period=360))


def _gain_dbi(source: Source, header: dict[str, str]) -> float:
    text = re.sub(r"(?i)(?<=db[id])\s*\(.*\)", "", header.get("GAIN", ""))  # the same again, in the other unit
    text += "" if "db" in text.casefold() else header.get("GAIN_UNIT", "")
    stated = re.fullmatch(
        rf"(?i)[(\[]?(?:dB[id])?[)\]]?\s*({_NUMBER})[\s;]*[(\[]?(?:dB[id]?)?[)\]]?[\s;,]*", text, re.ASCII
    )
    if not stated or not -30 <= (gain_db := float(stated[1].replace(",", "."))) <= 60:
        raise source.error(f"GAIN {quoted(text)} is missing or no gain; write a line such as GAIN 15.5 dBi")
    if "dbi" in text.casefold():
        return gain_db
    source.assume(f"the gain is in dBd{'' if 'dbd' in text.casefold() else ', as it names no unit'}: 2.15 dB is added")
    return round(gain_db + _DIPOLE_DBI, 9)
