import pytest

import netsim
from tests.netsim.worlds import small


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"network.wrap_around": True, "network.sites": "a.csv"}, "network: wrap_around .* sites"),
        ({"channel.line_of_sight": "never"}, 'channel: line_of_sight .*"amorim"'),
        ({"channel.model": "uma-av", "channel.decorrelation_m": 9}, 'channel: decorrelation_m .*"uma-av"'),
        ({"channel.model": "free-space", "channel.amorim.exponent": 3}, 'channel: amorim .*"free-space"'),
        ({"network.antenna.elements": 4}, 'network.antenna: elements .*"sector"'),
        ({"network.antenna": {"model": "array", "gain_dbi": 17}}, 'network.antenna: gain_dbi .*"array"'),
        ({"network.antenna": {"model": "array", "side_lobe_db": 9}}, 'network.antenna: side_lobe_db .*"array"'),
        ({"network.antenna": {"model": "omni", "downtilt_deg": 2}}, 'network.antenna: downtilt_deg .*"omni"'),
        ({"groups.drones.antenna.gain_dbi": 3}, "groups.drones.antenna: gain_dbi .*beamwidth_deg"),
    ],
)
def test_keys_that_cannot_go_together_are_refused_by_name(overrides, message):
    with pytest.raises(netsim.InputError, match=message):
        small(overrides)


def test_a_scenario_with_every_key_spelt_out_is_accepted():
    scenario = small({"channel.model": "umi-av", "network.antenna.model": "array"})
    assert netsim.Scenario.model_validate(scenario.model_dump()).channel == scenario.channel
