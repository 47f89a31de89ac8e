PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel lowest benchmark

demo: .venv/installed
	$(BIN)/netsim run paper --out results/demo
	$(BIN)/netsim report results/demo
	$(BIN)/netsim compare fleet --set duration_s=10 --set warmup_s=2 --seeds 3 --out results/demo-comparison

test: .venv/installed-dev
	$(BIN)/python -m compileall -q src  # for the many processes that tests start
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel:
	PYTHON=$(PYTHON) .ci/wheel

lowest: .venv/installed
	PYTHON=$(PYTHON) .ci/lowest

benchmark: .venv/installed-benchmark
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@ .venv/installed
