"""Values that are more than one number: ranges, profiles over time and polygons."""

import itertools
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, Field

Points: TypeAlias = tuple[tuple[float, float], ...]

# Less than this is most likely degrees typed as metres, and legs inside it would be countless.
LEAST_AREA_M2 = 100.0


def ends_of(value: float | tuple[float, float]) -> tuple[float, float]:
    """A number is a range with one value."""
    return value if isinstance(value, tuple) else (value, value)


def _low_then_high(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError(f"a range is [low, high]; write [{ends[1]:g}, {ends[0]:g}]")
    return ends


def _in_order_of_time(points: Points) -> Points:
    for (earlier_s, _), (later_s, _) in itertools.pairwise(points):
        if later_s < earlier_s:
            raise ValueError(f"{later_s:g} s comes after {earlier_s:g} s; give [time_s, value] points in order of time")
    return points


def _simple_polygon(corners: Points) -> Points:
    import shapely  # slow to import

    polygon = shapely.Polygon(corners)
    if polygon.convex_hull.area < LEAST_AREA_M2:
        raise ValueError(f"the polygon covers less than {LEAST_AREA_M2:g} m²; give [x, y] in metres, not in degrees")
    if not polygon.is_valid:
        raise ValueError("the polygon's edges cross or touch; give the corners in order around it")
    return corners


Instant = Annotated[float, Field(ge=0, le=1e9)]
_Level = Annotated[float, Field(ge=0, le=1e4)]
_Metres = Annotated[float, Field(ge=-2e7, le=2e7)]
_Speed = Annotated[float, Field(ge=0, le=350)]
_Height = Annotated[float, Field(ge=0, le=20_000)]
_Span = Annotated[float, Field(gt=0, le=1e9)]

Speeds = _Speed | Annotated[tuple[_Speed, _Speed], AfterValidator(_low_then_high)]
Heights = _Height | Annotated[tuple[_Height, _Height], AfterValidator(_low_then_high)]
Spans = _Span | Annotated[tuple[_Span, _Span], AfterValidator(_low_then_high)]
Levels = _Level | Annotated[tuple[tuple[Instant, _Level], ...], Field(min_length=1), AfterValidator(_in_order_of_time)]
Polygon = Annotated[tuple[tuple[_Metres, _Metres], ...], Field(min_length=3), AfterValidator(_simple_polygon)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Box = tuple[Latitude, Longitude, Latitude, Longitude]
Columns = dict[str, Annotated[int, Field(ge=1, strict=True)] | str]
COLUMNS_MEANING = (
    'For columns that cannot be guessed: a header or a number from 1, as in {latitude = "N", height_ft = 4}.'
)
