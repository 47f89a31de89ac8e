import json
import random
import re

import pytest

from netsim import InputError
from scenarios.importers.describe import describe
from tests.scenarios.importers import samples
from tests.scenarios.importers.samples import gzipped

ROUNDS = 150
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
SAMPLES |= {
    name: getattr(samples, name) for name in dir(samples) if isinstance(getattr(samples, name), str) and name.isupper()
}
SAMPLES |= {"msi": samples.msi(step=30), "rates": "time_s,rate_mbps\n0,1\n2,3\n4,0\n", "gains": "1,0.1\n0.2,1\n"}
ARCHIVES = {
    "gzip": gzipped(samples.GPX.encode()),
    "kmz": samples.zipped(doc_kml=samples.KML),
    "xlsx": samples.SHEET,
}
SCRAPS = [*'<>/&",;\t\n -.:09#e[]{}é٣', "", "nan", "NaN", "null", "1e308", "1e-320", "-1", "9" * 30]


def outcome(path, content):
    """Whether it was read. What is read must be sound, and what is refused must be refused by us."""
    path.write_bytes(content)
    try:
        facts = describe(path)
    except InputError as error:
        assert str(error).startswith(str(path)), content
        return False
    json.dumps(facts, allow_nan=False)
    for flight in facts.get("flights", ()):
        assert min(flight["start_s"], flight["duration_s"], flight["max_height_m"]) >= 0, content
    return True


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mangled_file_gives_a_sound_result_or_our_own_error(tmp_path, name):
    rng, results = random.Random(name), 0
    for _ in range(ROUNDS):
        text = SAMPLES[name]
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(SCRAPS) + text[at + rng.choice([0, 0, 1, 1, 3, 9999]) :]
        results += outcome(tmp_path / "input", text.encode())
    assert 0 < results < ROUNDS


@pytest.mark.parametrize("name", [name for name, text in SAMPLES.items() if text.startswith("{")])
def test_json_with_any_value_swapped_gives_a_sound_result_or_our_own_error(tmp_path, name):
    rng, text, results = random.Random(name), SAMPLES[name], 0
    values = list(re.finditer(r'(?<=[ \[])(-?[\d.]+|"\w*"(?!:)|\[[^\[\]]*\]|\{[^{}]*\})', text))
    for value in rng.choices(values, k=ROUNDS):
        swapped = rng.choice(["null", "[]", "{}", '"a"', "true", "1e999", "-1", "0", "[[]]", "[1]", "9" * 400])
        results += outcome(tmp_path / "input", (text[: value.start()] + swapped + text[value.end() :]).encode())
    assert results < ROUNDS


@pytest.mark.parametrize("name", ARCHIVES)
def test_a_damaged_archive_gives_a_sound_result_or_our_own_error(tmp_path, name):
    rng, data, results = random.Random(name), ARCHIVES[name], 0
    for _ in range(ROUNDS):
        at = rng.randrange(len(data))
        results += outcome(tmp_path / "input", data[:at] + rng.randbytes(1) + data[at + rng.choice([1, 1, 9999]) :])
    assert results < ROUNDS
