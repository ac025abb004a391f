PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadgroup
# Python compiles the few modules that are used in far less time than pip compiles them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test lint bench paper reference screenshots chromium engine

run: .venv/.run
	$(BIN)/fxmm serve $(ARGS)

quick: engine
	$(PYTEST) -m 'not slow' $(ARGS)

test: chromium engine node_modules
	$(PYTEST) $(ARGS)

lint: .venv/.dev node_modules
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome check --error-on-warnings
	node_modules/.bin/tsc

bench: chromium
	$(BIN)/python -m benchmarks $(ARGS)

paper: .venv/.run
	$(BIN)/python -m devtools.paper

reference: .venv/.run
	$(BIN)/python -m devtools.reference

screenshots: chromium
	$(BIN)/python -m devtools.screenshots $(ARGS)

chromium: .venv/.dev
	$(BIN)/python -m devtools.chromium

# Compiled once here, and not by each process of the tests.
engine: .venv/.dev
	$(BIN)/python -c 'from fxmm_core.dashboard.jobs import warming; warming.compile_engine(); warming.compile_triangle()'

# Only the checks and the accessibility tests need Node.
node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fxmm needs Python 3.11 or later. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing fxmm into .venv; the first time takes a minute or two."
	$(INSTALL) -e .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/.run
