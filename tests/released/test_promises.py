"""What users have written and stored against a release keeps working."""

import dataclasses
import inspect
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer

import analysis
import netsim
import powerctl
import scenarios
from analysis import export
from netsim_cli.main import app
from powerctl.methods import METHODS
from scenarios import presets
from scenarios.loading import schema

HERE = Path(__file__).parent
STORED = HERE / "format-1"
FORMER_DEFAULTS = {  # as docs/upgrading.md gives them
    "channel.knowledge_age_ms": 0,
    "handover.preparation_ms": 0,
    "controller.memory_s": 3,
    "controller.busy_share": 0.5,
    "controller.flexible": False,
}


def callables(prefix, value):
    """Arguments that can be given by position are pinned with it."""
    yield prefix
    if inspect.ismodule(value):
        for name in value.__all__:
            yield from callables(f"{prefix}.{name}", getattr(value, name))
    elif callable(value) and value is not netsim.Scenario and not prefix.endswith("Error"):
        for place, argument in enumerate(inspect.signature(value).parameters.values() if is_called(value) else ()):
            where = "" if argument.kind == argument.KEYWORD_ONLY else f"{place}:"
            yield from [f"{prefix}({where}{argument.name})"] * (argument.name != "self")
        fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        for name in [*fields, *(vars(value) if inspect.isclass(value) else ())]:
            if not name.startswith("_"):
                yield from callables(f"{prefix}.{name}", getattr(value, name, None))


def is_called(value):
    return value not in (netsim.Result, netsim.CampaignResult, powerctl.Solution, powerctl.learning.Model)


def public_names():
    for package in (powerctl, netsim, scenarios, analysis):
        yield from callables(package.__name__, package)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for parameter in command.params for flag in parameter.opts)
    for path, tables in schema.all_tables():
        for name in {name for table in tables for name in table.model_fields}:
            key = ".".join((*path, name))
            yield f"key {key}"
            yield from (f"key {key}={choice}" for choice in schema.choices(schema.kinds_at((*path, name))))
    yield from (f"method {name}" for name in METHODS)
    yield from (f"preset {name}" for name in presets.names())
    result = netsim.run(scenarios.load(STORED / "scenario.toml"))
    yield from (f"summary {key}" for key in result.summary)
    yield from (f"column {table}.{column}" for table in result.tables for column in result.read(table))


def test_public_names_are_just_the_pinned_ones():
    pinned, found = set((HERE / "names.txt").read_text().splitlines()), set(public_names())
    assert not pinned - found, "released names are gone"
    assert not found - pinned, "add new names to names.txt, if they are meant to stay for good"


def test_stored_run_opens_whole_and_can_be_drawn_and_exported(tmp_path):
    result = netsim.Result.load(shutil.copytree(STORED / "run", tmp_path / "run"))
    assert set(result.tables) == {path.stem for path in (STORED / "run").glob("*.parquet")}
    for table in result.tables:
        pd.testing.assert_frame_equal(result.read(table), pd.read_parquet(STORED / f"run/{table}.parquet"))
    assert result.trace.delivered_bits.sum() / 1e6 == pytest.approx(result.summary["carried_mbps"])
    assert result.scenario.model_dump() == scenarios.load(STORED / "scenario.toml", FORMER_DEFAULTS).model_dump()
    assert "survey" in analysis.write_report(result).read_text(encoding="utf-8")
    assert len(export(result)) == len(result.tables)


def test_stored_campaign_opens_whole():
    campaign = netsim.CampaignResult.load(STORED / "campaign")
    written = pd.read_csv(STORED / "campaign/runs.csv")
    assert len(written) == 4
    pd.testing.assert_frame_equal(campaign.runs[written.columns[:-2]], written.iloc[:, :-2], check_dtype=False)
    assert campaign.result(written.run[0]).summary["ues"] == written.ues[0]
    assert "controller.period_ms" in analysis.describe(campaign)
