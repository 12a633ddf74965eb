PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: install demo test lint bench openapi

install: .venv/installed

demo: .venv/installed
	$(BIN)/python examples/demo.py

test: .venv/test-tools
	$(BIN)/pytest -n 2 --dist worksteal $(TESTS)

lint: .venv/test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/test-tools
	$(BIN)/python -m benchmarks $(ONLY)

openapi: .venv/test-tools
	$(BIN)/python -m tools.write_openapi > openapi.yaml

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/test-tools: .venv/installed
	$(PIP) --editable '.[test]'
	touch $@
