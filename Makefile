PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test soak lint

demo: .venv/installed
	$(BIN)/tightgap demo

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadscope

soak: .venv/installed-dev
	TIGHTGAP_CASES=10000 $(BIN)/pytest -q -n 2 tests/test_bounds.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[dev]"
	touch $@ .venv/installed
