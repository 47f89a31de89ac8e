import json
import random

import numpy as np
import pytest

from netsim import InputError
from scenarios.importers.flights import FlightSettings
from scenarios.importers.formats import detect
from scenarios.importers.source import Source

ITEMS = [(22, 0), (16, 2), (178, 1), (18, 1), (19, 5), (31, 0), (177, 2), (21, 0), (22, 0), (20, 0)]
PLAN = {
    "items": [
        {"type": "", "doJumpId": n, "command": command, "frame": 3, "params": [first, 2, 9, 0, 4.001, 7 + n / 999, 30]}
        for n, (command, first) in enumerate(ITEMS)
    ],
    "plannedHomePosition": [4, 7, 100],
    "hoverSpeed": 5,
}
SAMPLES = {
    "track": "ue,time_s,x_m,y_m,height_m\na,0,0,0,1\na,1.5,10,0,2\nb,2,5,5,9\nb,3,5,6,9\n",
    "log": 'time;lat;lon;alt (ft)\n31.03.2025 10:00:00;"4,5";7,25;3\n31.03.2025 10:00:09;4,5001;7,25;30\n',
    "sites": 'name,lat,lon,height,azimuth,e-tilt\n"a, b",4.5,7.1,25M,30,2\nc,4.6,7.1,30,,\n',
    "plan": json.dumps({"mission": PLAN}),
}
SCRAPS = [*'",;\t\n -.:09#e[]{}é٣', "", "nan", "NaN", "null", "1e308", "1e-320", "-1", "9" * 30]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mangled_file_gives_a_sound_result_or_our_own_error(name):
    rng, results = random.Random(name), 0
    for _ in range(250):
        text = SAMPLES[name]
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(SCRAPS) + text[at + rng.choice([0, 0, 1, 1, 3, 9999]) :]
        source = Source(name, text, "")
        try:
            found = detect(source)
            if found.read_sites:
                cells = found.read_sites(source, {}).cells
                assert np.isfinite([cells.x_m, cells.y_m, cells.azimuth_deg]).all(), text
                assert len(set(cells.name)) == len(cells.x_m), text
            for track in found.read_flights(source, FlightSettings(60, 100)).tracks() if found.read_flights else ():
                assert np.isfinite([track.time_s, track.x_m, track.y_m, track.height_m]).all(), text
                assert min(*np.diff(track.time_s, prepend=0), *track.height_m) >= 0, text
            results += bool(found.read_sites or found.read_flights)
        except InputError:
            pass
    assert results > 10
