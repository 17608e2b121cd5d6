PYTHON ?= python3
VENV ?= .venv
FLEET ?= quick
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
DEMO_READY := $(VENV)/.installed
READY := $(VENV)/.installed-dev
BENCH_READY := $(VENV)/.installed-bench
PYTEST := POLARS_MAX_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-system test-lowest lint bench accuracy soak dictionary

demo: $(DEMO_READY)
	@$(BIN)/tilthouse demo

test: $(READY)
	$(PYTEST) --ignore tests/system -m "not second_tier"

test-system: $(READY)
	$(PYTEST) -m second_tier

# The demo and a year of schedules, on the lowest versions that pyproject.toml allows.
test-lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --system-certs --python $(LOWEST) --resolution lowest-direct --editable .
	$(LOWEST)/bin/python -m tests.system.clock_changes
	$(LOWEST)/bin/tilthouse -w $(LOWEST)/demo demo

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(BENCH_READY)
	$(BIN)/python -m tests.benchmarks.orientation
	$(BIN)/python -m tests.benchmarks.collectors
	$(BIN)/python -m tests.benchmarks.pv_search
	$(BIN)/python -m tests.benchmarks.uv
	$(BIN)/python -m tests.benchmarks.aerosol
	$(BIN)/python -m tests.benchmarks.atlas_world
	$(BIN)/python -m tests.benchmarks.atlas_plants
	$(BIN)/python -m tests.benchmarks.compare
	$(BIN)/python -m tests.benchmarks.atlas_reading
	$(BIN)/python -m tests.benchmarks.atlas
	$(BIN)/python -m tests.benchmarks.ingest
	$(BIN)/python -m tests.benchmarks.ledger
	$(BIN)/python -m tests.benchmarks.commands
	$(BIN)/python -m tests.benchmarks.atlas_publish
	$(BIN)/python -m tests.benchmarks.limits
	$(BIN)/python -m tests.benchmarks.report
	$(BIN)/python -m tests.benchmarks.fleet $(FLEET)

accuracy: $(READY)
	$(BIN)/python -m tests.benchmarks.accuracy
	$(BIN)/python -m tests.benchmarks.estimates
	$(BIN)/python -m tests.benchmarks.pv_poor_data

soak: $(READY)
	TILTHOUSE_SOAK=1 $(BIN)/pytest -n 2 --dist worksteal -rP tests/system/test_kills.py tests/system/test_endurance.py \
		tests/system/test_commands_at_once.py tests/system/test_histories.py \
		tests/warehouse/test_ledger_properties.py tests/jobs/readers/test_damage.py

dictionary: $(READY)
	$(BIN)/python -m warehouse.db.dictionary > docs/data-dictionary.md

$(DEMO_READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(READY): $(DEMO_READY)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@

$(BENCH_READY): $(READY)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[bench]"
	@touch $@
