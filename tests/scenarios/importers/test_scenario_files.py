import hashlib
import math
import subprocess
import sys

import pytest

from netsim import InputError, Scenario
from scenarios.loading.loader import read_inputs

STEP_M = 6_378_137 * math.radians(0.01)  # along the equator
FILES = {
    "sites-degrees": "name,lat,lon,azimuth\nw,0,9.99,0\ne,0,10.01,0\n",
    "sites-metres": "name,x_m,y_m,azimuth\nw,4000,0,0\ne,6000,0,0\n",
    "sites-stray": "name,lat,lon,azimuth\na,0,10,0\nb,0,10,90\nlost,0,100,0\n",
    "degrees": "ue,time_s,lat,lon,height_m\na,0,0,10.01,50\na,50,0,10.02,50\n",
    "abroad": "ue,time_s,lat,lon,height_m\na,0,0,11.01,50\na,50,0,11.02,50\n",
    "metres": "ue,time_s,x_m,y_m,height_m\na,0,100,0,50\na,50,300,0,50\n",
    "passing": "ue,time_s,x_m,y_m,height_m\na,0,-50000,0,50\na,900,50000,0,50\n",
    "missing-it": "ue,time_s,x_m,y_m,height_m\na,0,90000,0,50\na,50,90000,9,50\n",
}


@pytest.fixture
def read(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_bytes(text.encode())

    def read(sites, file, home=None):
        mobility = {"model": "flight", "file": file, "home": home}
        scenario = Scenario.model_validate({"network": {"sites": sites}, "groups": {"g": {"mobility": mobility}}})
        return read_inputs(scenario, lambda name: tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("sites", "file", "home", "x_m"),
    [
        ("sites-degrees", "degrees", None, [STEP_M, 2 * STEP_M]),
        ("sites-degrees", "abroad", (0, 9.99), [-STEP_M, 0]),
        ("sites-degrees", "metres", None, [100, 300]),
        ("sites-degrees", "metres", (0, 10.01), [STEP_M, STEP_M + 200]),
        ("sites-metres", "abroad", None, [5000, 5000 + STEP_M]),
        ("sites-metres", "metres", None, [100, 300]),
        (None, "abroad", None, [0, STEP_M]),
        (None, "metres", None, [100, 300]),
        (None, "passing", None, [-50_000, 50_000]),
    ],
)
def test_flights_and_sites_share_one_map(read, sites, file, home, x_m):
    (track,) = read(sites, file, home).flights["g"]
    assert track.x_m == pytest.approx(x_m, abs=1e-3)
    assert track.y_m == pytest.approx([0, 0], abs=1e-3)


def test_a_flight_moved_to_another_latitude_keeps_its_size(read):
    (track,) = read("sites-degrees", "degrees", (0.1, 10)).flights["g"]
    assert math.dist(*zip(track.x_m, track.y_m, strict=True)) == pytest.approx(STEP_M, abs=0.01)


def test_files_are_hashed_and_assumptions_name_their_file(read):
    inputs = read("sites-metres", "passing")
    assert inputs.hashes == {n: hashlib.sha256(FILES[n].encode()).hexdigest() for n in ("sites-metres", "passing")}
    assert any(line.startswith("passing: the run ends at 60 s") for line in inputs.assumptions)


@pytest.mark.parametrize(
    ("sites", "file", "message"),
    [
        ("sites-degrees", "abroad", r"groups.g.mobility.file: .*111.3 km from the nearest site.*home = "),
        (None, "missing-it", r"86.5 km from the nearest site"),
        ("metres", "metres", "network.sites: .*this is a table of tracks"),
        (None, "sites-metres", "groups.g.mobility.file: .*this is a site list"),
        ("nowhere", "metres", "network.sites: .*no such file"),
        ("sites-stray", "metres", '"lost" lies 10,019 km'),
    ],
)
def test_a_refusal_names_the_key_and_the_cause(read, sites, file, message):
    with pytest.raises(InputError, match=message):
        read(sites, file)


def test_a_scenario_with_no_files_imports_nothing_heavy():
    script = (
        "import sys, netsim; from scenarios.loading.loader import read_inputs; read_inputs(netsim.Scenario(), None);"
        "sys.exit(bool({'pandas', 'pyarrow', 'pyproj'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
