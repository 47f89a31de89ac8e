import json

import pytest

from netsim_cli.main import main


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
