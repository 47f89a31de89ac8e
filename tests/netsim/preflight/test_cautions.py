import pytest

import netsim
from tests.netsim.worlds import run_small, small, staged, track


def test_site_list_cannot_wrap_around():
    with pytest.raises(netsim.InputError, match=r"network: wrap_around .* sites"):
        small({"network.wrap_around": True, "network.sites": "a.csv"})


@pytest.mark.parametrize(
    ("overrides", "key"),
    [
        ({"channel.line_of_sight": "never"}, "channel.line_of_sight"),
        ({"channel.model": "rma-av", "channel.decorrelation_m": 9}, "channel.decorrelation_m"),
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


@pytest.mark.parametrize(
    ("model", "mast_m", "ghz", "east_m", "words"),
    [
        ("umi-av", 10, 2, 13_000, "13.0 km from a site, past the 4 km"),
        ("rma-av", 35, 0.8, 10_500, "10.5 km from a site, past the 10 km"),
        ("umi-av", 35, 2, 1000, "the 10 m of height"),
        ("amorim", 35, 3.5, 1000, "same loss at 3.5 GHz"),
        ("umi-av", 10, 2, 3900, None),
    ],
)
def test_model_past_its_fit_is_pointed_out(model, mast_m, ghz, east_m, words):
    flight = track((0, 100, 0, 60), (1, east_m, 0, 60), (2, 90_000, 0, 60))  # the run ends at 1 s
    scenario = staged([(0, 0, mast_m, 90)], [flight], channel={"model": model}, radio={"carrier_ghz": ghz})
    assert [words in sentence for sentence in netsim.run(scenario).assumptions] == [True] * bool(words)


def test_longest_link_with_wrap_around_is_to_the_nearest_copy():
    # The copies of a lone site form a hexagonal grid, whose corners lie 1/√3 of the distance away.
    network = {"rows": 1, "columns": 1, "site_distance_m": 9000, "wrap_around": True}
    assert "5.2 km" in run_small({"network": network, "channel.model": "uma-av"}).assumptions[0]
