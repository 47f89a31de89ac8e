from pathlib import Path

from scenarios.reference import reference


def test_scenario_reference_is_current():
    page = (Path(__file__).parents[2] / "docs/scenario.md").read_text(encoding="utf-8")
    assert page == reference(), "run: python -m scenarios.reference > docs/scenario.md"
