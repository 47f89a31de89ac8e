import pytest

import netsim
from tests.netsim.worlds import run_small, small


def test_site_list_cannot_wrap_around():
    with pytest.raises(netsim.InputError, match=r"network: wrap_around .* sites"):
        small({"network.wrap_around": True, "network.sites": "a.csv"})


@pytest.mark.parametrize(
    ("overrides", "key"),
    [
        ({"channel.line_of_sight": "never"}, "channel.line_of_sight"),
        ({"channel.model": "uma-av", "channel.decorrelation_m": 9}, "channel.decorrelation_m"),
        ({"channel.model": "free-space", "channel.amorim.exponent": 3}, "channel.amorim"),
        ({"network.antenna.elements": 4}, "network.antenna.elements"),
        ({"network.antenna": {"model": "array", "gain_dbi": 17}}, "network.antenna.gain_dbi"),
        ({"network.antenna": {"model": "omni", "downtilt_deg": 2}}, "network.antenna.downtilt_deg"),
        ({"groups.drones.antenna.gain_dbi": 3}, "groups.drones.antenna.gain_dbi"),
        ({"radio.max_transmissions": 2}, "radio.max_transmissions"),
    ],
)
def test_key_that_the_model_ignores_is_pointed_out_by_name(overrides, key, caplog):
    (sentence,) = run_small(overrides | {"duration_s": 0.01}).assumptions
    assert sentence.startswith(f"{key} has no effect") and caplog.messages == [sentence]
