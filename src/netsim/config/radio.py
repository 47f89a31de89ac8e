"""The carrier, the sites and the channel between them and the UEs."""

import math
from typing import Literal, Self

from pydantic import model_validator

from netsim.config.section import Section, key
from netsim.config.values import COLUMNS_MEANING, Box, Columns

MOST_CELLS = 20_000
MOST_SUBBANDS = 128
THERMAL_NOISE_MW_PER_HZ = 1.380649e-23 * 290 * 1e3


class Radio(Section):
    """The carrier that all cells share."""

    carrier_ghz: float = key(0.8, "Carrier frequency. The amorim channel ignores it.", ge=0.1, le=100)
    resource_blocks: int = key(100, "Width of the band, in blocks of 12 subcarriers.", ge=1, le=2500)
    subbands: int = key(1, "Parts of the band. A cell grants each to at most one UE in a TTI.", ge=1, le=MOST_SUBBANDS)
    subcarrier_khz: Literal[15, 30, 60] = key(15, "The spacing of the subcarriers.")
    tdd: str | None = key(None, "A letter for each TTI, such as DDDSU. Only U carries uplink. None is FDD.")
    tti_ms: float = key(
        1.0, "One TTI: the tick of the clock. By default a slot, 15 / subcarrier_khz.", ge=0.01, le=1000
    )
    noise_figure_db: float = key(5.0, "Of the cells' receivers, over kTB at 290 K.", ge=0, le=60)
    link: Literal["shannon", "lte", "nr"] = key(
        "shannon", "How SINR becomes bits. lte and nr: their rates, block errors, HARQ."
    )
    bandwidth_efficiency: float = key(1.0, "a in a·log2(1 + b·SINR).", gt=0, le=1)
    sinr_efficiency: float = key(1.0, "b in a·log2(1 + b·SINR).", gt=0, le=1)
    block_error_target: float = key(0.1, "For lte and nr: the share of first attempts that may fail.", ge=0.001, le=0.5)
    max_transmissions: int = key(
        4, "For lte and nr: HARQ attempts, after which a block's data is sent anew.", ge=1, le=28
    )

    def ttis(self, span_ms: float) -> int:
        """The whole TTIs that cover a span."""
        return math.ceil(round(span_ms / self.tti_ms, 6))

    @property
    def bandwidth_hz(self) -> float:
        return self.resource_blocks * 12e3 * self.subcarrier_khz

    @property
    def noise_mw(self) -> float:
        return THERMAL_NOISE_MW_PER_HZ * self.bandwidth_hz * math.pow(10, self.noise_figure_db / 10)

    @property
    def uplink(self) -> list[bool]:
        """For each TTI of the pattern."""
        return [letter == "U" for letter in (self.tdd or "U").upper()]

    @property
    def uplink_share(self) -> float:
        return sum(self.uplink) / len(self.uplink)

    def uplink_ttis(self, end_tti: int) -> int:
        """Those before an instant."""
        rounds, rest = divmod(end_tti, len(self.uplink))
        return rounds * sum(self.uplink) + sum(self.uplink[:rest])

    @property
    def subband_edges(self) -> list[int]:
        """In resource blocks. Those that do not divide evenly are shared out."""
        return [number * self.resource_blocks // self.subbands for number in range(self.subbands + 1)]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        slot_ms = 15 / self.subcarrier_khz
        if "tti_ms" not in self.model_fields_set:
            self.__dict__["tti_ms"] = slot_ms  # still a default, so that it follows a later change of the spacing
        if self.tti_ms != slot_ms and (self.subcarrier_khz != 15 or self.link == "nr"):
            raise ValueError(
                f"tti_ms = {self.tti_ms:g} contradicts subcarrier_khz = {self.subcarrier_khz}, whose slot lasts "
                f"{slot_ms:g} ms; leave tti_ms out"
            )
        if self.link == "lte" and self.subcarrier_khz != 15:
            raise ValueError(f'LTE has no subcarrier_khz = {self.subcarrier_khz}; use 15, or link = "nr"')
        if self.subbands > self.resource_blocks:
            raise ValueError(
                f"subbands = {self.subbands} is more than the {self.resource_blocks} resource_blocks; use fewer"
            )
        if self.tdd is not None and not (set(self.tdd.upper()) <= set("DSU") and "U" in self.tdd.upper()):
            raise ValueError(f"tdd = {self.tdd!r} must consist of D, S and U, with at least one U, such as DDDSU")
        return self


class Antenna(Section):
    """The cells' antenna."""

    model: Literal["sector", "array", "omni"] = key(
        "sector", "sector: TR 36.814. array: a column of TR 38.901 elements. omni: gain_dbi in every direction."
    )
    file: str | None = key(None, "An MSI (Planet) pattern, in place of the model. It holds its own gain and tilt.")
    mechanical_tilt_deg: float = key(
        0.0, "For a pattern: further downtilt, where a site list gives none.", ge=-90, le=90
    )
    gain_dbi: float = key(15.0, "For sector and omni: gain on boresight.", ge=-30, le=50)
    horizontal_beamwidth_deg: float = key(120.0, "For sector: between the 3 dB points.", ge=1, le=360)
    vertical_beamwidth_deg: float = key(13.0, "For sector: between the 3 dB points.", ge=1, le=180)
    downtilt_deg: float = key(8.5, "Positive below the horizon.", ge=-90, le=90)
    max_attenuation_db: float = key(25.0, "For sector: the most that any direction loses.", ge=0, le=100)
    side_lobe_db: float = key(20.0, "For sector: the most that the vertical cut loses.", ge=0, le=100)
    elements: int = key(8, "For array: elements in the column.", ge=1, le=64)
    spacing_wavelengths: float = key(0.5, "For array: between neighbouring elements.", ge=0.1, le=2)


class Receiver(Section):
    """How a cell receives."""

    antennas: int = key(1, "A horizontal row at half a wavelength, each with the cell's pattern.", ge=1, le=64)
    combining: Literal["irc", "mrc"] = key("irc", "irc rejects interference. mrc only adds up the signal.")
    joint: bool = key(False, "The cells of a site decode together, with all their antennas.")

    @property
    def combines(self) -> bool:
        return self.antennas > 1 or self.joint


class UeAntenna(Section):
    """A UE's antenna."""

    beamwidth_deg: float | None = key(None, "Of a beam that points at the serving site. None is omni.", ge=1, le=360)
    side_lobe_db: float = key(20.0, "The most that any direction loses against the beam's axis.", ge=0, le=100)
    gain_dbi: float | None = key(None, "On the beam's axis. None is that of a lossless antenna.", ge=-30, le=50)


class Network(Section):
    """Three-sector sites on a hexagonal grid, or a list of sites."""

    rows: int = key(4, "Rows of sites in the grid.", ge=1)
    columns: int = key(4, "Sites in each row.", ge=1)
    rings: int | None = key(
        None, "Rings of sites around a centre, in place of rows and columns: 2 gives 19 sites.", ge=0
    )
    site_distance_m: float = key(2000.0, "Between neighbouring sites of the grid.", ge=10, le=100_000)
    height_m: float = key(35.0, "Of the antennas, where a site list gives none.", gt=0, le=1000)
    wrap_around: bool = key(False, "Repeat the grid in all directions, so that no cell lies at an edge.")
    min_distance_m: float = key(0.0, "Random places keep this far from every site, over the ground.", ge=0, le=1e5)
    sites: str | None = key(None, "A site list, in place of the grid.")
    sites_where: dict[str, str | float | list[str | float]] = key(
        dict, "Keep only the rows of the site list that have these values in these columns."
    )
    sites_within: str | Box | None = key(
        None, "Keep only the sites in a file's area, or in [south, west, north, east]."
    )
    sites_columns: Columns = key(dict, COLUMNS_MEANING)
    margin_m: float = key(500.0, "How far the area of a site list reaches past its outer sites.", ge=1, le=1e5)
    antenna: Antenna = key(Antenna, "The cells' antenna.")
    receiver: Receiver = key(Receiver, "The cells' receiver.")

    @property
    def grid_cells(self) -> int:
        return 3 * (self.rows * self.columns if self.rings is None else 3 * self.rings * (self.rings + 1) + 1)

    @model_validator(mode="after")
    def _grid_can_be_laid_out(self) -> Self:
        if self.sites is None and (cells := self.grid_cells) > MOST_CELLS:
            raise ValueError(
                f"a grid of {cells:,} cells is past the limit of {MOST_CELLS:,}; use fewer rows, columns or rings"
            )
        if self.wrap_around and self.sites is not None:
            raise ValueError("wrap_around repeats the grid, and cannot go with the list in sites; remove one of them")
        return self


class Amorim(Section):
    """Loss is 10·α·lg D + β. Each of α, β and σ is `at 1 m + per decade·lg height`. Unconfirmed values."""

    exponent: float = key(3.9, "α at a height of 1 m.", ge=1, le=8)
    exponent_per_decade: float = key(-0.9, "Change of α for ten times the height.", ge=-4, le=0)
    min_exponent: float = key(2.0, "All three stop changing at the height where α reaches this.", ge=1, le=8)
    intercept_db: float = key(-8.5, "β at a height of 1 m.", ge=-50, le=100)
    intercept_per_decade_db: float = key(20.5, "Change of β for ten times the height.", ge=-30, le=30)
    deviation_db: float = key(8.2, "σ of the shadowing at a height of 1 m.", ge=0, le=20)
    deviation_per_decade_db: float = key(-2.1, "Change of σ for ten times the height.", ge=-10, le=5)


class Channel(Section):
    """Path loss, shadowing and fast fading."""

    model: Literal["amorim", "rma-av", "uma-av", "umi-av", "free-space", "map"] = key(
        "amorim", "The path-loss model. rma-av, uma-av and umi-av: TR 36.777's rural, urban macro and urban micro."
    )
    file: str | None = key(None, "For map: a .npz of gains by cell, height, y and x, with the cells' antennas.")
    line_of_sight: Literal["random", "always", "never"] = key(
        "random", "For the TR 36.777 models. random: by the model's probability, and lasting along the flight."
    )
    shadowing: bool = key(True, "Log-normal. Free space has none.")
    shadowing_follows: Literal["flight", "place"] = key(
        "flight", "flight: each UE has its own, along its way. place: a field in three dimensions, shared by all UEs."
    )
    site_correlation: float = key(0.0, "Of one UE's shadowing towards different sites.", ge=0, le=1)
    decorrelation_m: float = key(37.0, "For amorim: the flight after which shadowing correlates by 1/e.", gt=0)
    rician_k_db: float | None = key(None, "K factor of Rician fast fading. None is no fast fading.", ge=-40, le=60)
    knowledge_age_ms: float = key(4.0, "Age of the fast fade by which a cell schedules and picks a rate.", ge=0, le=1e4)
    update_ms: float = key(10.0, "How often positions and gains are brought up to date.", gt=0)
    amorim: Amorim = key(Amorim, "Coefficients of the amorim model.")

    @property
    def by_place(self) -> bool:
        return self.shadowing_follows == "place"

    @property
    def map_file(self) -> str | None:
        return self.file if self.model == "map" else None
