"""What to run: scenario files, presets, the files that they name, and campaigns."""

from typing import TYPE_CHECKING

from netsim.support.lazy import importing

if TYPE_CHECKING:
    from scenarios.campaign.campaign import Campaign
    from scenarios.campaign.comparison import comparison
    from scenarios.campaign.periods import period_study
    from scenarios.loading.loader import load

__all__ = ["Campaign", "comparison", "load", "period_study"]
__dir__ = __all__.copy
__getattr__ = importing(
    __name__,
    {
        "Campaign": "scenarios.campaign.campaign",
        "comparison": "scenarios.campaign.comparison",
        "load": "scenarios.loading.loader",
        "period_study": "scenarios.campaign.periods",
    },
)
