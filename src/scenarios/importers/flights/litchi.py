"""Litchi missions: a table with a row a waypoint."""

import numpy as np

from scenarios.importers.files.source import Source
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.waypoints import fly_waypoints
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import Column, squeezed
from scenarios.importers.tables.layout import find_heading
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.positions import read_positions
from scenarios.importers.tables.table import Field, read_table

_SPEED = Column("speed_mps", "speedms speed", limits=(0, 350), mend="give m/s from 0 to 350")
_ACTION = Column("action", "action", limits=(-1e9, 1e9))
_STAY = 0  # the action whose parameter is a wait in milliseconds


def read_litchi(source: Source, settings: FlightSettings) -> Flights:
    table = read_table(source, find_heading(source, columns.KNOWN))
    positions = read_positions(table)
    wait_s = np.zeros(len(table))
    headers = [squeezed(header) for header in table.headers]
    for index, header in enumerate(headers):
        if header.startswith("actiontype") and (partner := header.replace("type", "param")) in headers:
            kind, parameter = (read_numbers(table, Field(_ACTION, at, "")) for at in (index, headers.index(partner)))
            wait_s += np.where((kind == _STAY) & (parameter > 0), parameter / 1000, 0)
    if (read_numbers(table, table.find(columns.LITCHI_MARK)) > 1).any():
        source.assume("curved turns are flown as corners")
    source.assume("altitudes above take-off and above the ground are alike, as the ground is flat")
    height_m, speed_mps = (read_numbers(table, table.find(column)) for column in (columns.ALTITUDE, _SPEED))
    if settings.heights_above == "sea":
        if settings.ground_elevation_m is None:
            raise source.error('with heights_above = "sea" it needs ground_elevation_m, as it names no home')
        height_m = height_m - settings.ground_elevation_m
    elif settings.ground_elevation_m is not None:
        source.assume("ground_elevation_m is not used, as the altitudes are above the ground; see heights_above")
    return fly_waypoints(source, settings, table.lines, positions, height_m, speed_mps, wait_s)
