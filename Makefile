# Every target makes its own virtual environment in .venv. PYTHON must be 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin
export OPENBLAS_NUM_THREADS := 1

.PHONY: run test coverage lint laws mutate bench reproduce docs

run: .venv/installed
	$(BIN)/seatrial sablefish

TESTS ?= --numprocesses auto --maxprocesses 4 --dist worksteal
test: .venv/installed-dev
	$(BIN)/pytest $(TESTS)

# Compiled kernels are not traced, so their lines count as missed.
coverage: .venv/installed-dev
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest $(TESTS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

STUDIES ?= 2000
laws: .venv/installed-dev
	$(BIN)/pytest tests/laws --studies $(STUDIES) --numprocesses auto

mutate: .venv/installed-dev
	$(BIN)/python -m tools.mutation

bench: .venv/installed
	$(BIN)/python -m benchmarks

reproduce: .venv/installed
	$(BIN)/python -m validation

docs: .venv/installed
	$(BIN)/python -m tools.reference_pages
	$(BIN)/python -m tools.pictures

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# An editable install copies the examples, so a change to them installs again.
.venv/installed: pyproject.toml $(wildcard scenarios/*/*) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(wildcard scenarios/*/*) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
