PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest -n 2 --dist worksteal

.PHONY: install engine demo test test-long ready-to-test lint bench openapi manual image

install: .venv/installed
	$(BIN)/python -m compileall -q schemas service tisem worker

engine: .venv/installed
	$(BIN)/tisem compile

# A plan needs no engine, and Python compiles the few modules that it imports as it goes.
demo: .venv/installed
	$(BIN)/python examples/demo.py

test: ready-to-test
	$(PYTEST) -m 'not long' $(TESTS)

test-long: ready-to-test
	$(PYTEST) -m long $(TESTS)

# The tools are fetched while the engine compiles.
ready-to-test: .venv/installed
	@$(MAKE) --no-print-directory -j2 install engine .venv/test-tools

lint: .venv/test-tools node_modules
	ln -sf ../schemas ../service ../worker tisem/  # mypy and import-linter read folders, not imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome lint --error-on-warnings
	node_modules/.bin/tsc

bench: .venv/test-tools install engine
	$(BIN)/python -m benchmarks $(ONLY)

openapi: .venv/test-tools
	$(BIN)/python -m tools.write_openapi > openapi.yaml

manual: .venv/test-tools install engine
	$(BIN)/python -m tools.manual $(PAGES)

image:
	tools/check_image.sh $(BUILD_OPTIONS)

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	touch $@

.venv/installed: pyproject.toml setup.py constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/test-tools: .venv/installed
	$(PIP) --editable '.[test]'
	touch $@
