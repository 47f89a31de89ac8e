"""Writes a report's figures and its page."""

import base64
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2

from analysis.figures import files
from analysis.report import campaign_page, run_page
from analysis.statistics import Baseline, compare
from netsim.storage.campaign import CampaignResult, load_any
from netsim.storage.record import stamp
from netsim.storage.result import Result
from netsim.storage.spreadsheet import frame_bytes
from netsim.storage.whole import MARK, write_together
from netsim.support.errors import InputError


def write_report(
    result: Result | CampaignResult | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    baseline: Baseline = None,
    measures: Sequence[str] | None = None,
) -> Path:
    """Write report.html and figures/, by default into the result's folder. Returns the page's path.

    A campaign also gets comparison.csv, against `baseline`; `measures` are the keys of the summary that it shows.
    """
    result = result if isinstance(result, Result | CampaignResult) else load_any(Path(result))
    place = out or result.folder
    if place is None:
        raise InputError("this result is in memory only; name a folder for its report")
    folder = Path(place).expanduser().absolute()
    files.check_room(folder / "figures", ())
    files.check_replaceable(folder / "report.html")
    contents = {}
    if isinstance(result, CampaignResult):
        page, all_names = campaign_page.compose(result, baseline, measures), campaign_page.FIGURE_NAMES
        contents[folder / "comparison.csv"] = frame_bytes(compare(result, baseline))
    elif baseline or measures:
        raise InputError(f"{place} is a single run, and a baseline or a measure is for a campaign; leave it out")
    else:
        page, all_names = run_page.compose(result), run_page.FIGURE_NAMES
    contents |= files.render({name: plate.figure for name, plate in page.plates.items()}, folder / "figures")
    images = {name: base64.b64encode(contents[folder / "figures" / f"{name}.png"]).decode() for name in page.plates}
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    html = templates.get_template("page.html").render(page=page, images=images, asset=_asset, mark=MARK, **stamp())
    write_together(contents | {folder / "report.html": html.encode(errors="replace")})
    files.remove(folder / "figures", set(all_names) - set(page.plates))
    return folder / "report.html"


def _asset(name: str) -> str:
    return resources.files("analysis.report").joinpath(name).read_text(encoding="utf-8")
