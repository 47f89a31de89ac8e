"""What a column's header means, whatever its case, spacing and unit."""

import functools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field


def _units(scales: Mapping[str, float]) -> dict[str, float]:
    return {unit: scale for spellings, scale in scales.items() for unit in spellings.split()}


LENGTH = _units({"m metre metres meter meters": 1, "ft feet foot": 0.3048, "km": 1000, "cm": 0.01, "mm": 0.001})
ANGLE = _units({"deg degree degrees ° º dd decimal": 1, "rad radians": 180 / math.pi, "e7 dege7": 1e-7})
TIME = _units(
    {
        "s sec secs second seconds": 1,
        "ms msec millis millisecond milliseconds": 1e-3,
        "us μs usec microsecond microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
        "min minute minutes": 60,
        "h hour hours": 3600,
    }
)
_QUALIFIERS = frozenset({"agl", "n", "e"})  # as in "(m AGL)" and "(°E)"
_PARTS_OF_TILT = frozenset({"mech", "mechanical", "elec", "electrical"})
_FILLERS = frozenset({"in", "wgs84", "utc", "gmt", "local"})
_TIER = 100
_LONGEST_HEADER = 100


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that a table may hold."""

    name: str  # its header in the plain form
    synonyms: str  # without case, spaces or unit; of several in one table, the earliest is read
    units: Mapping[str, float] = field(default_factory=dict)  # each as a multiple of the plain form's
    limits: tuple[float, float] = (-math.inf, math.inf)
    mend: str = "give a number"
    signs: Mapping[str, float] = field(default_factory=dict)  # letters that may follow a value
    affixes: str = ""  # what may stand before and after a synonym, as in TX_ANT_AZIM
    hint: str = ""  # a pattern for the words of a header that is no synonym, but may well mean the same

    @functools.cached_property
    def _ranks(self) -> dict[str, int]:
        """A "|" parts tiers. A synonym with affixes ranks after the plain ones of its tier, and before the next."""
        tiers = enumerate(self.synonyms.split("|"))
        return {name: 2 * _TIER * tier + rank for tier, names in tiers for rank, name in enumerate(names.split())}

    @functools.cached_property
    def _affixed(self) -> re.Pattern[str]:
        affix, stems = "|".join(self.affixes.split()), "|".join(name for name in self._ranks if len(name) > 1)
        return re.compile(f"(?:{affix}){{0,4}}?({stems})(?:{affix}){{0,4}}")

    def _rank(self, name: str) -> int | None:
        if name in self._ranks or not self.affixes:
            return self._ranks.get(name)
        stem = self._affixed.fullmatch(name)
        return self._ranks[stem[1]] + _TIER if stem else None

    def resembles(self, header: str) -> bool:
        return bool(self.hint and re.search(self.hint, " ".join(words(header))))

    def match(self, header: str) -> tuple[int, str] | None:
        """The rank of the synonym that the header spells, and its unit, which may be empty or unknown."""
        return _remembered(self, header[:_LONGEST_HEADER])

    def _match(self, header: str) -> tuple[int, str] | None:
        parts = [word for word in words(header) if word not in _FILLERS]
        whole = "".join(parts)
        readings = [(whole, "")]
        readings += [("".join(parts[:i] + parts[i + 1 :]), word) for i, word in enumerate(parts) if word in self.units]
        readings += [(whole.removesuffix(unit), unit) for unit in self.units if whole.endswith(unit)]
        if self.units and (bracketed := re.fullmatch(r"([^(\[]*)[(\[](.+)[)\]]", header)):
            told = [word for word in words(bracketed[2]) if word not in _FILLERS | _QUALIFIERS]
            known = told and all(self.units.get(word) == self.units.get(told[0], 0) for word in told)
            if not (_PARTS_OF_TILT & {*told}):
                readings.append((squeezed(bracketed[1]), told[0] if known else bracketed[2] if told else ""))
        return next(((rank, unit) for name, unit in readings if (rank := self._rank(name)) is not None), None)


# The search for a table's header tries every cell of its first lines, with every separator.
_remembered = functools.lru_cache(maxsize=2**15)(Column._match)


def any_match(columns: Iterable[Column], headers: Collection[str]) -> bool:
    return any(column.match(header) for column in columns for header in headers)


@functools.lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    unaccented = re.sub(
        "[\u0300-\u036f]", "", unicodedata.normalize("NFKD", header[:_LONGEST_HEADER].replace("º", "°"))
    )
    return tuple(re.findall(r"[^\W_]+|°", unaccented.casefold()))


def squeezed(header: str) -> str:
    return "".join(words(header))
