import pytest
from pydantic import ValidationError

from netsim.config.section import Section, key
from netsim.config.traffic import Constant, FullBuffer, Source
from netsim.support.errors import InputError
from scenarios.loading import schema
from scenarios.loading.overrides import apply, parse_settings
from scenarios.loading.refusal import explain
from scenarios.reference import reference


class Flexible(Section):
    """Keys that take one value or several."""

    speed_mps: float | tuple[float, float] = key(1.0, "A number or a range.")
    traffic: Source | tuple[Source, ...] = key(FullBuffer, "A table or a list of them.")


@pytest.fixture
def flexible(monkeypatch):
    monkeypatch.setattr(schema, "Scenario", Flexible)


def test_setting_is_toml_or_else_bare_text():
    settings = ["a=1", "b = sum-rate", 'g."x=.y".c={d = [1.5, false]}', "e=C:\\a b.csv", 'f="7"', "a=2"]
    assert list(parse_settings(settings).items()) == [
        ("b", "sum-rate"),
        ('g."x=.y".c', {"d": [1.5, False]}),
        ("e", "C:\\a b.csv"),
        ("f", "7"),
        ("a", 2),
    ]


@pytest.mark.parametrize("setting", ["seed", "=1", "a={model=hover}"])
def test_broken_setting_is_refused(setting):
    with pytest.raises(InputError, match="--set"):
        parse_settings([setting])


@pytest.mark.parametrize("traffic", [{"model": "constant"}, [{"model": "constant"}]])
def test_table_and_list_of_tables_are_indexed_alike(flexible, traffic):
    tables = apply({"traffic": traffic}, {"traffic.0.rate_mbps": 7})
    assert Flexible(**tables).traffic == (Constant(rate_mbps=7),)
    with pytest.raises(InputError, match="list of 1"):
        apply(tables, {"traffic.1.rate_mbps": 7})


@pytest.mark.parametrize(
    ("tables", "start"),
    [
        ({"traffic": [{}, {"model": "constant", "rate_mbps": -1}]}, "traffic.1.rate_mbps: -1 is out of range"),
        (
            {"traffic": [{"model": "constant", "rate": 1}]},
            "traffic.0.rate: unknown key; did you mean traffic.0.rate_mbps",
        ),
        ({"traffic": {"model": "konstant"}}, 'traffic.model: "konstant" is unknown; did you mean "constant"'),
        ({"speed_mps": [1, "x"]}, 'speed_mps.1: "x" does not fit; give a number'),
        ({"speed_mps": [1, 2, 3]}, "speed_mps: [1, 2, 3] has too many entries"),
    ],
)
def test_message_is_about_the_form_that_the_user_chose(flexible, tables, start):
    with pytest.raises(ValidationError) as error:
        Flexible(**tables)
    assert explain(error.value, tables)[1].startswith(start)


def test_reference_gives_each_form(flexible):
    assert "number or [number, number]" in reference()
    assert "`traffic.0.KEY`" in reference()
