"""Small files that were once misread or refused, against the values that come with them."""

import json
from pathlib import Path

import pytest

import scenarios
from netsim import InputError
from scenarios.importers.describe import describe

CASES = Path(__file__).resolve().parents[4] / "shared" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8")) if CASES.is_dir() else {}
# Where the case allows a refusal and we give one: its cause.
REFUSED = {"antenna_nsma.adf": "NSMA", "dji_two_height_modes.kmz": "ellipsoid.*ground_elevation_m"}
# Where the case leaves a choice.
CHOSEN = {"gpx_lands_below_takeoff.gpx": {"max_height_m": 96}}
TOLERANCES = {"area_km2": {"rel": 1e-3}, "length_m": {"rel": 3e-4}}


@pytest.mark.parametrize("name", EXPECTED)
def test_file_gives_its_right_values(name):
    case = EXPECTED[name]
    right = case["right"] | CHOSEN.get(name, {})
    may_refuse = right.pop("or_message_names", None)
    if name in REFUSED:
        assert may_refuse
        with pytest.raises(InputError, match=REFUSED[name]):
            describe(CASES / name)
        return
    facts = describe(CASES / name)
    assert facts["kind"] == case["kind"]
    if case["kind"] == "flight":
        (facts,) = facts["flights"]
    elif case["kind"] == "sites":
        cells = scenarios.load({"network": {"sites": str(CASES / name)}}).inputs.sites
        facts |= {key: getattr(cells, key).tolist() for key in ("azimuth_deg", "height_m", "downtilt_deg")}
    assert right
    for key, value in right.items():
        assert facts[key] == pytest.approx(value, **TOLERANCES.get(key, {"abs": 0.05})), key
