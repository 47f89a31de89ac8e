"""ns-2 movement files, as BonnMotion, SUMO and setdest write them."""

import math
import re
from collections import defaultdict

import numpy as np

from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.flights.fixes import Fixes, group_height_m, make_flights
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.tables.positions import Positions
from scenarios.importers.tables.splitting import MAX_ROWS

_NUMBER = r"([-+]?(?:\d{1,9}(?:\.\d*)?|\.\d+)(?:[eE]-?0*\d)?)"
_NODE = r"\\?\$node_\((\d{1,9})\)"
_START = re.compile(rf"{_NODE}\s+set\s+([XYZ])_\s+{_NUMBER}\s*;?", re.ASCII)
_MOVE = re.compile(
    rf'\$ns_\s+at\s+{_NUMBER}\s+"\s*{_NODE}\s+setdest\s+{_NUMBER}\s+{_NUMBER}\s+{_NUMBER}\s*"\s*;?', re.ASCII
)

Move = tuple[float, int, float, float, float]  # time, line, x, y, speed
Fix = tuple[float, int, float, float]


def read_ns2(source: Source, settings: FlightSettings) -> Flights:
    source.noun = "line"
    starts, moves = _commands(source)
    paths = {node: _path(source, node, starts[node], moves[node]) for node in sorted({*starts, *moves})}
    if not paths:
        raise source.error("it places no node; add lines such as $node_(0) set X_ 100")
    end_s = max(path[-1][0] for path in paths.values()) or settings.until_s
    source.assume(f"every node exists from 0 s until the last one arrives, at {end_s:g} s")
    for path in paths.values():
        path += [(end_s, *path[-1][1:])] if path[-1][0] < end_s else []
    height_m = np.array([starts[node].get("Z", 0.0) for node in paths])
    height_m += 0 if height_m.any() else group_height_m(source, settings)
    time_s, lines, x_m, y_m = np.array([fix for path in paths.values() for fix in path]).T
    ue = np.repeat(np.arange(len(paths)), [len(path) for path in paths.values()])
    names: list[str | None] = [f"node{node}" for node in paths]
    fixes = Fixes(names, ue, lines.astype(np.int64), Positions(x_m, y_m, False), time_s, height_m[ue], 0 * time_s)
    return make_flights(source, fixes, settings)


def _commands(source: Source) -> tuple[dict[int, dict[str, float]], dict[int, list[Move]]]:
    if source.text.count("\n") > MAX_ROWS:
        raise source.error(f"it has more than the limit of {MAX_ROWS:,} lines; thin it out")
    starts: dict[int, dict[str, float]] = defaultdict(dict)
    moves: dict[int, list[Move]] = defaultdict(list)
    others = []
    for number, text in enumerate(source.text.split("\n"), start=1):
        line = text.partition("#")[0].strip()
        if start := _START.fullmatch(line):
            starts[int(start[1])][start[2]] = float(start[3])
        elif (move := _MOVE.fullmatch(line)) and float(move[1]) >= 0 and float(move[5]) >= 0:
            moves[int(move[2])].append((float(move[1]), number, float(move[3]), float(move[4]), float(move[5])))
        elif "$node_" in line:
            raise source.error(
                f'{quoted(line)} is no start and no move; write $ns_ at TIME "$node_(0) setdest X Y SPEED"',
                source.at(number),
            )
        elif line:
            others.append(number)
    if others:
        source.assume(f"skipped {counted(len(others), 'line')} that moves no node, starting with line {others[0]}")
    return starts, moves


def _path(source: Source, node: int, start: dict[str, float], moves: list[Move]) -> list[Fix]:
    """A new move takes over from wherever the last one has got to."""
    if not {"X", "Y"} <= start.keys():
        raise source.error(f"node {node} has no start; give $node_({node}) set X_ and set Y_")
    moves = sorted(moves)
    path: list[Fix] = [(0.0, 1, start["X"], start["Y"])]
    for (time_s, line, x_m, y_m, speed_mps), next_s in zip(
        moves, [*(move[0] for move in moves[1:]), math.inf], strict=False
    ):
        last_s, _, from_x_m, from_y_m = path[-1]
        length_m = math.hypot(x_m - from_x_m, y_m - from_y_m)
        path += [(time_s, line, from_x_m, from_y_m)] if time_s > last_s else []
        if speed_mps >= 1e-6 and (end_s := min(time_s + length_m / speed_mps, next_s)) > time_s:
            share = (end_s - time_s) * speed_mps / length_m
            path.append((end_s, line, from_x_m + share * (x_m - from_x_m), from_y_m + share * (y_m - from_y_m)))
    return path
