"""What results mean: statistics, figures and the report."""

from typing import TYPE_CHECKING

from netsim.support.lazy import importing

if TYPE_CHECKING:
    from analysis import figures
    from analysis.comparison import compare_controller
    from analysis.exporting import export
    from analysis.periods import compare_periods
    from analysis.report.writing import write_report
    from analysis.statistics import compare, interval
    from analysis.tables import describe

__all__ = [
    "compare",
    "compare_controller",
    "compare_periods",
    "describe",
    "export",
    "figures",
    "interval",
    "write_report",
]
__dir__ = __all__.copy
__getattr__ = importing(
    __name__,
    {
        "compare": "analysis.statistics",
        "compare_controller": "analysis.comparison",
        "compare_periods": "analysis.periods",
        "describe": "analysis.tables",
        "export": "analysis.exporting",
        "figures": "analysis.figures",
        "write_report": "analysis.report.writing",
        "interval": "analysis.statistics",
    },
)
