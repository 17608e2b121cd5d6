PYTHON ?= python3
VENV ?= .venv
FLEET ?= quick
BIN := $(VENV)/bin
DEMO_READY := $(VENV)/.installed
READY := $(VENV)/.installed-dev
PYTEST := POLARS_MAX_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-system lint bench accuracy soak dictionary

demo: $(DEMO_READY)
	@$(BIN)/tilthouse demo

test: $(READY)
	$(PYTEST) --ignore tests/system -m "not second_tier"

test-system: $(READY)
	$(PYTEST) -m second_tier

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(READY)
	$(BIN)/python -m tests.benchmarks.orientation
	$(BIN)/python -m tests.benchmarks.collectors
	$(BIN)/python -m tests.benchmarks.uv
	$(BIN)/python -m tests.benchmarks.aerosol
	$(BIN)/python -m tests.benchmarks.ingest
	$(BIN)/python -m tests.benchmarks.fleet $(FLEET)

accuracy: $(READY)
	$(BIN)/python -m tests.benchmarks.accuracy

soak: $(READY)
	TILTHOUSE_SOAK=1 $(BIN)/pytest -n 2 -s tests/system/test_endurance.py tests/jobs/readers/test_damage.py

dictionary: $(READY)
	$(BIN)/python -m warehouse.db.dictionary > docs/data-dictionary.md

$(DEMO_READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(READY): $(DEMO_READY)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@
