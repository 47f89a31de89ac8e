"""Keys that were set, but that the chosen model ignores. They are no error, as a sweep may vary the model."""

from collections.abc import Iterator

from netsim.config.scenario import Scenario
from netsim.config.section import Section

_SECTOR_SHAPE = ("horizontal_beamwidth_deg", "vertical_beamwidth_deg", "max_attenuation_db", "side_lobe_db")
_ARRAY_SHAPE = ("elements", "spacing_wavelengths")
_IGNORED_BY_ANTENNA = {
    "sector": _ARRAY_SHAPE,
    "array": (*_SECTOR_SHAPE, "gain_dbi"),
    "omni": (*_SECTOR_SHAPE, *_ARRAY_SHAPE, "downtilt_deg"),
}
_IGNORED_BY_CHANNEL = {
    "amorim": ("line_of_sight",),
    "free-space": ("line_of_sight", "decorrelation_m", "amorim", "shadowing_follows", "site_correlation"),
    "map": ("line_of_sight", "decorrelation_m", "amorim", "shadowing", "shadowing_follows", "site_correlation"),
}
_IGNORED_BY_3GPP = ("decorrelation_m", "amorim")


def unused_keys(scenario: Scenario) -> Iterator[str]:
    """A sentence for each."""
    network, channel, radio = scenario.network, scenario.channel, scenario.radio
    model = network.antenna.model
    if channel.model == "map":
        every = tuple(type(network.antenna).model_fields)
        yield from _changed("network.antenna", network.antenna, every, "with a map, which holds the antennas")
    elif network.antenna.file:
        shape = ("model", "gain_dbi", "downtilt_deg", *_SECTOR_SHAPE, *_ARRAY_SHAPE)
        yield from _changed("network.antenna", network.antenna, shape, "with a pattern file")
    else:
        yield from _changed("network.antenna", network.antenna, _IGNORED_BY_ANTENNA[model], f'with model = "{model}"')
    if not scenario.inputs.patterns and channel.model != "map":
        yield from _changed("network.antenna", network.antenna, ("mechanical_tilt_deg",), "without a pattern file")
    ignored = _IGNORED_BY_CHANNEL.get(channel.model, _IGNORED_BY_3GPP) + ("file",) * (channel.model != "map")
    yield from _changed("channel", channel, ignored, f'with model = "{channel.model}"')
    if network.sites is not None:
        yield from _changed("network", network, ("rows", "columns", "rings", "site_distance_m"), "with a site list")
    else:
        yield from _changed("network", network, ("rows", "columns") * (network.rings is not None), "with rings")
        yield from _changed("network", network, ("sites_where", "sites_within", "sites_columns"), "without a site list")
    if radio.link == "shannon":
        yield from _changed("radio", radio, ("block_error_target", "max_transmissions"), 'with link = "shannon"')
    if not network.receiver.combines:
        yield from _changed("network.receiver", network.receiver, ("combining",), "with one antenna")
    for name, group in scenario.groups.items():
        if group.antenna.beamwidth_deg is None:
            place = f"groups.{name}.antenna"
            yield from _changed(place, group.antenna, ("side_lobe_db", "gain_dbi"), "without beamwidth_deg")


def _changed(place: str, table: Section, names: tuple[str, ...], why: str) -> Iterator[str]:
    for name in names:
        if getattr(table, name) != type(table).model_fields[name].get_default(call_default_factory=True):
            yield f"{place}.{name} has no effect {why}."
