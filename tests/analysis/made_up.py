"""Made-up names, and campaigns with made-up summaries."""

from pathlib import Path

import netsim
from netsim.storage.record import scenario_parts

AWKWARD = ('</script><b id="x">it\'s', r"$x_1$ $\nonsense$", "=1+1", "_under")


def campaign(settings, scenario=None):
    """Each setting is its values, and for each measure a list by seed."""
    runs = [
        {"setting": number, "seed": seed, "run": "r", "error": None, "repeat": None, "timing": {"solve_ms": 2.0}}
        | {"summary": {"ues": 1} | dict(zip(measures, row, strict=True))}
        for number, (_, measures) in enumerate(settings)
        for seed, row in enumerate(zip(*measures.values(), strict=True))
    ]
    keys = list(dict.fromkeys(key for values, _ in settings for key in values))
    varied = [key for key in keys if key not in ("variant", "enabled") and not key.startswith("controller.")]
    record = {
        "varied": varied,
        "keys": keys,
        "settings": [{"values": values, "overrides": values, "function": None} for values, _ in settings],
        "runs": runs,
    }
    return netsim.CampaignResult(record | scenario_parts(netsim.Scenario(**scenario or {})), Path("made-up"))
