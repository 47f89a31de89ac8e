import shutil
from pathlib import Path

import pytest

import analysis
import netsim
from tests.analysis.made_up import campaign

STORED = Path(__file__).parents[1] / "released/format-1/campaign"


def answer(name, values, carried=(10, 10, 10)):
    variants = ("controller", "open loop", "tuned open loop")
    made = campaign(
        [
            ({"variant": variant}, {name: own, "offered_mbps": [10] * 3, "carried_mbps": [mbps] * 3})
            for variant, own, mbps in zip(variants, values, carried, strict=True)
        ]
    )
    trials = {"it": {"keys": {}, "fault": None}}
    made._record["tuning"] = {
        "measure": name,
        "seed": 9,
        "duration_s": 1,
        "slack_mbps": 0.05,
        "trials": trials,
        "best": "it",
    }
    return analysis.compare_controller(made).answer


def test_answer_gives_both_gains_with_intervals():
    # Differences of 1, 2 and 3 have the interval 2 ± 4.303 / √3, and those of 6, 7 and 8 the same about 7.
    assert answer("geomean_throughput_mbps", ([11, 12, 13], [5] * 3, [10] * 3)) == (
        "The controller's geometric mean of throughput is 12.0 Mbit/s: +20% (-5 to +45) against the tuned open loop "
        "(no sure difference), and +140% (+90 to +190) against the scenario's open loop (better)."
    )


def test_less_delay_is_no_gain_where_less_arrives():
    said = answer("p95_delay_ms", ([10] * 3, [20] * 3, [20] * 3), carried=(9, 9, 10))
    assert "tuned open loop (no gain, as the controller delivers less)" in said
    assert said.endswith("scenario's open loop (better).")


def test_measure_that_a_released_campaign_lacks_shows_as_missing(tmp_path):
    stored = netsim.CampaignResult.load(shutil.copytree(STORED, tmp_path / "campaign"))
    header, _, first = analysis.describe(stored, ["starved_share"]).splitlines()[:3]
    assert "Starved" in header
    assert first.split("|")[-2].strip() == "-"
    page = analysis.write_report(stored, measures=["starved_share"]).read_text(encoding="utf-8")
    assert "No run has a value of starved_share." in page
    with pytest.raises(netsim.InputError, match="netsim compare"):
        analysis.compare_controller(stored)
