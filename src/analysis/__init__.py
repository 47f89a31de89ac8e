"""What results mean: statistics, figures and the report."""

from typing import TYPE_CHECKING

from netsim.lazy import importing

if TYPE_CHECKING:
    from analysis import figures
    from analysis.periods import compare_periods
    from analysis.report.writing import write_report
    from analysis.statistics import compare, interval
    from analysis.tables import describe

__all__ = ["compare", "compare_periods", "describe", "figures", "interval", "write_report"]
__dir__ = __all__.copy
__getattr__ = importing(
    __name__,
    {
        "compare": "analysis.statistics",
        "compare_periods": "analysis.periods",
        "describe": "analysis.tables",
        "figures": "analysis.figures",
        "write_report": "analysis.report.writing",
        "interval": "analysis.statistics",
    },
)
