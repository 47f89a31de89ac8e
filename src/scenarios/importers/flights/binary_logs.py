"""PX4's ULog, ArduPilot's DataFlash and MAVLink's telemetry logs. Each gives the table that its own tools would export.

pymavlink says how a record is laid out. The records are found without it, as its readers need a file on disk,
make an object of each record, and only print what they skip.
"""

import numpy as np
import pyarrow as pa

from powerctl.extras import needing_extra
from scenarios.importers.files.binary import BinaryLog
from scenarios.importers.files.source import Source
from scenarios.importers.flights.dataflash import read_dataflash
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.telemetry import read_telemetry
from scenarios.importers.flights.tracks import flights_of
from scenarios.importers.flights.ulog import read_ulog
from scenarios.importers.tables.layout import renamed
from scenarios.importers.tables.table import Table


def read_binary_log(source: Source, settings: FlightSettings) -> Flights:
    read = {BinaryLog.ULOG: read_ulog, BinaryLog.DATAFLASH: read_dataflash, BinaryLog.TELEMETRY: read_telemetry}
    assert source.log is not None
    try:
        with needing_extra("logs", source.log.value), np.errstate(all="ignore"):
            message, fields = read[source.log](source)
    except ModuleNotFoundError as error:
        raise source.error(str(error)) from None
    source.assume(f"the positions are those of its message {message}")
    source.noun, columns = "record", list(fields.values())
    numbers = np.arange(len(columns[0])) + 1
    table = Table(source, renamed(source, tuple(fields)), lambda at: pa.array(columns[at]).cast(pa.string()), numbers)
    return flights_of(table, settings)
