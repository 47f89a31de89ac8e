import dataclasses
import json
from inspect import signature

import numpy as np
import pytest
import scipy.io

from netsim_cli.inspect import inspect as command
from netsim_cli.main import main
from scenarios.importers.flights.flights import FlightSettings


@pytest.fixture
def inspect(tmp_path, capsys):
    def inspect(text, *options):
        (tmp_path / "input").write_text(text)
        with pytest.raises(SystemExit) as exit:
            main(["inspect", str(tmp_path / "input"), *options])
        return exit.value.code, *capsys.readouterr()

    return inspect


def test_a_flight_is_given_as_json(inspect):
    status, out, _ = inspect("ue,time_s,x_m,y_m,height_m\na,2,0,0,10\na,12,30,40,25\n", "--json")
    facts = json.loads(out)
    (flight,) = facts["flights"]
    assert (status, facts["kind"], facts["assumptions"]) == (0, "flight", [])
    assert (flight["length_m"], flight["duration_s"], flight["max_height_m"]) == (50, 10, 25)


def test_sites_are_given_as_json(inspect):
    facts = json.loads(inspect("site,lat,lon\na,50,8\nb,50.1,8\n", "--json")[1])
    assert (facts["kind"], facts["sites"], facts["cells"]) == ("sites", 2, 6)


def test_assumptions_are_said_and_names_stay_text(inspect):
    _, out, _ = inspect("ue,x_m,y_m\n[bold]a,0,0\n[bold]a,100,0\n")
    assert "[bold]a" in out
    assert "there are no times" in out
    assert "there are no heights" in out


def test_a_file_that_cannot_be_read_is_named_for_what_it_is(inspect):
    status, out, err = inspect('<?xml version="1.0"?><html></html>', "--json")
    assert (status, out) == (2, "")
    assert "this is an XML file" in err


def test_kind_settles_what_the_content_leaves_open(inspect):
    text = "lat,lon,band\n5,5,1\n5.001,5,3\n"
    assert json.loads(inspect(text, "--json", "--kind", "flight")[1])["flights"][0]["points"] == 2
    assert json.loads(inspect(text, "--json", "--kind", "sites", "--sites-where", "band=3")[1])["sites"] == 1
    assert "no area can be read" in inspect(text, "--kind", "area")[2]


def test_a_refusal_names_the_option_that_mends_it(inspect):
    text = "time,lat,lon,altitude_msl\n0,5,5,400\n90,5.001,5,450\n190,5.002,5,200\n"
    _, out, err = inspect(text)
    assert "ground_elevation_m" in out + err
    facts = json.loads(inspect(text, "--json", "--ground-elevation-m", "190")[1])
    assert facts["flights"][0]["max_height_m"] == 260
    assert "--column KEY=COLUMN" in inspect("a,b\n1,2\n")[2]
    assert "--speed-mps: input should be greater than 0" in inspect(text, "--speed-mps", "0")[2]


def test_every_key_of_a_flight_file_is_an_option():
    keys = [field.name for field in dataclasses.fields(FlightSettings)[2:]]
    assert set(keys) <= set(signature(command).parameters)


def test_a_matrix_is_chosen_by_its_variable(tmp_path, capsys):
    scipy.io.savemat(tmp_path / "gains.mat", {"a": np.eye(2), "b": np.eye(3)})
    with pytest.raises(SystemExit):
        main(["inspect", str(tmp_path / "gains.mat"), "--variable", "b", "--json"])
    assert json.loads(capsys.readouterr().out)["links"] == 3
