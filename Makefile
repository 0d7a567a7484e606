PYTHON ?= python3
BIN := .venv/bin
SEEDS ?= 0:400
WORKERS ?= 2

.PHONY: demo test soak test-install lint

demo: .venv/installed
	$(BIN)/tightgap demo

test: .venv/installed-dev
	$(BIN)/pytest -q -n $(WORKERS) --dist loadgroup --no-loadscope-reorder

# For a part of it: make soak SEEDS=500:800 ONLY=ctsp
soak: .venv/installed-dev
	TIGHTGAP_SEEDS=$(SEEDS) $(BIN)/pytest -q -n $(WORKERS) tests/test_bounds.py tests/test_fuzz.py tests/crew/test_pricing.py tests/vehicle_crew/test_coupled.py -k "$(ONLY)"

# Slow, and needs the package index: installs into clean environments outside the checkout.
test-install: .venv/installed-dev
	TIGHTGAP_INSTALL=1 $(BIN)/pytest -q tests/test_install.py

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
